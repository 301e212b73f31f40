"""Results on disk. The problem's data and code are not stored, only enough to recognise it."""

import os
from collections.abc import Hashable
from typing import Any, NoReturn, TypeVar

import numpy as np

from gpuanneal import files, spaces
from gpuanneal.history import History
from gpuanneal.problems import Problem
from gpuanneal.run_record import RunRecord
from gpuanneal.stop_reason import StopReason
from gpuanneal.storage import archive, identity, recount, settings

_PLAIN = "costs", "evaluations", "seconds", "backend", "seed", "stop_reason"
_HISTORY = "steps", "seconds", "best_cost", "mean_cost", "temperature", "acceptance_rate"

Record = TypeVar("Record", bound=RunRecord)


class Absent(Problem):
    """Stands for the problem of a loaded result: it knows the labels and the objective's sense."""

    def __init__(self, saved: dict[str, Any]) -> None:
        super().__init__(spaces.Bits(saved["problem"]["size"]), self.cost)
        self.saved, self.maximize = saved["problem"], saved["maximize"]
        self._labels, self.names = (_restored(saved[key]) for key in ("labels", "names"))

    def __repr__(self) -> str:
        return f"<the {self.saved['class']} of a saved result>"

    def cost(self, states: Any) -> NoReturn:
        raise ValueError("a saved result holds no problem: give it as load_result(path, problem)")

    def solution(self, state: Any) -> NoReturn:
        self.cost(state)


def save(result: RunRecord, path: files.PathLike) -> None:
    problem = result.problem
    labelled = not isinstance(problem.labels, range)
    content = {name: getattr(result, name) for name in _PLAIN} | {
        "problem": problem.saved if isinstance(problem, Absent) else identity.describe(problem),
        "maximize": problem.maximize,
        "labels": _storable(tuple(problem.labels)) if labelled else None,
        "names": problem.names and _storable(tuple(problem.names)),
        "states": result.states,
        "final_states": result._final_states,
        "independent": result._independent,
        "history": {name: getattr(result.history, name) for name in _HISTORY},
        "settings": settings.encoded(result.settings),
    }
    archive.write("result", path, content)


def load(kind: type[Record], path: files.PathLike, problem: Problem | None) -> Record:
    saved = archive.read("result", path)
    try:
        plain = {name: saved[name] for name in _PLAIN}
        plain["stop_reason"] = StopReason(plain["stop_reason"])
        result = kind(
            problem=Absent(saved) if problem is None else problem,
            states=saved["states"],
            history=History(*(saved["history"][name] for name in _HISTORY)),
            settings=settings.decoded(saved["settings"]),
            _final_states=saved["final_states"],
            _independent=saved["independent"],
            **plain,
        )
    except archive.DAMAGE as error:
        raise archive.damaged("result", path, error) from None
    if problem is not None and not (
        identity.describe(problem) == saved["problem"] and _has_true_costs(result)
    ):
        raise ValueError(f"{os.fsdecode(path)} is the result of another problem")
    return result


def _has_true_costs(result: RunRecord) -> bool:
    problem, rounding = result.problem, recount.DOUBLE_ROUNDING
    costs = recount.recounted(problem, problem.cost, result.states, result.costs, rounding)
    return costs is not None


def _storable(label: Hashable) -> Any:
    """Numbers, text, None and tuples of them come back as they were; anything else as text."""
    if isinstance(label, tuple):
        return list(map(_storable, label))
    return label if isinstance(label, int | float | str | np.number | None) else str(label)


def _restored(label: Any) -> Any:
    return tuple(map(_restored, label)) if isinstance(label, list) else label
