"""What a run shows while it goes."""

import sys
from dataclasses import dataclass
from typing import Any

from gpuanneal.arrays import Array


@dataclass(frozen=True)
class Progress:
    """What a callback is given. `steps` counts for one chain, `evaluations` for all."""

    steps: int
    evaluations: int
    seconds: float
    best_cost: float
    objective: float
    best_state: Array


class Bar:
    """A progress bar on standard error. Left to itself, it shows only on a terminal."""

    def __init__(self, wanted: bool | None) -> None:
        if not isinstance(wanted, bool | None):
            raise TypeError(f"progress must be True, False or None, not {wanted!r}")
        self._bar: Any = None
        on_terminal = getattr(sys.stderr, "isatty", bool)()
        if wanted or (wanted is None and on_terminal):
            from tqdm import tqdm

            # Its monitor is a thread that would outlive the run.
            quiet = type("Bar", (tqdm,), {"monitor_interval": 0})
            self._bar = quiet(
                total=1.0,
                bar_format="{percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}",
                delay=0 if wanted else 0.5,
                leave=bool(wanted),
                miniters=0,
            )

    def show(self, fraction: float, objective: float, rate: float) -> None:
        if self._bar is not None:
            self._bar.set_postfix_str(f"best {objective:.10g}, {rate:.3g} steps/s", refresh=False)
            self._bar.update(min(1.0, fraction) - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
