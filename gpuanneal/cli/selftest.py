"""`gpuanneal selftest`: a Markdown table that is fit for a bug report."""

import contextlib
import json
import os
import platform
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gpuanneal import __version__, backends
from gpuanneal.backends.shapes import SHAPE_NAMES
from gpuanneal.cli import info
from gpuanneal.cli.selftest_cases import Annealing, Answer, Case, each_feature
from gpuanneal.cli.selftest_cases import each_problem as _cases
from gpuanneal.result import LATE_START_WARNING

_SHAPE_VARIABLE = "GPUANNEAL_SHAPE"


class _Column(NamedTuple):
    backend: str
    shape: str | None = None


def run(options: Namespace) -> int:
    found = {name: info.status(name) for name in reversed(backends.NAMES)}
    columns = [
        _Column(name, shape)
        for name, status in found.items()
        if status["available"]
        for shape in (SHAPE_NAMES if name == "cuda" else (None,))
    ]

    def show(line: str) -> None:
        if not options.json:
            print(line, flush=True)

    show(f"gpuanneal {__version__}, Python {platform.python_version()}, {platform.platform()}\n")
    for name, status in found.items():
        show(f"- {name}: {'' if status['available'] else 'skipped: '}{status['detail']}")
    titles = " | ".join(", ".join(filter(None, column)) for column in columns)
    show(f"\n| million steps a second | {titles} |\n|{' --- |' * (len(columns) + 1)}")
    cases: dict[str, Case | str] = {name: Annealing(problem) for name, problem in _cases().items()}
    rows = []
    for name, case in (cases | each_feature()).items():
        row = _row(case, columns)
        show(f"| {name} | {' | '.join(_cell(row.get(column)) for column in columns)} |")
        rows += [{"problem": name, **column._asdict(), **check} for column, check in row.items()]
    passed = all(row["outcome"] != "FAILED" for row in rows)
    if options.json:
        print(json.dumps({"passed": passed, "backends": found, "checks": rows}))
    return 0 if passed else 1


def _row(case: Case | str, columns: list[_Column]) -> dict[_Column, dict[str, Any]]:
    """A shape that cannot run the case has no entry."""
    if isinstance(case, str):
        return {columns[0]: _outcome("skipped", remark=case)}
    expected, row = case.answer("numpy"), {}
    for column in columns:
        try:
            if column.shape and column.shape not in case.shape_names():
                continue
            with _in_shape(column.shape):
                row[column] = _check(case, column.backend, expected)
        except Exception as error:  # the table is there to show it
            row[column] = _outcome("FAILED", remark=f"{type(error).__name__} {error}")
    return row


def _check(case: Case, backend: str, expected: Answer) -> dict[str, Any]:
    if obstacle := case.obstacle(backend):
        return _outcome("skipped", remark=obstacle)
    # For numpy itself, only the recount says anything.
    answer = expected if backend == "numpy" else case.answer(backend)
    is_right = answer.is_true and all(map(np.array_equal, answer.arrays, expected.arrays))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", LATE_START_WARNING)
        return _outcome("ok" if is_right else "FAILED", case.rate(backend, answer))


def _outcome(outcome: str, rate: float = 0.0, remark: str = "") -> dict[str, Any]:
    error = remark and f": {' '.join(remark.split())[:200]}"
    return {"outcome": outcome, "steps_per_second": rate, "error": error}


def _cell(check: dict[str, Any] | None) -> str:
    if check is None:
        return "-"
    rate = f", {check['steps_per_second'] / 1e6:.3g}" if check["steps_per_second"] else ""
    return f"{check['outcome']}{rate}{check['error']}".replace("|", "/")


@contextlib.contextmanager
def _in_shape(shape: str | None) -> Iterator[None]:
    """Sets it as a user would, so that the public functions are what is checked."""
    earlier = os.environ.get(_SHAPE_VARIABLE)
    os.environ[_SHAPE_VARIABLE] = shape or ""
    try:
        yield
    finally:
        del os.environ[_SHAPE_VARIABLE]
        if earlier is not None:
            os.environ[_SHAPE_VARIABLE] = earlier
