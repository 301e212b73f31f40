"""A schedule of jobs on one machine."""

from typing import Any

import numpy as np

from gpuanneal.problems import WeightedTardiness
from gpuanneal.run_record import RunRecord

_MOST_LABELS = 80


def draw(axes: Any, result: RunRecord) -> None:
    problem, order = result.problem, result.best_state
    assert isinstance(problem, WeightedTardiness)
    finishes, due_dates = problem.finish_times(order), problem.due_dates[order]
    starts, frees = finishes - problem.process_times[order], np.r_[0, finishes[:-1]]
    rows, late, counts = np.arange(len(order)), finishes > due_dates, problem.weights[order] > 0
    axes.barh(rows, starts - frees, left=frees, color="black", label="setup")
    for chosen, color, label in (
        (~late, "C0", "on time"),
        (late & counts, "C3", "late"),
        (late & ~counts, "0.7", "late, with no weight"),
    ):
        if chosen.any():
            widths = (finishes - starts)[chosen]
            axes.barh(rows[chosen], widths, left=starts[chosen], color=color, label=label)
    axes.plot(due_dates, rows, "d", color="C1", markersize=3, label="due date")
    if len(order) <= _MOST_LABELS:
        axes.set_yticks(rows, order, fontsize=min(9, 320 / len(order)))
    axes.set(title="The best schedule", xlabel="time", ylim=(len(order), -1))
    axes.set_ylabel("job" if len(order) <= _MOST_LABELS else "position")
    axes.legend(loc="lower left")
