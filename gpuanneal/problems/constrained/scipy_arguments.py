"""A formulation from the arguments of `scipy.optimize.milp`."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array
from gpuanneal.problems.constrained.expressions import Expressions
from gpuanneal.problems.constrained.formulation import Constraints, Formulation, Numbered
from gpuanneal.problems.terms import pair_terms
from gpuanneal.spaces.variables import Kind

# A matrix, and the bounds of its rows.
Block = tuple[Expressions, Array, Array]


def formulation_of(
    c: Any, constraints: Any, bounds: Any, integrality: Any, Q: Any, offset: Any, names: Any
) -> Formulation:
    costs = checks.finite_array("c", np.atleast_1d(c) if np.isscalar(c) else c, 1)
    size = len(costs)
    names = checks.names(names, size)
    objective = [
        Expressions.of((1, size), 0, costs, np.arange(size)),
        Expressions.of((1, size), 0, [checks.number("offset", offset)]),
    ]
    if Q is not None:
        objective.append(_quadratic(Q, size, names))
    low, high = _bounds(bounds, size)
    return Formulation(
        objective=Expressions.joined(objective),
        constraints=_constraints(constraints, size),
        low=low,
        high=high,
        kinds=_kinds(integrality, size),
        names=names,
    )


def _quadratic(Q: Any, size: int, names: Sequence[Hashable] | None) -> Expressions:
    terms, places = pair_terms("Q", Q), np.arange(size)
    if terms.labels is not None:
        known = {name: place for place, name in enumerate(names or range(size))}
        for stray in (label for label in terms.labels if label not in known):
            raise ValueError(f"Q holds {stray!r}, which is not among the names of the variables")
        places = np.array([known[label] for label in terms.labels], np.int64)
    elif terms.size != size:
        raise ValueError(f"Q is {terms.size} by {terms.size}, but c has {size} entries")
    return Expressions.of((1, size), 0, terms.values, places[terms.rows], places[terms.columns])


def _bounds(bounds: Any, size: int) -> tuple[Array, Array]:
    if bounds is None:
        bounds = 0, np.inf
    if hasattr(bounds, "lb"):
        bounds = bounds.lb, bounds.ub
    if not isinstance(bounds, tuple | list | np.ndarray) or np.isscalar(bounds) or len(bounds) != 2:
        raise TypeError(f"bounds must be (low, high) or a scipy Bounds, not {bounds!r:.80}")
    if size == 2 and isinstance(bounds, list) and all(isinstance(part, tuple) for part in bounds):
        raise TypeError(
            f"bounds must be (lows, highs), but {bounds} looks like a pair for each variable"
        )
    return _sides("bounds", bounds[0], bounds[1], size, "variable")


def _sides(name: str, lower: Any, upper: Any, count: int, each: str) -> tuple[Array, Array]:
    sides = []
    for side, given, open_end in (("lower", lower, -np.inf), ("upper", upper, np.inf)):
        what = f"the {side} side of {name}"
        array = np.array(open_end) if given is None else checks.numeric_array(what, given)
        if array.shape not in ((), (1,), (count,)):
            raise ValueError(
                f"{what} must be one number, or one for each {each} ({count}), "
                f"not of shape {array.shape}"
            )
        if array.dtype.kind in "iu":
            checks.entries(what, array, (array > 2**53) | (array < -(2**53)), "beyond 2^53")
        array = np.broadcast_to(array, count).astype(np.float64)
        checks.entries(what, array, np.isnan(array) | (array == -open_end), "which nothing meets")
        sides.append(array)
    return sides[0], sides[1]


def _kinds(integrality: Any, size: int) -> Array:
    marks = checks.numeric_array("integrality", 0 if integrality is None else integrality)
    if marks.shape not in ((), (1,), (size,)):
        raise ValueError(
            f"integrality must be one mark, or one for each variable ({size}), "
            f"not of shape {marks.shape}"
        )
    for mark, kind in ((2, "semi-continuous"), (3, "semi-integer")):
        checks.entries("integrality", marks, marks == mark, f"but {kind} variables are not solved")
    checks.entries("integrality", marks, (marks != 0) & (marks != 1), "but must be 0 or 1")
    return np.where(np.broadcast_to(marks, size), Kind.INTEGER, Kind.CONTINUOUS).astype(np.int8)


def _constraints(given: Any, size: int) -> Constraints:
    names: Sequence[Hashable]
    if isinstance(given, Mapping):
        blocks = [_block(f"constraints[{key!r}]", part, size) for key, part in given.items()]
        names = [
            key if rows.count == 1 else (key, row)
            for key, (rows, _, _) in zip(given, blocks, strict=True)
            for row in range(rows.count)
        ]
    else:
        blocks = _blocks(given, size)
        names = Numbered("row", range(sum(rows.count for rows, _, _ in blocks)))
    parts, first = [Expressions.of((len(names), size), 0, [])], 0
    for rows, _, _ in blocks:
        parts.append(replace(rows, rows=rows.rows + first))
        first += rows.count
    lower, upper = (np.concatenate([[], *(block[side] for block in blocks)]) for side in (1, 2))
    return Constraints.hard(Expressions.joined(parts), lower, upper, names)


def _blocks(given: Any, size: int) -> list[Block]:
    if given is None:
        return []
    if not isinstance(given, tuple | list) or _is_one_tuple(given):
        return [_block("constraints", given, size)]
    return [_block(f"constraints[{number}]", part, size) for number, part in enumerate(given)]


def _is_one_tuple(given: Sequence[Any]) -> bool:
    """Whether it is (A, lower, upper), and not three constraints."""

    def is_side(part: Any) -> bool:
        if isinstance(part, tuple | list):
            return all(entry is None or np.isscalar(entry) for entry in part)
        return not hasattr(part, "lb")

    return len(given) == 3 and is_side(given[1])


def _block(name: str, given: Any, size: int) -> Block:
    if all(hasattr(given, part) for part in ("A", "lb", "ub")):
        given = given.A, given.lb, given.ub
    if not isinstance(given, tuple | list) or len(given) != 3:
        raise TypeError(
            f"{name} must be a scipy LinearConstraint or (A, lower, upper), not {given!r:.80}"
        )
    rows = _matrix(f"the matrix of {name}", given[0], size)
    return rows, *_sides(name, given[1], given[2], rows.count, "row")


def _matrix(name: str, given: Any, size: int) -> Expressions:
    from scipy.sparse import coo_matrix

    matrix = given if hasattr(given, "tocoo") else checks.numeric_array(name, given)
    if len(matrix.shape) < 2:
        matrix = matrix.reshape(1, -1)
    if len(matrix.shape) != 2 or matrix.shape[1] != size:
        raise ValueError(f"{name} has shape {matrix.shape}, but c has {size} entries")
    entries = coo_matrix(matrix.astype(np.float32) if matrix.dtype == np.float16 else matrix)
    values = checks.numeric_array(name, entries.data)
    for bad in np.flatnonzero(~np.isfinite(values))[:1]:
        place = f"[{entries.row[bad]}, {entries.col[bad]}]"
        raise ValueError(f"{name} holds {values[bad]} at {place}, but must be finite")
    return Expressions.of(entries.shape, entries.row, values, entries.col)
