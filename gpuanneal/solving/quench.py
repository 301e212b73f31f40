"""Where set-up left no round any time to cool, a moment at the last temperature does most good."""

from collections.abc import Iterator
from dataclasses import replace

from gpuanneal.backends import Hardware
from gpuanneal.engine import loop
from gpuanneal.engine.marks import Mark
from gpuanneal.engine.monitor import Monitor
from gpuanneal.engine.plan import Plan
from gpuanneal.parallel.placement import open_chains
from gpuanneal.schedules import Stages
from gpuanneal.solving.request import SolveRequest
from gpuanneal.solving.round import ENDLESS, Finished


def quenched(
    request: SolveRequest, best: Finished, hardware: Hardware, monitor: Monitor
) -> Finished:
    """From the starts of `best`, a round that took no step."""
    plan = best.plan
    if not isinstance(plan.schedule, Stages):  # the time went into evolving these states
        return best
    coldest = plan.schedule.levels[-1:]

    def lasting(steps: int) -> Plan:
        return replace(plan, steps=steps, schedule=Stages(coldest, [steps]))

    def marks() -> Iterator[Mark]:
        """Lazy, because the loop first moves the limit back to leave time for steps."""
        yield Mark(ENDLESS, monitor.budget.seconds)

    monitor.began_late = True
    chains = open_chains(lasting(ENDLESS), hardware, monitor)
    loop.run(chains, marks(), monitor, request.rules_for(plan))
    return Finished(lasting(chains.step), chains.outcome())
