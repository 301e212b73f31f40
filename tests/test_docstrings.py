"""What `help()` and the API reference show of every public function, class and method."""

import doctest
import importlib
import importlib.util
import inspect
import pkgutil
import re
from dataclasses import dataclass, field
from enum import Enum

import numpy as np
import pytest

import gpuanneal as ga
from tests.support import ROOT

# Each of these modules needs the library of the same name.
EXTRAS = ["dimod", "pulp"]
# Users receive these and never make them, so their fields may stand under `Attributes:`.
RECORDS = [ga.Result, ga.Progress]
# An annotation that is longer than this is an alias that Python has written out.
LONGEST_ANNOTATION = 100
WRITTEN_OUT = re.compile(r"numpy\._typing|numpy\.(ndarray|dtype)\[|Union\[|<factory>| at 0x")


def public_modules():
    inner = [getattr(ga, name) for name in ga.__all__ if inspect.ismodule(getattr(ga, name))]
    installed = [name for name in EXTRAS if importlib.util.find_spec(name)]
    return [ga, *inner, *(importlib.import_module(f"gpuanneal.{name}") for name in installed)]


def exported(module):
    things = {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    return {path: thing for path, thing in things.items() if not inspect.ismodule(thing)}


def reference():
    """Everything that docs/api.md shows, by its dotted path."""
    page, shown = (ROOT / "docs" / "api.md").read_text("utf-8"), {}
    for path, options in re.findall(r"^::: (\S+)\n((?: .*\n)*)", page, re.M):
        package = path.split(".")[1]
        if package in EXTRAS and not importlib.util.find_spec(package):
            continue
        thing = shown[path] = pkgutil.resolve_name(path)
        if members := re.search(r"members:\s+\[(.*?)\]", options, re.S):
            for name in re.findall(r"\w+", members[1]):
                shown[f"{path}.{name}"] = getattr(thing, name)
        elif inspect.ismodule(thing):
            shown |= exported(thing)
    return {path: thing for path, thing in shown.items() if not inspect.ismodule(thing)}


MODULES = public_modules()
EXPORTED = {path: thing for module in MODULES for path, thing in exported(module).items()}
REFERENCE = reference()
PUBLIC = EXPORTED | REFERENCE
WITH_EXAMPLES = [
    *(f"gpuanneal.{name}" for name in ("solve", "anneal", "minimize", "load", "jit", "Result")),
    *exported(ga.problems),
]


def docstring(thing):
    """Its own. A dataclass without one makes one up from its signature."""
    text = thing.__doc__ or ""
    if inspect.isclass(thing) and text.startswith(f"{thing.__name__}("):
        return ""
    return inspect.cleandoc(text)


def signature(thing):
    """None for a module or a property, and for a class that users do not call."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Enum | Exception)):
        return None
    return inspect.signature(thing)


def section(text, title):
    """The indented lines under a title."""
    found = re.search(rf"^{title}:\n((?:    .*\n|\n)*)", text + "\n", re.M)
    return found[1].strip("\n") if found else ""


def entries(text, title):
    return set(re.findall(r"^    \**(\w+)(?: \(.*?\))?:\s+\S", section(text, title), re.M))


def faults_of_docstring(thing):
    text, called = docstring(thing), signature(thing)
    if not text:
        return ["no docstring"]
    if called is None:
        return []
    parameters = {name for name in called.parameters if name != "self" and name[0] != "_"}
    described = entries(text, "Args")
    faults = [f"Args has {name}, which is no parameter" for name in sorted(described - parameters)]
    if thing in RECORDS:
        described |= entries(text, "Attributes")
    faults += [f"Args lacks {name}" for name in sorted(parameters - described)]
    returns = not inspect.isclass(thing) and called.return_annotation not in (None, "None")
    if returns and not section(text, "Returns"):
        faults.append("no Returns")
    return faults


def faults_of_signature(thing):
    if (called := signature(thing)) is None:
        return []
    parts = {name: (p.annotation, p.default) for name, p in called.parameters.items()}
    parts["the result"] = called.return_annotation, None
    faults = []
    for name, (annotation, default) in parts.items():
        shown = inspect.formatannotation(annotation)
        if len(shown) > LONGEST_ANNOTATION or WRITTEN_OUT.search(f"{shown} = {default!r}"):
            faults.append(f"{name} shows as {shown:.100} = {default!r}")
    return faults


def examples():
    """Each docstring with an example, also of a module or of a method that the reference omits."""
    things = {module.__name__: module for module in MODULES} | PUBLIC
    for path, thing in EXPORTED.items():
        for owner in thing.__mro__ if inspect.isclass(thing) else ():
            if owner.__module__.startswith("gpuanneal."):
                things |= {f"{path}.{name}": getattr(thing, name) for name in vars(owner)}
    paths = {docstring(thing): path for path, thing in reversed(things.items())}
    return [pytest.param(text, id=path) for text, path in paths.items() if ">>>" in text]


@pytest.mark.parametrize("path", PUBLIC)
def test_a_docstring_describes_the_arguments_and_the_result(path):
    assert faults_of_docstring(PUBLIC[path]) == []


@pytest.mark.parametrize("path", PUBLIC)
def test_help_shows_a_readable_signature(path):
    assert faults_of_signature(PUBLIC[path]) == []


@pytest.mark.parametrize("path", WITH_EXAMPLES)
def test_a_main_function_or_a_problem_has_an_example(path):
    assert ">>>" in section(docstring(PUBLIC[path]), "Examples")


@pytest.mark.parametrize("text", examples())
def test_an_example_gives_what_it_shows(native, monkeypatch, tmp_path, text):
    if "ga.jit" in text:
        pytest.importorskip("numba")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {"__name__": "__main__"}, "it", None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed


def test_the_reference_shows_every_public_name():
    assert [path for path, thing in EXPORTED.items() if thing not in REFERENCE.values()] == []


def test_faults_are_found():
    def careless(points: np.ndarray[tuple[int], np.dtype[np.float64]], *, seed: int) -> float:
        """Measures points.

        Args:
            points: The points.
            metric: How to measure.
        """

    @dataclass
    class Bare:
        sizes: list[int] = field(default_factory=list)

    assert faults_of_docstring(careless) == [
        "Args has metric, which is no parameter",
        "Args lacks seed",
        "no Returns",
    ]
    assert faults_of_docstring(Bare) == ["no docstring"]
    assert faults_of_signature(Bare) == ["sizes shows as list[int] = <factory>"]
    assert [fault.split()[0] for fault in faults_of_signature(careless)] == ["points"]
