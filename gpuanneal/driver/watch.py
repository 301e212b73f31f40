"""Decides when to stop, and reports on the way."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from gpuanneal import checks
from gpuanneal.arrays import Array
from gpuanneal.backends import Backend
from gpuanneal.driver.keeper import Keeper
from gpuanneal.driver.progress import Bar, Progress
from gpuanneal.history import Recorder, Sample
from gpuanneal.problems import Problem

# Steps, over all chains, between two tests of a target.
_WORK_BETWEEN_TESTS = 2**25


class Watch:
    """The clock, the tallies and the stopping rules of one call, over all of its runs."""

    def __init__(
        self,
        problem: Problem,
        *,
        time_limit: float | None = None,
        target: float | None = None,
        patience: int | None = None,
        callback: Callable[[Progress], Any] | None = None,
        backend: Backend | None = None,
    ) -> None:
        self._problem, self._bar, self.keeper = problem, Bar(False), Keeper()
        self._budget = math.inf
        if backend is not None:
            self._backend = backend
        self.time_limit = math.inf
        if time_limit is not None and time_limit != math.inf:
            self.time_limit = checks.positive("time_limit", time_limit)
        self._target = (
            None if target is None else problem.objective(checks.number("target", target))
        )
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be a function, not {callback!r}")
        self._callback = callback
        self._patience = None if patience is None else checks.integer("patience", patience, 1)
        # The best cost at a mark, and the step of the first mark that had it.
        self._last_gain: tuple[float, int] = math.inf, 0
        self.recorder = Recorder()
        # Why the call must end, once it must.
        self.reason: str | None = None
        # A reason that also ends a resumed call.
        self._verdict: str | None = None
        self._pressed = False
        self.steps = self.evaluations = self._acceptances = 0
        self.best_cost: float = math.inf
        self._best_state: Array | None = None
        self._began = time.perf_counter()

    @contextlib.contextmanager
    def watching(self, backend: Backend, progress: bool | None, budget: float) -> Iterator[None]:
        """`budget` is the count of evaluations at which the bar is full."""
        self._backend, self._budget = backend, budget
        self._bar = Bar(progress)
        try:
            with self._deferring_interrupts():
                yield
        finally:
            self._bar.close()

    @contextlib.contextmanager
    def _deferring_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C lets the chunk end, so that states and costs agree.

        With a checkpoint to write, so does the first SIGTERM.
        """
        usual: dict[int, Any] = {signal.SIGINT: signal.default_int_handler}
        usual |= {signal.SIGTERM: signal.SIG_DFL} if self.keeper.active else {}
        on_main = threading.current_thread() is threading.main_thread()
        taken = [
            number for number in usual if on_main and signal.getsignal(number) is usual[number]
        ]

        def interrupt(number: int, _: Any) -> None:
            self.reason, self._pressed = "interrupted", True
            signal.signal(number, usual[number])

        for number in taken:
            signal.signal(number, interrupt)
        try:
            yield
        finally:
            for number in taken:
                signal.signal(number, usual[number])

    def saved(self) -> dict[str, Any]:
        """What a checkpoint keeps of it."""
        return {
            "reason": self._verdict,
            "seconds": self.seconds(),
            "counts": [self.steps, self.evaluations, self._acceptances],
            "last_gain": list(self._last_gain),
            "history": self.recorder.saved(),
        }

    def resume(self, saved: dict[str, Any], *, fresh_limit: bool) -> None:
        """With `fresh_limit`, the time limit counts from now and not from the first call."""
        self.reason = self._verdict = saved["reason"]
        self._last_gain = tuple(saved["last_gain"])
        self.steps, self.evaluations, self._acceptances = saved["counts"]
        self.recorder.resume(saved["history"])
        self.best_cost = self.recorder.latest().best_cost
        self._began -= saved["seconds"]
        self.time_limit += saved["seconds"] * fresh_limit

    def seconds(self) -> float:
        """Since the call began, compiling apart."""
        return time.perf_counter() - self._began - self._backend.setup_seconds

    def spacing(self, chains: int) -> int | None:
        """The most steps that the stopping rules allow between two marks."""
        limits = [] if self._target is None else [_WORK_BETWEEN_TESTS // chains]
        limits += [] if self._patience is None else [self._patience // 4]
        return max(1, min(limits)) if limits else None

    def report(self, best_cost: float, best_state: Callable[[], Array], *, at_mark: bool) -> None:
        """Takes a run's standing after a chunk."""
        if best_cost < self.best_cost or (self._callback and self._best_state is None):
            self.best_cost = best_cost
            if self._callback:
                self._best_state = best_state()
        seconds, objective = self.seconds(), self._problem.objective(self.best_cost)
        fraction = max(seconds / self.time_limit, self.evaluations / max(1, self._budget))
        self._bar.show(fraction, objective, self.evaluations / max(seconds, 1e-9))
        if at_mark:
            self._test_reproducible_rules()
        if self._callback and self._best_state is not None and self.reason != "callback":
            state = self._best_state.copy()
            progress = Progress(
                self.steps, self.evaluations, seconds, self.best_cost, objective, state
            )
            if self._callback(progress):
                self.stop("callback")

    def _test_reproducible_rules(self) -> None:
        if self._target is not None and self.best_cost <= self._target:
            self.stop("target")
        if self.best_cost < self._last_gain[0]:
            self._last_gain = self.best_cost, self.steps
        elif self._patience and self.steps - self._last_gain[1] >= self._patience:
            self.stop("patience")

    def record(self, mean_cost: float, temperature: float, acceptances: int) -> None:
        self._acceptances += acceptances
        standing = self.steps, self.seconds(), self.best_cost, mean_cost, temperature
        self.recorder.add(Sample(*standing, self._acceptances, self.evaluations))

    def interrupt(self) -> None:
        """Takes a KeyboardInterrupt from the user's own code, or passes on a second Ctrl-C."""
        self.keeper.abandon()  # the chains may be in the middle of a step
        if self._pressed:
            raise KeyboardInterrupt
        self.reason = "interrupted"

    @contextlib.contextmanager
    def overtime(self) -> Iterator[None]:
        """Lets a few more steps run after a stop, unseen by the callback."""
        reason, self.reason, self._callback = self.reason, None, None
        yield
        self.reason = reason

    def stop(self, reason: str) -> None:
        self.reason = self.reason or reason
        if reason not in ("callback", "time_limit"):
            self._verdict = self._verdict or reason
