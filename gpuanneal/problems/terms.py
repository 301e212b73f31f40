"""Reads coefficients from arrays, sparse matrices, dicts and graphs into one form."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuanneal import checks, costs
from gpuanneal.arrays import Array, stable_order


@dataclass(frozen=True)
class Terms:
    """Entries of a square matrix, in any order. Repeated entries add up."""

    size: int
    rows: Array
    columns: Array
    # int64 or float64.
    values: Array
    labels: Sequence[Hashable] | None = None

    def plus(self, other: "Terms") -> "Terms":
        """Joins two sets of terms by label. Unlabelled variables go by their index."""
        labels = None
        if self.labels is not None or other.labels is not None:
            labels = in_order({*self._names(), *other._names()})
        first, second = self._relabelled(labels), other._relabelled(labels)
        return Terms(
            max(first.size, second.size),
            np.concatenate([first.rows, second.rows]),
            np.concatenate([first.columns, second.columns]),
            np.concatenate([first.values, second.values]),
            labels,
        )

    def _names(self) -> Sequence[Hashable]:
        return range(self.size) if self.labels is None else self.labels

    def _relabelled(self, labels: Sequence[Hashable] | None) -> "Terms":
        if labels is None:
            return self
        index = _indices(labels, self._names())
        return Terms(len(labels), index[self.rows], index[self.columns], self.values, labels)

    def where(self, kept: Array) -> "Terms":
        return Terms(self.size, self.rows[kept], self.columns[kept], self.values[kept], self.labels)

    def transposed(self) -> "Terms":
        return replace(self, rows=self.columns, columns=self.rows)

    def equals(self, other: "Terms") -> bool:
        """Entry for entry, in the same order."""
        parts = ("rows", "columns", "values")
        return all(np.array_equal(getattr(self, part), getattr(other, part)) for part in parts)

    def summed(self) -> "Terms":
        """Sorted, with each entry once and no zeros."""
        cells = self.rows * self.size + self.columns
        if (cells[1:] > cells[:-1]).all():
            return self.where(self.values != 0)
        order = stable_order(cells, int(self.size) ** 2)
        cells = cells[order]
        repeats = cells[1:] == cells[:-1]
        if not repeats.any():
            return self.where(order[self.values[order] != 0])
        firsts = np.flatnonzero(np.concatenate([[True], ~repeats]))
        sums = np.add.reduceat(self.values[order], firsts)
        return replace(self.where(order[firsts]), values=sums).where(sums != 0)

    def around(self, values: Array) -> Array:
        """For each variable, the exact sum of `values` over the entries that it is in."""
        sums = np.zeros(self.size, values.dtype)
        for ends in (self.rows, self.columns):
            np.add.at(sums, ends, values)
        return sums

    def adjacency(self) -> tuple[Array, Array, Array]:
        """Where each variable's neighbours start, the neighbours, and the entry behind each.

        For summed terms above the diagonal, each variable's neighbours are in ascending order.
        """
        ends = np.concatenate([self.columns, self.rows], dtype=np.int32)
        order = stable_order(ends, int(self.size))
        starts = np.concatenate([[0], np.bincount(ends, minlength=self.size).cumsum()])
        neighbours = np.concatenate([self.rows, self.columns], dtype=np.int32)[order]
        order -= len(self.rows) * (order >= len(self.rows))
        return starts.astype(np.int64), neighbours, order

    def is_symmetric(self) -> bool:
        one, other = self.summed(), self.transposed().summed()
        same = [np.array_equal(getattr(one, n), getattr(other, n)) for n in ("rows", "columns")]
        return all(same) and np.allclose(one.values, other.values, rtol=1e-9, atol=0)


def is_graph(given: Any) -> bool:
    return hasattr(given, "nodes") and hasattr(given, "edges")


def is_matrix(given: Any) -> bool:
    return hasattr(given, "tocoo") or not (is_graph(given) or isinstance(given, Mapping | Terms))


def pair_terms(name: str, given: Any) -> Terms:
    """From a matrix, a dict keyed by pairs of labels, or a NetworkX graph's edge weights."""
    if isinstance(given, Terms):
        return given
    if is_matrix(given):
        return _matrix_terms(name, given)
    if is_graph(given):
        edges = list(given.edges(data="weight", default=1))
        return _labelled(name, [edge[:2] for edge in edges], [e[2] for e in edges], given.nodes)
    for key in given:
        if not (isinstance(key, tuple) and len(key) == 2):
            raise ValueError(f"{name} must be keyed by pairs of labels, not by {key!r}")
    return _labelled(name, list(given), list(given.values()), ())


def graph_edges(name: str, given: Any) -> Terms:
    """Each edge once, without loops. A symmetric matrix holds each twice."""
    edges = pair_terms(name, given)
    mirrored = is_matrix(given) and edges.is_symmetric()
    edges = edges.where(edges.rows < edges.columns if mirrored else edges.rows != edges.columns)
    with np.errstate(over="ignore"):
        total = float(np.abs(edges.values, dtype=np.float64).sum())
    costs.cost_type(total, whole=edges.values.dtype.kind == "i", what="the weights")
    rows, columns = np.minimum(edges.rows, edges.columns), np.maximum(edges.rows, edges.columns)
    return replace(edges, rows=rows, columns=columns).summed()


def diagonal_terms(name: str, given: Any) -> Terms:
    """From a vector or a dict keyed by labels."""
    if isinstance(given, Mapping):
        return _labelled(name, [(label, label) for label in given], list(given.values()), ())
    values = checks.finite_array(name, given, 1)
    return Terms(len(values), np.arange(len(values)), np.arange(len(values)), values)


def _matrix_terms(name: str, given: Any) -> Terms:
    sparse = hasattr(given, "tocoo")
    matrix: Any = given.tocoo() if sparse else checks.finite_array(name, given)
    if matrix.shape == (0,):
        matrix = matrix.reshape(0, 0)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"{name} must be a square matrix, a dict or a graph, not of shape {matrix.shape}"
        )
    if not sparse:
        rows, columns = np.nonzero(matrix)
        return Terms(len(matrix), rows, columns, matrix[rows, columns])
    rows, columns = matrix.row.astype(np.int64), matrix.col.astype(np.int64)
    for bad in np.flatnonzero(~np.isfinite(matrix.data))[:1]:
        raise ValueError(
            f"{name}[{rows[bad]}, {columns[bad]}] is {matrix.data[bad]}, but must be finite"
        )
    return Terms(matrix.shape[0], rows, columns, checks.finite_array(name, matrix.data))


def _labelled(
    name: str, pairs: list[tuple[Any, Any]], values: list[Any], more: Iterable[Hashable]
) -> Terms:
    try:
        array = checks.finite_array(name, values, 1)
    except (TypeError, ValueError):
        for (first, second), value in zip(pairs, values, strict=True):
            checks.number(f"{name}[{first!r}{'' if first == second else f', {second!r}'}]", value)
        raise
    ends = [label for pair in pairs for label in pair]
    labels = in_order({*ends, *more})
    index = _indices(labels, ends)
    return Terms(len(labels), index[::2], index[1::2], array, labels)


def _indices(labels: Sequence[Hashable], wanted: Iterable[Hashable]) -> Array:
    index = {label: number for number, label in enumerate(labels)}
    return np.array([index[label] for label in wanted], np.int64)


def in_order(labels: Iterable[Any]) -> tuple[Hashable, ...]:
    """An order that depends on neither insertion nor hashing, so that a seed means one thing."""
    listed = list(labels)
    plain = set(map(type, listed)) in ({int}, {str})
    return tuple(sorted(listed, key=None if plain else _rank))


def _rank(label: Any) -> tuple[Any, ...]:
    if isinstance(label, numbers.Real):
        return 0, label
    if isinstance(label, str):
        return 1, label
    if isinstance(label, tuple):
        return 2, [_rank(part) for part in label]
    if isinstance(label, frozenset):
        return 3, sorted(map(_rank, label))
    return 4, type(label).__qualname__, repr(label)
