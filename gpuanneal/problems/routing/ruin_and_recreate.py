"""The move on routes."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array, DType
from gpuanneal.kernel import Kernel, c_type
from gpuanneal.problems.routing import layout
from gpuanneal.problems.routing.network import Network
from gpuanneal.problems.routing.string_removal import RemovalRule, StringRemoval
from gpuanneal.problems.routing.successors import Successors
from gpuanneal.space_moves.base import Move, Proposals
from gpuanneal.spaces import ProblemLike

import os
def T(name, default): return float(os.environ.get(name, default))

_MOST_REMOVED = 24
# The neighbours of a customer among whom strings are sought.
LISTED = int(T("LISTED", 64))


@runtime_checkable
class Routed(Protocol):
    network: Network

    @property
    def neighbours(self) -> Array: ...


@dataclass(frozen=True)
class RuinAndRecreate(Move):
    """Removes strings of customers from neighbouring routes, and puts each back at its best place.

    This is slack induction by string removals (Christiaens and Vanden Berghe, 2020). A step takes
    a few microseconds, and never breaks a limit.

    Args:
        removed: About how many customers a step takes out, up to 24.
        longest_string: The most that it takes from one route.
    """

    works_on = Successors
    effort = 512
    removed: int = int(T("REM", 10))
    longest_string: int = int(T("LS", 10))

    def __post_init__(self) -> None:
        checks.integer("removed", self.removed, 1, _MOST_REMOVED)
        checks.integer("longest_string", self.longest_string, 1, 2 * _MOST_REMOVED)

    def check(self, problem: ProblemLike) -> None:
        if not isinstance(problem.space, Successors):
            raise ValueError("move RuinAndRecreate needs a VehicleRouting")

    def _rule(self, problem: ProblemLike) -> RemovalRule:
        network, neighbours = _as_routed(problem).network, _as_routed(problem).neighbours
        nearby = min(int(T("NEAR", 48 if network.timing else 24)), neighbours.shape[1])
        doubtful = np.full(network.end, -network.closed)
        if nearby:
            reach = network.lengths.of(np.arange(network.end), neighbours[:, nearby - 1])
            doubtful = (T("DOUBT", 2) * reach).astype(np.int64)
        return RemovalRule(
            removed=int(self.removed),
            longest_string=int(self.longest_string),
            nearby=nearby,
            neighbours=neighbours,
            apart=np.minimum(network.lengths.of(np.arange(network.end)[:, None], neighbours), network.lengths.of(neighbours, np.arange(network.end)[:, None])).clip(max=np.minimum(network.lengths.of(np.arange(network.end), np.array(network.end)), network.lengths.of(np.array(0), np.arange(network.end)))[:, None]).astype(network.units),
            doubtful=doubtful,
            absence_fee=4 * network.longest,
            blink=int(T("BLINK", 0.01) * 2**32),
            split=int(T("SPLIT", 0.5) * 2**32),
            longer_gap=int(T("GAP", 0.9) * 2**32),
            wide=int(T("WIDE", 0.02) * 2**32),
        )

    def temperature_range(self, problem: ProblemLike) -> tuple[float, float]:
        network, neighbours = _as_routed(problem).network, _as_routed(problem).neighbours
        near = np.column_stack([neighbours[1:, :4], np.zeros(network.customers, int)])[:, :4]
        legs = network.lengths.of(np.arange(1, network.end)[:, None], near)
        unit = float(legs.mean()) / network.scale
        return unit, unit / 30

    def initial_scales(self, problem: ProblemLike) -> Array:
        """How much each customer's absence weighs."""
        return np.ones(problem.space.size, np.float32)

    def propose(self, proposals: Proposals) -> None:
        network, rule = _as_routed(proposals.problem).network, self._rule(proposals.problem)
        keys = proposals.streams.side_seeds().tolist()
        proposals.rises = np.zeros(len(keys))
        thresholds = proposals.thresholds() if proposals.thresholds else proposals.rises + np.inf
        for chain, state in enumerate(proposals.states):
            step = StringRemoval(network, rule, state, proposals.scales[chain], keys[chain])
            proposals.rises[chain] = step.run(float(thresholds[chain]))

    def kernel(self, problem: ProblemLike, value: DType) -> Kernel:
        rule = self._rule(problem).kernel(value)
        fields = {"rule": rule, "log_at": np.int32(layout.LOG_AT)}
        header = "problems/routing/ruin_and_recreate.cuh"
        return Kernel(header, f"RuinAndRecreate<{rule.type_name}>", fields)


def _as_routed(problem: ProblemLike) -> Routed:
    assert isinstance(problem, Routed)
    return problem
