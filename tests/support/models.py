"""Small random models of every kind, each with a definition in plain Python beside it."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gpuanneal.problems import Model
from gpuanneal.problems.constrained.expressions import Expressions
from gpuanneal.problems.constrained.formulation import Constraints, Formulation

# The low bound, the high bound and the gap between two values.
BIT, SPIN, INTEGER = (0, 1, 1), (-1, 1, 2), (-3, 4, 1)
KINDS = {
    "linear": {},
    "integer": {"domains": [BIT] * 5 + [INTEGER] * 3},
    "quadratic": {"degree": 2, "domains": [BIT] * 4 + [SPIN] * 4 + [INTEGER] * 2},
    "products": {
        "degree": 4,
        "row_degree": 3,
        "soft": 3,
        "domains": [BIT] * 7 + [SPIN, INTEGER] * 2,
    },
    "decimal": {"degree": 2, "unit": Fraction(1, 10), "soft": 2, "row_degree": 2},
}


@dataclass
class RandomModel:
    domains: list
    # A polynomial is a list of (coefficient, factors), and a row
    # (polynomial, lower, upper, weight, power).
    objective: list
    rows: list
    maximize: bool

    @classmethod
    def of(cls, kind, seed):
        return cls._drawn(np.random.default_rng(seed), **KINDS[kind])

    @classmethod
    def _drawn(cls, draw, domains=(BIT,) * 14, degree=1, row_degree=1, soft=0, unit=1):
        def factor():
            variable = int(draw.integers(len(domains)))
            return ~variable if domains[variable] == BIT and draw.random() < 0.2 else variable

        def polynomial(terms, most):
            return [
                (int(draw.integers(-9, 10)) * unit, [factor() for _ in range(1 + k % most)])
                for k in range(terms)
            ]

        planted = [int(draw.choice(range(low, high + 1, gap))) for low, high, gap in domains]
        rows = []
        for number in range(5 + soft):
            terms = polynomial(6, row_degree)
            level = value_of(terms, planted) + (number >= 5) * int(draw.integers(-4, 5))
            below, above = [(0, 0), (math.inf, 1), (2, math.inf), (1, 3)][number % 4]
            weight = (number >= 5) * int(draw.integers(1, 6))
            rows.append((terms, level - below, level + above, weight, 1 + (number == 6)))
        return cls(list(domains), polynomial(20, degree), rows, not soft and draw.random() < 0.5)

    def build(self):
        def expressions(polynomials):
            terms = [(row, *term) for row, terms in enumerate(polynomials) for term in terms]
            rows, values, factors = zip(*terms, strict=True)
            listed = (
                rows,
                list(map(float, values)),
                list(map(len, factors)),
                np.concatenate(factors),
            )
            return Expressions.listed((len(polynomials), len(self.domains)), *listed)

        polynomials, lower, upper, weights, powers = zip(*self.rows, strict=True)
        constraints = Constraints(
            rows=expressions(polynomials),
            lower=np.array(lower, float),
            upper=np.array(upper, float),
            weights=np.array(weights),
            squared=np.array(powers) == 2,
            names=range(len(powers)),
        )
        low, high, gaps = np.array(self.domains, float).T
        parts = {"low": low, "high": high, "kinds": gaps.astype(np.int8), "maximize": self.maximize}
        objective = expressions([self.objective])
        return Model.formulated(Formulation(objective=objective, constraints=constraints, **parts))

    def judge(self, state):
        """The exact objective, or None for a state that is infeasible."""
        total = 0
        for terms, lower, upper, weight, power in self.rows:
            value = value_of(terms, state)
            if not lower <= value <= upper:
                if not weight:
                    return None
                total += weight * max(lower - value, value - upper) ** power
        return total + value_of(self.objective, state)

    def optimum(self):
        states = itertools.product(*(range(low, high + 1, gap) for low, high, gap in self.domains))
        values = (value for value in map(self.judge, states) if value is not None)
        return max(values) if self.maximize else min(values)


def value_of(terms, state):
    return sum(
        value * math.prod(state[k] if k >= 0 else 1 - state[~k] for k in factors)
        for value, factors in terms
    )
