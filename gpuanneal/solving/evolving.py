"""Before a round by the clock, a problem may evolve its starts on the CPU."""

from dataclasses import replace

from gpuanneal.arrays import Array
from gpuanneal.backends import Hardware
from gpuanneal.engine import loop
from gpuanneal.engine.marks import Mark
from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.plan import Plan
from gpuanneal.parallel.placement import open_chains
from gpuanneal.solving.request import SolveRequest
from gpuanneal.solving.round import Finished

# Of the round's time. Annealing gets the rest, and all that is left if gains cease.
_SHARE = 0.85
# The rules and the bar see the best state this often.
_SECONDS_BETWEEN_REPORTS = 0.5


def evolved(
    request: SolveRequest, plan: Plan, deadline: float, hardware: Hardware, monitor: Monitor
) -> Finished | None:
    """As a run of no steps from the best states found. None where the problem has no such way."""
    evolve = request.hints.evolve
    if evolve is None or request.initial is not None or not (cpu := hardware.compiled_host()):
        return None
    rules, clock = request.rules_for(plan), monitor.clock
    began = reported = clock.seconds()
    seconds, best = _SHARE * (deadline - began), None

    def report(states: Array) -> Finished:
        chosen = replace(plan, chains=len(states), initial=states, cooperation=None, continues=True)
        chains = open_chains(chosen, hardware, monitor)
        loop.run(chains, [Mark(0)], monitor, rules)
        return Finished(chosen, chains.outcome())

    for best in evolve(cpu, seconds, lambda: (clock.seconds() - began) / seconds, plan.seed):
        if monitor.reason:
            break
        if clock.seconds() - reported > _SECONDS_BETWEEN_REPORTS:
            finished, reported = report(best), clock.seconds()
            if monitor.reason:
                return finished
    return None if best is None else report(best)
