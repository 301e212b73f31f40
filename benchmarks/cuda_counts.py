"""What the mock card counts for each step loop in each launch shape, halfway through a real run on
the CPU. Counts are for one chain's step, less what a launch costs. They are not times.
"""

from dataclasses import replace

from common import arguments, table
from cuda_cases import card, cases

import gpuanneal as ga
from gpuanneal.backends import open_backend
from gpuanneal.rng import Streams

CHAINS = 32
# In plain steps.
RUN, WINDOW = 200_000, 1600


def halfway(spec):
    """The schedule, the run's length, and a snapshot."""
    steps, schedule = RUN // spec.effort, spec.schedule
    if schedule.shares_temperature:
        run = ga.solve(spec.problem, steps=steps, chains=CHAINS, seed=1, backend="native")
        schedule = ga.schedules.Stages(run.settings["schedule"].levels)
    batch = open_backend("native").batch(replace(spec, schedule=schedule), CHAINS)
    streams = Streams.seeded(1, range(CHAINS))
    starts = spec.problem.draw_starts(streams)
    batch.start(streams, schedule.initial_memory(range(CHAINS), steps), starts)
    batch.advance(0, schedule.table(0, steps // 2, steps))
    return schedule, steps, batch.snapshot()


def row(case):
    schedule, steps, snapshot = halfway(case.spec)
    batch, window = case.backend().batch(case.spec, CHAINS), WINDOW // case.spec.effort + 1

    def counts(length):
        batch.restore(snapshot)
        card().log.clear()
        batch.advance(steps // 2, schedule.table(steps // 2, length, steps))
        return card().counts("advance")

    short, long = counts(window), counts(2 * window)
    more = long._make((a - b) / (window * CHAINS) for a, b in zip(long, short, strict=True))
    figures = more.instructions, more.global_sectors + more.local_sectors, more.bank_conflicts
    shown = (f"{value:,.0f}" if value >= 10 else f"{abs(value):.2f}" for value in figures)
    return case.name, case.shape, *shown, f"{more.lanes / more.instructions:.0f}"


if __name__ == "__main__":
    only = arguments(__doc__, only="").only
    header = "kernel", "shape", "warp instructions", "sectors", "bank conflicts", "active lanes"
    table(header, (row(case) for case in cases() if only in case.name))
