"""Marks: the moments at which the history is sampled and the stop rules are tested."""

import math
from collections.abc import Iterator
from typing import NamedTuple

# These numbers decide the step at which a seeded run stops, so they cannot change.
# Enough for a smooth plot.
_MARKS_IN_A_RUN = 128
# A mark idles all threads but one, and takes every state through the cache again. So it should
# follow this many evaluations and a step for each variable, as far as the fewest marks allow.
_EVALUATIONS_FOR_A_MARK = 2**22
_FEWEST_MARKS_FOR_EVALUATIONS, _FEWEST_MARKS_FOR_SIZE = 40, 8
# The upper bound keeps a chain's count of acceptances within 32 bits.
_NARROWEST_GAP, _WIDEST_GAP = 16, 2**30
# Costs fall fastest at the start, so there a gap is at most a third of the steps so far.
_EARLY_GAPS = 3


class Mark(NamedTuple):
    """A step, or a time on the call's clock if that comes first."""

    step: int
    deadline: float = math.inf


def marks_of_run(steps: int, chains: int, size: int, spacing: int | None) -> Iterator[Mark]:
    """They depend on the settings alone, so a run that stops at one is reproducible."""
    widest = max(
        steps // _MARKS_IN_A_RUN,
        min(_EVALUATIONS_FOR_A_MARK // chains, steps // _FEWEST_MARKS_FOR_EVALUATIONS),
        min(size, steps // _FEWEST_MARKS_FOR_SIZE),
    )
    widest = min(widest, spacing or widest, _WIDEST_GAP)
    step = 0
    while step < steps:
        gap = max(_NARROWEST_GAP, min(widest, step // _EARLY_GAPS))
        step = min(steps, step + gap)
        yield Mark(step)
