"""Patience in `solve`. Hot chains seldom beat their best, so it hurries a round and ends none."""

from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.stop_rules import Patience

# The share of the stages in which chains are still too hot for a lack of gains to mean much.
_HOT_SHARE = 2 / 3
# With no gain at all, the hot stages together last this many times the patience.
_PATIENCES_WHILE_HOT = 4
# Each of them still gets this many sweeps, if patience lasts that long: fewer cost quality.
_HOT_SWEEPS = 4


class StagePatience:
    """Says when a stage of one round may be left early."""

    def __init__(self, steps: int, monitor: Monitor, stages: int, sweep: int) -> None:
        """`sweep` is the steps in which a chain can change each variable once."""
        self._steps, self._monitor, self._sweep = steps, monitor, sweep
        self._hot_stages = _HOT_SHARE * stages

    def spacing(self) -> int:
        """The most steps between two marks. No stage ends sooner than a sweep."""
        return max(self._sweep, Patience(self._steps).spacing(chains=1))

    def least_steps(self, stage: int) -> int:
        """Never less than a sweep, or the chains would not cool at all."""
        if stage >= self._hot_stages:
            return self._sweep
        share = int(_PATIENCES_WHILE_HOT * self._steps / self._hot_stages)
        return max(self._sweep, share, min(self._steps, _HOT_SWEEPS * self._sweep))

    def is_out(self) -> bool:
        return self._monitor.idle_steps >= self._steps
