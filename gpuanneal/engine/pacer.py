"""Chunks: the steps of one launch. Their lengths follow the clock, and change no result."""

# Short enough for Ctrl-C and a desktop's watchdog, long enough to hide a launch.
_CHUNK_SECONDS = 0.1
# Near a deadline, a chunk still has to outlast its launch.
_SHORTEST_CHUNK_SECONDS = 0.002
# Bounds the schedule's table, for each `_CHUNK_SECONDS`.
_MOST_STEPS, _MOST_STEPS_OF_COSTLY_LAUNCHES = 2**20, 2**23
# A chunk that takes less than this share of its time is mostly overhead.
_TELLING_SHARE = 0.1
# So a chunk that grows from one too short to time still ends in about its time.
_GROWTH = 16
# How much slower steps may get when chains heat up. A dense model of 3,000 variables slows
# a hundredfold, because it pays only for the flips that pass.
_SLOWDOWN_WHEN_HEATED = 256
# A chunk's steps take at least this many times its overhead, even if it then lasts too long.
_STEPPING_PER_OVERHEAD = 3


class Pacer:
    """Sizes chunks from the measured rate."""

    def __init__(self, safe_steps: int, seconds: float = _CHUNK_SECONDS, fewest: int = 1) -> None:
        """A chunk under `fewest` steps would be mostly fixed cost, and make steps seem slow."""
        self._safe_steps, self._seconds, self._fewest = safe_steps, seconds, fewest
        self._seconds_per_step = 0.0
        self._longest = safe_steps
        # Of the last two chunks. The lesser counts, since one may have waited for a worker.
        self._overheads = (0.0, 0.0)

    def steps(self, wanted: int, seconds_left: float) -> int:
        count = min(wanted, self._longest)
        if self._seconds_per_step:
            overhead = min(self._overheads)
            usual = max(self._seconds - overhead, _STEPPING_PER_OVERHEAD * overhead)
            # Half of what is left, because the rate drifts as chains cool.
            seconds = min(usual, max((seconds_left - overhead) / 2, _SHORTEST_CHUNK_SECONDS))
            count = min(count, int(seconds / self._seconds_per_step))
        return max(1, count, min(wanted, self._fewest))

    def record(self, steps: int, seconds: float, overhead: float = 0.0) -> None:
        """The steps took `seconds`, and the chunk is known to have taken `overhead` besides."""
        self._overheads = self._overheads[1], overhead
        measured = seconds / steps
        # A short chunk can only show that steps are cheap.
        if seconds > _TELLING_SHARE * self._seconds or not 0 < self._seconds_per_step < measured:
            self._seconds_per_step = measured
        most = round(_MOST_STEPS * self._seconds / _CHUNK_SECONDS)
        most = max(most, min(_GROWTH**2 * self._fewest, _MOST_STEPS_OF_COSTLY_LAUNCHES))
        self._longest = min(most, max(self._longest, _GROWTH * steps))

    def expect_heat(self) -> None:
        """Makes the next chunks short again, since the rate so far is that of colder chains."""
        if self._seconds_per_step:
            cautious = int(self._seconds / (_SLOWDOWN_WHEN_HEATED * self._seconds_per_step))
            self._longest = min(self._longest, max(self._safe_steps, cautious))
