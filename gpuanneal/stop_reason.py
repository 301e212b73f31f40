"""Why a search ended."""

from enum import Enum


class StopReason(str, Enum):
    """Why a search ended. Each member equals its value, as in `result.stop_reason == "target"`."""

    STEPS = "steps"
    TIME_LIMIT = "time_limit"
    TARGET = "target"
    OPTIMAL = "optimal"
    PATIENCE = "patience"
    FROZEN = "frozen"
    CALLBACK = "callback"
    INTERRUPTED = "interrupted"
    WORKERS_LOST = "workers_lost"

    @property
    def message(self) -> str:
        """What happened, and what to change for a longer search."""
        return _MESSAGES[self]

    # It prints as the plain string, on every version of Python.
    def __str__(self) -> str:
        return str(self.value)

    def __repr__(self) -> str:
        return repr(self.value)


_MESSAGES = {
    StopReason.STEPS: "Every step was taken. Raise `steps` to search for longer.",
    StopReason.TIME_LIMIT: "The time ran out. Raise `time_limit` to search for longer.",
    StopReason.TARGET: "The target was reached. A better state may exist: move `target` to look.",
    StopReason.OPTIMAL: "No state is better than this one.",
    StopReason.PATIENCE: "The best cost stopped improving. Raise `patience` to wait for longer.",
    StopReason.FROZEN: "No chain could move any more. Cool more slowly, or use `restarts`.",
    StopReason.CALLBACK: "The callback asked to stop.",
    StopReason.INTERRUPTED: "The search was interrupted. With `checkpoint`, it can resume.",
    StopReason.WORKERS_LOST: "The search lost its workers. With `checkpoint`, it can resume.",
}
