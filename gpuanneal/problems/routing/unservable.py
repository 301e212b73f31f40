"""Finds the customers whom no vehicle can serve, however the others are routed."""

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.problems.routing.network import Network


def reasons(network: Network) -> dict[int, str]:
    """For each such customer, why."""
    instance, scale = network.instance, network.scale
    found = {
        customer: f"has a demand of {instance.demands[customer]:.10g}, "
        f"above the capacity of {instance.capacity:.10g}"
        for customer in np.flatnonzero(network.demands > network.capacity).tolist()
    }
    if (alone := served_alone(network)).all():
        return found
    out, back = _quickest(network, outward=True), _quickest(network, outward=False)
    arrivals = network.ready[0] + out
    ends = np.maximum(arrivals, network.ready) + back
    for customer in np.flatnonzero(~alone).tolist():
        if (c := customer + 1) in found:
            continue
        if np.isinf(out[c] + back[c]):
            found[c] = f"has no road {'from' if np.isinf(out[c]) else 'back to'} the depot"
        elif arrivals[c] > network.due[c]:
            found[c] = (
                f"cannot be reached before {arrivals[c] / scale:.10g}, "
                f"but is due by {instance.due[c]:.10g}"
            )
        elif ends[c] > network.due[0]:
            found[c] = (
                f"is on no route that ends before {ends[c] / scale:.10g}, "
                f"but the depot closes at {instance.due[0]:.10g}"
            )
        elif out[c] + back[c] > network.max_duration:
            found[c] = (
                f"needs a route of {(out[c] + back[c]) / scale:.10g}, "
                f"above the longest duration of {instance.max_duration:.10g}"
            )
    return dict(sorted(found.items()))


def served_alone(network: Network) -> Array:
    """Whether the roads and the times allow each customer a route of its own."""
    customers, depot, end = np.arange(1, network.end), np.array(0), np.array(network.end)
    out, back = network.times.of(depot, customers), network.times.of(customers, end)
    begins = np.maximum(network.ready[0] + out, network.ready[1:])
    rest = network.service[1:] + back
    on_time = (begins <= network.due[1:]) & (begins + rest <= network.due[0])
    is_open = np.maximum(out, back) < network.no_road
    return np.asarray(is_open & on_time & (out + rest <= network.max_duration))


def _quickest(network: Network, *, outward: bool) -> Array:
    """The least time from the depot to each stop, or from the arrival there to a route's end.

    A way through other customers may be quicker than the direct road, so this is Dijkstra's method.
    """
    stops, legs, service = np.arange(network.end), network.times, network.service

    def times_by(stop: int) -> Array:
        if outward:
            times = legs.of(np.array(stop), stops)
        else:
            times = legs.of(stops, np.array(stop or network.end))
        times = np.where(times < network.no_road, times, np.inf)
        return np.asarray(times + (service[stop] if outward else service))

    least = times_by(0)
    if legs.matrix is None:  # between points, a detour gains no more than rounding
        return least
    is_settled = stops == 0
    while np.isfinite((waiting := np.where(is_settled, np.inf, least)).min()):
        is_settled[stop := int(waiting.argmin())] = True
        least = np.minimum(least, least[stop] + times_by(stop))
    return least
