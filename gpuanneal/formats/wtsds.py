"""Cicirello's weighted tardiness instances with sequence-dependent setups."""

import re
from collections.abc import Iterator

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.formats.text import Line, Text
from gpuanneal.problems import WeightedTardiness
from gpuanneal.problems.weighted_tardiness import MOST_JOBS

_SIGNATURE = re.compile(
    r"^[ \t]*(problem\s+(instance|size)\s*:|begin\s+problem\s+specification)", re.I | re.M
)
_END = "endproblemspecification"


def recognises(text: Text) -> bool:
    return _SIGNATURE.search(text.content[:4096]) is not None


def read(text: Text) -> WeightedTardiness:
    lines = text.lines()
    jobs = _size(text, lines)
    process_times = _column(text, lines, jobs, "process time", "Weights")
    weights = _column(text, lines, jobs, "weight", "Duedates")
    due_dates = _column(text, lines, jobs, "due date", "Setup Times", signed=True)
    setups = _setups(text, lines, jobs)
    if extra := next(lines, None):
        raise extra.error(f"expected nothing after the specification, found {extra.quoted}")
    return WeightedTardiness(process_times, weights, due_dates, setups[1:], setups[0])


def _keyword(content: str) -> str:
    return "".join(content.lower().split()).rstrip(":")


def _size(text: Text, lines: Iterator[Line]) -> int:
    """Reads the header, up to the first list."""
    jobs = None
    for line in lines:
        key, _, value = line.content.partition(":")
        if _keyword(key) == "problemsize":
            jobs = line.integer(value.strip(), "the problem size", 1, MOST_JOBS)
        elif _keyword(line.content) == "processtimes":
            if jobs is None:
                raise line.error("expected 'Problem Size:' before the process times")
            return jobs
    raise text.ends_early("before 'Process Times:'")


def _column(
    text: Text, lines: Iterator[Line], jobs: int, what: str, follower: str, *, signed: bool = False
) -> list[float]:
    values: list[float] = []
    for line in lines:
        if _keyword(line.content) == _keyword(follower):
            if len(values) < jobs:
                raise line.error(f"found {len(values)} {what}s, but the problem size is {jobs}")
            return values
        if len(values) == jobs:
            raise line.error(f"expected '{follower}:' after {jobs} {what}s, found {line.quoted}")
        values.append(line.real(line.content, f"a {what}", -np.inf if signed else 0))
    raise text.ends_early(f"after {len(values)} of {jobs} {what}s, before '{follower}:'")


def _setups(text: Text, lines: Iterator[Line], jobs: int) -> Array:
    """Row 0 holds the setups from the machine's initial state, which the file calls -1."""
    found: dict[int, float] = {}
    for line in lines:
        if _keyword(line.content) == _END:
            return _matrix(line, found, jobs)
        words = line.words(3, "two jobs and a setup time")
        before = line.integer(words[0], "the earlier job", -1, jobs - 1)
        after = line.integer(words[1], "the later job", 0, jobs - 1)
        cell = (before + 1) * jobs + after
        if cell in found:
            raise line.error(f"the setup from job {before} to job {after} is given twice")
        if before != after:
            found[cell] = line.real(words[2], "a setup time", 0)
    raise text.ends_early(
        f"after {len(found)} of {jobs * jobs} setup times, before 'End Problem Specification'"
    )


def _matrix(end: Line, found: dict[int, float], jobs: int) -> Array:
    for cell in range((jobs + 1) * jobs):
        before, after = divmod(cell - jobs, jobs)
        if cell not in found and before != after:
            raise end.error(f"the setup from job {before} to job {after} is missing")
    values = np.array(list(found.values()))
    matrix = np.zeros((jobs + 1) * jobs, values.dtype)
    matrix[list(found)] = values
    return matrix.reshape(jobs + 1, jobs)
