"""Runs one round after another, and keeps the best."""

from typing import Any

from gpuanneal.backends import Hardware
from gpuanneal.engine.monitor import Monitor
from gpuanneal.errors import WorkersLostError
from gpuanneal.parallel.pool import WorkerPool
from gpuanneal.solving import enumeration, saving, temperatures
from gpuanneal.solving.pilots import Pilots
from gpuanneal.solving.planner import Planner
from gpuanneal.solving.quench import quenched
from gpuanneal.solving.request import SolveRequest
from gpuanneal.solving.round import Finished, Round
from gpuanneal.solving.state import SearchState
from gpuanneal.stop_reason import StopReason
from gpuanneal.storage.checkpoint import Checkpoint


class Search:
    def __init__(self, request: SolveRequest, hardware: Hardware, monitor: Monitor) -> None:
        self._request, self._hardware, self._monitor = request, hardware, monitor
        on_workers = isinstance(hardware, WorkerPool)
        self._state = SearchState(pilots=Pilots(request.hints), on_workers=on_workers)
        self._planner = Planner(request, self._state, hardware, monitor)

    def resume(self, saved: dict[str, Any], file: Checkpoint) -> None:
        self._state, paused = saving.restored(saved, self._request, file)
        self._planner = Planner(self._request, self._state, self._hardware, self._monitor)
        if paused is not None:
            builder = self._planner.builder
            self._state.current = builder.open(paused.plan, paused.deadline, paused.chains)

    def run(self) -> Finished:
        """The best round. The reason for stopping is left in the monitor."""
        request, state, monitor = self._request, self._state, self._monitor
        if enumeration.is_enumerable(request):
            return enumeration.enumerated(request, self._hardware, monitor)
        monitor.checkpoints.follow(lambda: saving.saved(state, request))
        if state.current is None:
            state.current = self._next_round() if state.best else self._planner.first_round()
        while state.current is not None:
            self._run_round(state.current)
            state.current = None  # frees the device before the next round is set up
            state.current = self._next_round()
        assert state.best is not None
        best = state.best
        if monitor.budget.by_clock and not (monitor.reason or monitor.tally.evaluations):
            monitor.checkpoints.close()  # before the quench, which a resumed run must not see
            try:
                best = quenched(request, best, self._hardware, monitor)
            except WorkersLostError:
                monitor.abort_for_lost_workers()
        monitor.stop(monitor.reason or self._reason_at_end())
        monitor.checkpoints.close()
        return best

    def _next_round(self) -> Round | None:
        if self._monitor.reason:
            return None
        try:
            return self._planner.next_round()
        except WorkersLostError:
            self._monitor.abort_for_lost_workers()
            return None

    def _run_round(self, current: Round) -> None:
        state, monitor = self._state, self._monitor
        # Before a pilot, the rate is that of another way, which may have had far fewer chains.
        current.run(0 if state.in_pilots else state.rate.overhead_per_chain)
        if monitor.reason:
            monitor.checkpoints.close()  # before the last cooling, which a resumed run must not see
        last, state.rate = current.finish()
        gained = state.best is None or last.least_cost < state.best.least_cost
        state.keep_if_best(last)
        if state.in_pilots:
            self._record_pilot(last)
            return
        patience = self._request.patience
        if patience is not None and state.deadlines:
            idle_steps = monitor.idle_steps if gained else last.plan.steps
            if idle_steps >= patience:
                monitor.stop(StopReason.PATIENCE)
        if current.was_hurried and monitor.reason is None:
            monitor.stop(StopReason.PATIENCE)

    def _record_pilot(self, pilot: Finished) -> None:
        state, hints = self._state, self._state.pilots.hints
        span = state.span
        if hints.span_after_pilot:
            span = temperatures.span_after_pilot(hints, pilot, self._monitor.idle_steps)
        state.pilots.record(pilot.least_cost, span, state.rate)

    def _reason_at_end(self) -> StopReason:
        budget = self._monitor.budget
        if budget.steps is None:
            return StopReason.TIME_LIMIT
        # A resumed search does not know whether a stage was hurried, but steps left over show it.
        is_spent = self._monitor.tally.steps == budget.steps
        return StopReason.STEPS if is_spent else StopReason.PATIENCE
