"""The rows of a table whose columns have roles."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.formats import columns
from gpuanneal.formats.options import Options
from gpuanneal.formats.table import Table, is_number

_TOTALS = "total", "totals", "sum", "grandtotal"


@dataclass(frozen=True)
class Rows:
    table: Table
    header: list[str] | None
    roles: Mapping[str, list[int]]
    options: Options

    def without(self, roles: tuple[str, ...]) -> "Rows":
        return replace(self, roles={k: v for k, v in self.roles.items() if k not in roles})

    def cells(self, role: str) -> list[str]:
        if len(places := self.roles[role]) > 1:
            numbers = " and ".join(str(place + 1) for place in places)
            raise ValueError(f"columns {numbers} each give the {role}: choose with --columns")
        return self.table.columns[places[0]]

    def numbers(self, *roles: str) -> list[Array]:
        table = self.table
        found = table.numbers({role: self.cells(role) for role in roles}, self.options.decimal)
        named_so = columns.key_of(table.columns[0][-1]) in _TOTALS
        if named_so and any(np.isclose(column[-1], column[:-1].sum()) for column in found):
            raise table.line(len(table) - 1).error("this is a row of totals: remove it")
        return found

    def refuse(self, bad: Array | np.bool_, complaint: str) -> None:
        for row in np.flatnonzero(bad)[:1]:
            raise self.table.line(int(row)).error(complaint)

    def names(self, *, distinct: bool) -> list[str] | None:
        if "name" in self.roles:
            cells = self.cells("name")
        elif [0] in self.roles.values() or is_number(self.table.columns[0][0]):
            return None
        else:
            cells = self.table.columns[0]
        names = list(map(str.strip, cells))
        if distinct and len(set(names)) < len(names):
            first: dict[str, int] = {}
            row = next(k for k, name in enumerate(names) if first.setdefault(name, k) != k)
            earlier = self.table.lines[first[names[row]]]
            raise self.table.line(row).error(f"{names[row]!r} is already on line {earlier}")
        return names

    def points(self, needed: tuple[str, ...]) -> tuple[Array, str]:
        """Coordinates, and their metric."""
        flat = needed[0] == "x"
        points = np.column_stack(self.numbers(*needed, *["z"] * (flat and "z" in self.roles)))
        if not flat:
            beyond = (np.abs(points) > [90, 360]).any(axis=1)
            self.refuse(beyond, "a latitude must be within ±90 and a longitude within ±360")
        return points, "euclidean" if flat else "great_circle"

    def capacity(self) -> float | None:
        """The user's, or else the one number in its column."""
        if self.options.capacity is None and "capacity" in self.roles:
            given = list({cell.strip() for cell in self.cells("capacity")} - {""})
            if len(given) == 1:
                found: float = self.table.numbers({"capacity": given}, self.options.decimal)[
                    0
                ].item()
                return found
        return self.options.capacity

    def warn_of_others(self, *used: str) -> None:
        """A column of numbers that is not read may hold a limit that the user counts on."""
        places = {place for role in used for place in self.roles.get(role, ())}
        others = [
            repr(name[:40])
            for place, (name, cells) in enumerate(
                zip(self.header or (), self.table.columns, strict=False)
            )
            if place not in places
            and name
            and columns.key_of(name) not in columns.ROLES["name"]
            and any(is_number(cell.replace(":", "")) for cell in cells[:20])
        ]
        if others:
            warnings.warn(
                f"{self.table.text.name}: not used: {', '.join(others[:8])}. "
                f"--columns can give a column one of the roles {', '.join(used)}",
                stacklevel=2,
            )
