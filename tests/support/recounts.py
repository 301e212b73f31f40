"""Checks answers from the problems' statements, in plain Python that shares nothing with them."""

import itertools
import math

# What real times may be off by.
TOLERANCE = 1e-6


def length_of_routes(
    routes,
    distances,
    demands,
    capacity,
    *,
    vehicles=None,
    max_duration=None,
    service_times=None,
    time_windows=None,
    travel_times=None,
    returns=True,
    unserved=(),
):
    """Asserts that the routes keep every limit. Stop 0 is the depot."""
    served = [stop for route in routes for stop in route]
    assert sorted([*served, *unserved]) == list(range(1, len(demands)))
    assert vehicles is None or len(routes) <= vehicles
    times = distances if travel_times is None else travel_times
    windows = [(0, math.inf)] * len(demands) if time_windows is None else time_windows
    length = 0
    for route in routes:
        assert sum(demands[stop] for stop in route) <= capacity + TOLERANCE
        legs = list(itertools.pairwise([0, *route, 0]))
        length += sum(distances[a][b] for a, b in legs if b or returns)
        clock, busy, latest_start = windows[0][0], 0, math.inf
        for a, b in legs:
            step = times[a][b] if b or returns else 0
            step += service_times[a] if a and service_times is not None else 0
            assert step < math.inf
            clock, busy = max(clock + step, windows[b][0]), busy + step
            assert clock <= windows[b][1] + TOLERANCE
            latest_start = min(latest_start, windows[b][1] - busy)
        assert max_duration is None or max(busy, clock - latest_start) <= max_duration + TOLERANCE
    assert length < math.inf
    return length


def makespan_of(schedule, jobs):
    """Asserts that the schedule is possible. An operation is a dict from machines to durations."""
    assert [row[:2] for row in schedule] == [
        (job, k) for job, operations in enumerate(jobs) for k in range(len(operations))
    ]
    for job, k, machine, start, end in schedule:
        assert start >= 0 and math.isclose(end - start, jobs[job][k][machine], abs_tol=TOLERANCE)
    for a, b in itertools.pairwise(schedule):
        assert a.job != b.job or a.end <= b.start
    by_machine = sorted(schedule, key=lambda row: (str(row.machine), row.start, row.end))
    for a, b in itertools.pairwise(by_machine):
        assert a.machine != b.machine or a.end <= b.start
    return max(row.end for row in schedule)
