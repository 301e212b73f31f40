"""A model as it is searched: minimised, in a finite box, with each row between −width and 0."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from gpuanneal.arrays import Array, first_where
from gpuanneal.problems.constrained.box import ROUNDING, box_of
from gpuanneal.problems.constrained.expressions import Expressions
from gpuanneal.problems.constrained.formulation import Formulation
from gpuanneal.spaces.variables import Kind, Variables

# By how much a row of real numbers may be broken, if it has a coefficient of 1 or more. A
# continuous variable comes from a linear program, which has a tolerance of its own.
_TOLERANCE, _CONTINUOUS_TOLERANCE = 1e-7, 5e-7
# Besides, for rounding: this share of the row's bound and of its largest coefficient.
_RELATIVE_TOLERANCE = 1e-14
# Weights and rises are single precision.
_LARGEST = 1e30
# A whole row's change may be twice its size, and is added to it in 64 bits.
_LARGEST_WHOLE = 2.0**60
# A whole cost must stay clear of 2^63.
_LARGEST_WHOLE_COST = 0.999 * 2.0**63


class StandardForm:
    """A row is a constraint, and its activity is its value in a state.

    A hard row must hold. A soft one may be broken, at a cost.
    """

    def __init__(self, model: Formulation) -> None:
        self.model, self.box = model, box_of(model)
        self.space = Variables(self.box.low, self.box.high, model.kinds)
        constraints = model.constraints
        self.weights, self.squared = constraints.weights, constraints.squared
        self.hard = self.weights == 0
        if (bad := first_where(constraints.lower > constraints.upper)) is not None:
            sides = f"{constraints.lower[bad]} and {constraints.upper[bad]}"
            raise ValueError(f"the bounds of {constraints.names[bad]!r}, {sides}, are crossed")
        objective = model.objective.negated() if model.maximize else model.objective
        self.objective = self._without_powers(objective)
        self._standardise(self._without_powers(constraints.rows))
        self._measure()

    def _without_powers(self, terms: Expressions) -> Expressions:
        """A bit's square is the bit, and a spin's is 1."""
        firsts = terms.starts[:-1][terms.degrees == 2]
        firsts = firsts[terms.factors[firsts] == terms.factors[firsts + 1]]
        variables, dropped = terms.factors[firsts], np.zeros(len(terms.factors), bool)
        is_spin = self.space.kinds[variables] == Kind.SPIN
        is_bit = self.space.whole & (self.box.low >= 0) & (self.box.high <= 1)
        dropped[firsts[is_spin | is_bit[variables]]] = dropped[firsts[is_spin] + 1] = True
        terms = terms.without(dropped) if dropped.any() else terms
        return terms.where(terms.coefficients != 0)

    def _standardise(self, rows: Expressions) -> None:
        constraints, sizes = self.model.constraints, rows.sizes(self.box.largest)
        continuous = rows.count_in_rows(~self.space.whole[rows.variables]) > 0
        fractional = rows.row_sums((rows.coefficients % 1 != 0).astype(np.int64)) > 0
        is_whole = ~continuous & ~fractional
        # A side that no state can pass is as good as open.
        lower = np.where(constraints.lower < -sizes, -np.inf, constraints.lower)
        upper = np.where(constraints.upper > sizes, np.inf, constraints.upper)
        is_rounded = is_whole & self.hard
        lower = np.where(is_rounded, np.ceil(lower - ROUNDING), lower)
        upper = np.where(is_rounded, np.floor(upper + ROUNDING), upper)

        # The side that is nearer to 0 becomes the upper one, and moves to 0.
        signs = np.where(np.abs(lower) < np.abs(upper), -1, 1)
        side = np.where(signs > 0, upper, -lower)
        side = np.where(np.isinf(side), np.ceil(sizes), side)
        widths, self.activity_bounds = upper - lower, sizes + np.abs(side)
        largest = np.zeros(rows.count)
        np.maximum.at(largest, rows.rows, np.abs(rows.coefficients) * (rows.degrees > 0))
        tolerances = np.where(continuous, _CONTINUOUS_TOLERANCE, _TOLERANCE)
        tolerances = tolerances.clip(max=constraints.tolerance) * largest.clip(max=1)
        tolerances += _RELATIVE_TOLERANCE * (np.abs(side) + np.abs(rows.constants) + largest)
        self.margins = np.where(self.hard & ~is_whole, tolerances, 0)

        self.has_whole_rows = bool(
            rows.whole
            and self.space.whole.all()
            and not (side % 1).any()
            and not (widths[np.isfinite(widths)] % 1).any()
        )
        self._refuse_large_rows(is_whole & self.hard)
        shifts, self.widths = -side - self.margins, widths + 2 * self.margins
        if self.has_whole_rows:
            shifts = shifts.astype(np.int64)
            # An open side is as wide as the row can go, so that it is finite too.
            widest = np.ceil(self.activity_bounds * (1 + 1e-9))
            self.widths = np.minimum(widths, widest).astype(np.int64)
        constants = Expressions.of((rows.count, rows.size), np.arange(rows.count), 0 * signs)
        signed = replace(rows, coefficients=rows.coefficients * signs[rows.rows])
        self.rows = Expressions.joined([signed, replace(constants, coefficients=shifts)])

    def _refuse_large_rows(self, is_whole: Array) -> None:
        """Beside real data, rows of whole numbers are counted in doubles, which must be exact."""
        sizes = self.activity_bounds
        most = _LARGEST_WHOLE if self.has_whole_rows else np.where(is_whole, 2**53, _LARGEST)
        if not (fits := sizes < most).all():
            bad = int(fits.argmin())
            raise ValueError(
                f"the coefficients of {self.model.constraints.names[bad]!r} are too large "
                f"to be exact: with the variables' bounds, it could reach {sizes[bad]:.3g}. "
                "Scale them down, or narrow the bounds"
            )

    def _measure(self) -> None:
        """Finds the cost above which a state is infeasible."""
        soft_sizes = (
            np.where(self.squared, self.activity_bounds**2, self.activity_bounds) * ~self.hard
        )
        size = float(self.objective.sizes(self.box.largest)[0] + (self.weights * soft_sizes).sum())
        total = 2 * size + float(self.activity_bounds[self.hard].sum())
        # Whether all data is whole, and so is every cost.
        self.whole = bool(
            self.has_whole_rows and self.objective.whole and self.weights.dtype.kind == "i"
        )
        if not total < (_LARGEST_WHOLE_COST if self.whole else _LARGEST):
            raise ValueError(
                f"the coefficients are too large: with the variables' bounds, a cost could reach "
                f"{total:.3g}. Scale them down, or narrow the bounds"
            )
        self.is_exact = self.whole and total < 2**53
        self.infeasible_cost = int(size * (1 + 1e-9)) + 1 if self.whole else 2 * size + 1
        # A real cost must still show the least violation that counts.
        self.infeasible_unit = 1 if self.whole else max(1.0, self.infeasible_cost * 2.0**-20)

    @functools.cached_property
    def is_linear(self) -> bool:
        """Whether the objective has no products."""
        return not len(self.objective.products.rows)

    def violations(self, states: Array) -> Array:
        """By how much each state breaks each row, past its tolerance."""
        return self.violations_at(self.rows.values(states))

    def violations_at(self, activities: Array, rows: Any = ...) -> Array:
        """The same from the activities of all rows, or of some."""
        return np.asarray(np.maximum(np.maximum(activities, -self.widths[rows] - activities), 0))

    def totals(self, states: Array) -> tuple[Array, Array]:
        """The objective with the soft rows' costs, and the sum of the hard rows' violations."""
        violations = self.violations(states)
        objective = self.objective.values(states)[:, 0]
        soft = np.ascontiguousarray(violations[:, ~self.hard])
        soft = np.where(self.squared[~self.hard], soft, 1) * soft * self.weights[~self.hard]
        kind = np.int64 if self.whole else np.float64
        return (objective + soft.sum(axis=1)).astype(kind), (violations * self.hard).sum(axis=1)
