"""A model as its author stated it, whichever tool or file it came from."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.problems.constrained.expressions import Expressions


@dataclass(frozen=True, kw_only=True)
class Constraints:
    """lower ≤ rows ≤ upper. An open side is infinite."""

    rows: Expressions
    lower: Array
    upper: Array
    # What a soft row costs for each unit by which it is broken. For a hard row it is 0.
    weights: Array
    # The soft rows that cost their weight times the square of that amount.
    squared: Array
    names: Sequence[Hashable]
    # The most by which a row of real numbers may be broken, if less than is usual.
    tolerance: float = np.inf

    @classmethod
    def hard(
        cls, rows: Expressions, lower: Any, upper: Any, names: Sequence[Hashable]
    ) -> "Constraints":
        count = rows.count
        return cls(
            rows=rows,
            lower=np.broadcast_to(lower, count).astype(np.float64),
            upper=np.broadcast_to(upper, count).astype(np.float64),
            weights=np.zeros(count, np.int64),
            squared=np.zeros(count, bool),
            names=names,
        )


@dataclass(frozen=True, kw_only=True)
class Formulation:
    # One row, in the author's sense.
    objective: Expressions
    constraints: Constraints
    # For each variable: its bounds, which may be infinite, and its `Kind`.
    low: Array
    high: Array
    kinds: Array
    names: Sequence[Hashable] | None = None
    maximize: bool = False
    # The format of the file that it was read from, which decides that of a solution file.
    format: str | None = None


@dataclass(frozen=True)
class Numbered(Sequence[str]):
    """Names such as "clause 12", made when they are asked for."""

    word: str
    numbers: Sequence[int] | Array

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Numbered(self.word, self.numbers[index])
        return f"{self.word} {self.numbers[index]}"
