"""Reads distances in which roads may be missing."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array
from gpuanneal.problems import terms

MOST_IN_MATRIX = 2**14


def named_entries(distances: Any, names: Any) -> tuple[Array, Any]:
    """The matrix, and the names that were given or else its labels."""
    entries, labels = labelled_entries_of("distances", distances)
    if names is not None and not terms.is_matrix(distances):
        raise ValueError("names cannot be given with a graph or a dict, which has its own")
    return entries, labels if names is None else names


def labelled_entries_of(name: str, given: Any) -> tuple[Array, Sequence[Hashable] | None]:
    """A new matrix with zeros on its diagonal and `inf` for a missing road; and any labels."""
    labels = None
    if hasattr(given, "columns") and hasattr(given, "index"):  # a DataFrame
        rows, columns = list(given.index), list(given.columns)
        if set(rows) == set(columns) and len(set(rows)) == len(columns):
            given, labels = given[rows], None if rows == list(range(len(rows))) else rows
    if hasattr(given, "tocoo") or not terms.is_matrix(given):
        return _from_edges(name, given)
    if isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given):
        given = np.where(np.ma.getmaskarray(given), np.inf, given.data)
    elif isinstance(given, list | tuple | np.ndarray) and _holds_none(given):
        given = [[np.inf if entry is None else entry for entry in row] for row in given]
    entries = checks.square(name, checks.numeric_array(name, given))
    entries = np.where(np.eye(len(entries), dtype=bool), 0, entries)
    if entries.dtype.kind == "f":
        complaint = "but must be finite, or inf for a missing road"
        checks.entries(name, entries, ~(entries > -np.inf), complaint)
    return entries, labels


def _holds_none(rows: Any) -> bool:
    if isinstance(rows, np.ndarray):
        return rows.dtype == object and rows.ndim == 2 and any(x is None for x in rows.flat)
    return all(isinstance(row, list | tuple) for row in rows) and any(
        entry is None for row in rows for entry in row
    )


def _from_edges(name: str, given: Any) -> tuple[Array, Sequence[Hashable] | None]:
    """A road that is listed one way only runs both ways, unless it is in a directed graph."""
    is_directed = hasattr(given, "tocoo") or (terms.is_graph(given) and given.is_directed())
    if terms.is_graph(given):
        lacking = (edge[:2] for edge in given.edges(data="weight") if edge[2] is None)
        if (edge := next(lacking, None)) is not None:
            raise ValueError(f"{name} must have a 'weight' on each edge, but {edge!r} has none")
    absent: Array | bool = False
    if isinstance(given, Mapping):
        absent = np.array([length == np.inf for length in given.values()])
        given = {pair: 0 if length == np.inf else length for pair, length in given.items()}
    edges = terms.pair_terms(name, given)
    if not 0 < edges.size <= MOST_IN_MATRIX:
        raise ValueError(f"{name} must have 1 to {MOST_IN_MATRIX:,} stops, not {edges.size:,}")
    entries = np.full((edges.size, edges.size), np.inf)
    np.minimum.at(entries, (edges.rows, edges.columns), np.where(absent, np.inf, edges.values))
    if not is_directed:
        is_listed = np.zeros(entries.shape, bool)
        is_listed[edges.rows, edges.columns] = True
        entries = np.where(is_listed, entries, entries.T)
        if terms.is_graph(given):  # parallel edges may be listed either way
            entries = np.minimum(entries, entries.T)
    np.fill_diagonal(entries, 0)
    return entries, edges.labels
