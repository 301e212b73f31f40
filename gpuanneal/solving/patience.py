"""Patience in `solve`. Hot chains seldom beat their best, so it hurries a round and ends none."""

from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.stop_rules import Patience

# The share of the stages in which chains are still too hot for a lack of gains to mean much.
_HOT_SHARE = 2 / 3
# With no gain at all, the hot stages together last this many times the patience.
_PATIENCES_WHILE_HOT = 4
# Steps for each variable that a hurried stage still needs, or the cooling would be a quench.
_HOT_SWEEPS, _COLD_SWEEPS = 4, 1


class StagePatience:
    """Says when a stage of one round may be left early."""

    def __init__(self, steps: int, monitor: Monitor, stages: int, size: int) -> None:
        self._steps, self._monitor, self._size = steps, monitor, size
        self._hot_stages = _HOT_SHARE * stages

    def spacing(self) -> int:
        """The most steps between two marks."""
        return max(1, Patience(self._steps).spacing(chains=1))

    def least_steps(self, stage: int) -> int:
        needed = _COLD_SWEEPS * self._size
        if stage < self._hot_stages:
            share = int(_PATIENCES_WHILE_HOT * self._steps / self._hot_stages)
            needed = max(share, _HOT_SWEEPS * self._size)
        return min(self._steps, needed)

    def is_out(self) -> bool:
        return self._monitor.idle_steps >= self._steps
