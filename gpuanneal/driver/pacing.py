"""How a run is cut up: into marks, which are reproducible, and chunks, which follow the clock."""

from collections.abc import Iterator

# Short enough for Ctrl-C and a desktop's watchdog, long enough to hide a launch.
_CHUNK_SECONDS = 0.1
_LONGEST_CHUNK = 2**20
_MARKS = 128
_WORK_FOR_A_MARK = 2**22


def marks(steps: int, chains: int, size: int, spacing: int | None) -> Iterator[int]:
    """The steps at which the history is sampled and a target or patience is tested.

    They depend on the settings alone, so a run that stops at one is reproducible.
    """
    # A mark idles all threads but one, and takes every state through the cache again.
    worthwhile = max(min(_WORK_FOR_A_MARK // chains, steps // 40), min(size, steps // 8))
    widest = max(steps // _MARKS, worthwhile)
    widest = max(16, min(widest, spacing or widest, 2**30))
    step = 0
    while step < steps:
        step = min(steps, step + min(widest, max(16, step // 3)))
        yield step


class Pacer:
    """Sizes chunks from the measured rate."""

    def __init__(self, safe_steps: int, seconds: float = _CHUNK_SECONDS) -> None:
        self._seconds = seconds
        self._seconds_per_step = 0.0
        self._longest = safe_steps

    def steps(self, wanted: int, seconds_left: float) -> int:
        count = min(wanted, self._longest)
        if self._seconds_per_step:
            # Half of what is left, because the rate drifts as chains cool.
            budget = min(self._seconds, max(seconds_left / 2, 0.002))
            count = min(count, int(budget / self._seconds_per_step))
        return max(1, count)

    def record(self, steps: int, seconds: float) -> None:
        measured = seconds / steps
        # A short chunk is mostly overhead, so it can only show that steps are cheap.
        if seconds > self._seconds / 10 or not 0 < self._seconds_per_step < measured:
            self._seconds_per_step = measured
        most = round(_LONGEST_CHUNK * self._seconds / _CHUNK_SECONDS)
        self._longest = min(most, max(self._longest, 16 * steps))
