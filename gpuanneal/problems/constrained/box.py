"""Finite bounds for every variable, which a chain needs and a model may leave out."""

from typing import NamedTuple

import numpy as np

from gpuanneal.arrays import Array, first_where
from gpuanneal.problems.constrained.formulation import Formulation
from gpuanneal.spaces.variables import Kind

# Modelling tools write a missing bound as a number of this size or more.
_OPEN = 2.0**52
# How far a variable may go on an open side: the first of these with which sums stay exact.
_REACHES = 2.0**40, 2.0**31, 2.0**24, 2.0**20, 2.0**16, 2.0**12
# Sums stay exact in double precision up to here, with room to spare.
_EXACT = 2.0**51
# Farther out, a real variable would round the rows that it is in by more than their tolerance.
_REAL_REACH = 2.0**30
# But a variable can always go this many times as far as one of its rows may ask of it alone.
_ROOM = 4
# How often bounds are inferred from the rows. Each new one may imply others.
_ROUNDS = 4
# An implied bound is looser by this much than its row, which is more than any row's tolerance.
_ROW_SLACK = 1e-6
# For a real variable it is looser again by this share, so that a linear program stops at the row.
_REAL_SLACK = 1e-4
# A bound this near to a whole number is taken for it.
ROUNDING = 1e-9


class Box(NamedTuple):
    low: Array
    high: Array
    # The sides that neither the model's bounds nor its rows give.
    open_below: Array
    open_above: Array

    @property
    def is_open(self) -> Array:
        return np.asarray(self.open_below | self.open_above)

    @property
    def largest(self) -> Array:
        """The size that each variable can reach."""
        return np.asarray(np.maximum(-self.low, self.high))


def box_of(model: Formulation) -> Box:
    """The model's own bounds, then those that its rows imply, and for the rest very wide ones."""
    whole = model.kinds != Kind.CONTINUOUS
    low, high = _inward(model.low, model.high, whole)
    if (bad := first_where(~(low <= high) | (low >= _OPEN) | (high <= -_OPEN))) is not None:
        name = f"variable {bad}" if model.names is None else repr(model.names[bad])
        fault = "leave it no value" if not low[bad] <= high[bad] else "pass 2^52"
        raise ValueError(f"the bounds of {name}, {model.low[bad]} and {model.high[bad]}, {fault}")
    low, high = np.where(low > -_OPEN, low, -np.inf), np.where(high < _OPEN, high, np.inf)
    for _ in range(_ROUNDS):
        if np.isfinite(high - low).all():
            return Box(low, high, np.isinf(low), np.isinf(high))
        low, high = _with_implied(model, low, high, whole)

    least_reaches = np.ceil(np.minimum(_ROOM * _needs(model, low, high), _EXACT))

    def reaching(reach: float) -> Box:
        nearest = np.clip(0, low, high)
        reaches = np.maximum(np.where(whole, reach, min(reach, _REAL_REACH)), least_reaches)
        below, above = np.isinf(low), np.isinf(high)
        sides = np.where(below, nearest - reaches, low), np.where(above, nearest + reaches, high)
        return Box(*sides, below, above)

    def sizes(box: Box) -> Array:
        parts = model.objective, model.constraints.rows
        return np.concatenate([part.sizes(box.largest) for part in parts])

    narrowest = reaching(_REACHES[-1])
    allowed = np.maximum(_EXACT, 2 * sizes(narrowest))
    for box in map(reaching, _REACHES):
        if (sizes(box) <= allowed).all():
            return box
    return narrowest


def _inward(low: Array, high: Array, whole: Array) -> tuple[Array, Array]:
    """Rounds the bounds of whole variables. Adding 0 turns -0.0 into 0.0."""
    return (
        np.where(whole, np.ceil(low - ROUNDING), low) + 0,
        np.where(whole, np.floor(high + ROUNDING), high),
    )


def _needs(model: Formulation, low: Array, high: Array) -> Array:
    """How large each variable must be to outweigh the sides and the bounded terms of a row."""
    constraints, rows = model.constraints, model.constraints.rows
    sides = np.abs([constraints.lower, constraints.upper])
    largest = np.abs([low, high])
    largest = np.where(np.isfinite(largest), largest, 0).max(axis=0)
    sizes = np.where(sides < _OPEN, sides, 0).max(axis=0) + rows.sizes(largest)
    entries, needs = rows.linear.tocoo(), np.zeros(rows.size)
    np.maximum.at(needs, entries.col, sizes[entries.row] / np.abs(entries.data))
    return needs


def _with_implied(model: Formulation, low: Array, high: Array, whole: Array) -> tuple[Array, Array]:
    """Closes the open sides that a linear, hard row closes, given its other variables' bounds."""
    constraints, rows = model.constraints, model.constraints.rows
    usable = constraints.weights == 0
    usable[rows.products.rows] = False
    entries = rows.linear.tocoo()
    least, most = np.full(rows.size, -np.inf), np.full(rows.size, np.inf)
    for sign, side in ((1.0, constraints.upper), (-1.0, constraints.lower)):
        values, limits = sign * entries.data, sign * (side - rows.constants)
        lowest = values * np.where(values > 0, low[entries.col], high[entries.col])
        is_open = np.isinf(lowest)
        lowest[is_open] = 0
        others = np.bincount(entries.row, lowest, rows.count)[entries.row] - lowest
        closed = np.bincount(entries.row, is_open, rows.count)[entries.row] == is_open
        sizes = np.bincount(entries.row, np.abs(lowest), rows.count) + np.abs(limits)
        slack = _ROW_SLACK + ROUNDING * (sizes + np.abs(rows.constants))
        with np.errstate(invalid="ignore"):  # an open side
            implied = ((limits + slack)[entries.row] - others) / values
            implied += np.sign(values) * _REAL_SLACK * (1 + np.abs(implied)) * ~whole[entries.col]
        kept = closed & usable[entries.row] & (np.abs(implied) < _REACHES[0])
        np.minimum.at(most, entries.col[kept & (values > 0)], implied[kept & (values > 0)])
        np.maximum.at(least, entries.col[kept & (values < 0)], implied[kept & (values < 0)])
    least, most = _inward(least, most, whole)
    # Rows that no state can meet may imply bounds that cross.
    low = np.where(np.isinf(low), np.minimum(least, high), low)
    return low, np.where(np.isinf(high), np.maximum(most, low), high)
