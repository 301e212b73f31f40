"""QUBO, Ising and max-cut.

Each takes a NumPy array, a SciPy sparse matrix, a dict keyed by pairs of labels, or a NetworkX
graph with `weight` on its edges. Labelled variables are in sorted order: see `problem.labels`.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from gpuanneal import checks, costs
from gpuanneal.arrays import Array
from gpuanneal.problems.quadratic.base import Quadratic
from gpuanneal.problems.quadratic.exact_sums import exact_sums
from gpuanneal.problems.terms import diagonal_terms, graph_edges, pair_terms
from gpuanneal.spaces import Bits, Spins


class QUBO(Quadratic):
    """xᵀQx + offset over bits, whether Q is triangular, symmetric or neither."""

    def __init__(self, Q: Any, offset: float = 0, *, maximize: bool = False) -> None:
        terms, offset = pair_terms("Q", Q), checks.number("offset", offset)
        self.maximize = checks.instance("maximize", maximize, bool, "True or False")
        sign = -1 if maximize else 1
        super().__init__(
            Bits(terms.size), replace(terms, values=sign * terms.values), sign * offset
        )

    def maximized(self) -> "QUBO":
        """The problem of maximising what this one minimises."""
        return QUBO(
            self._pairs.plus(diagonal_terms("Q", self._linear)), self._offset, maximize=True
        )


class Ising(Quadratic):
    """Σ h[i]·s[i] + Σ J[i, j]·s[i]·s[j] + offset over spins of -1 and 1.

    Every entry of J counts, so a symmetric matrix gives each pair twice. `h` is a vector or a
    dict; either part may be None.
    """

    def __init__(self, h: Any, J: Any, offset: float = 0) -> None:
        fields = diagonal_terms("h", [] if h is None else h)
        pairs = pair_terms("J", [] if J is None else J)
        both_plain = fields.labels is None and pairs.labels is None
        if both_plain and fields.size and pairs.size and fields.size != pairs.size:
            raise ValueError(f"h has {fields.size} fields, but J is {pairs.size} by {pairs.size}")
        # A spin's square is 1.
        squares = pairs.rows == pairs.columns
        offset = checks.number("offset", offset) + sum(sorted(pairs.values[squares].tolist()))
        terms = fields.plus(pairs.where(~squares))
        super().__init__(Spins(terms.size), terms, offset)


class MaxCut(Quadratic):
    """Splits a graph's vertices into sides 0 and 1 for the heaviest cut, which is the objective.

    A symmetric matrix holds each edge twice. Otherwise every entry is an edge, and repeated edges
    add up.
    """

    maximize = True

    def __init__(self, graph: Any) -> None:
        edges = graph_edges("graph", graph)
        total = 4 * float(np.abs(edges.values, dtype=np.float64).sum())
        costs.cost_type(total, whole=edges.values.dtype.kind == "i", what="the weights")
        # An edge is cut when x + y − 2xy is 1.
        degrees = diagonal_terms("graph", -edges.around(edges.values))
        terms = replace(edges, values=2 * edges.values, labels=None).plus(degrees)
        super().__init__(Bits(edges.size), replace(terms, labels=edges.labels), 0)

    def _price_exactly(self, states: Array, products: Array) -> Array:
        """From the edges, since a vertex's total weight is itself rounded."""
        pairs = self._pairs
        cut = states.take(pairs.rows, axis=1) != states.take(pairs.columns, axis=1)
        return exact_sums(cut, -pairs.values / 2)
