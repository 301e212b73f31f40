"""CSV: coordinates, a distance matrix, an edge list, knapsack items or blocks."""

import itertools
import re
import unicodedata
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.formats import columns, csv_matrix
from gpuanneal.formats.table import Table, is_number
from gpuanneal.formats.text import Text
from gpuanneal.problems import TSP, Bisection, Floorplan, Knapsack, MaxCut, Problem
from gpuanneal.problems.terms import Terms

PROBLEMS = "tsp", "maxcut", "bisection", "knapsack", "floorplan"
_TOTALS = "total", "totals", "sum", "grandtotal"


@dataclass(frozen=True)
class Hints:
    """What the user says of a table, where its columns do not."""

    problem: str | None = None
    columns: Mapping[str, str | int] | None = None
    capacity: float | None = None
    decimal: str | None = None


def recognises(text: Text) -> bool:
    top = (re.split(r"[\t;|,]", line.content[:4096]) for line in itertools.islice(text.lines(), 20))
    return text.has_suffix(".csv", ".tsv") or any(map(columns.is_header, top))


def read(text: Text, hints: Hints) -> Problem:
    text.first_line()
    table = columns.without_title(Table.of(text))
    table = Table(text, table.separator, [c for c in table.columns if any(c)], table.lines)
    if not len(table):
        raise text.error(None, "the table has no cells")
    top = table.row(0)
    roles = columns.roles_in(top) if columns.is_header(top) or hints.columns else {}
    named = columns.chosen(top, hints.columns or {})
    roles |= named
    square = not named and hints.problem in (None, "tsp") and csv_matrix.is_evident(table)
    if square and (not roles or top[1:] == [cell.strip() for cell in table.columns[0][1:]]):
        return csv_matrix.read(table, hints.decimal)
    has_header = bool(roles) and not any(
        is_number(top[k[0]]) for role, k in roles.items() if role != "name"
    )
    if not roles and hints.problem:
        roles, has_header = _by_position(table, hints.problem)
    if len(body := table.below(has_header)) == 0:
        raise table.line(0).error("there is a header, but no rows")
    needed, kind = _settled(table, roles, named, hints.problem)
    _refuse_strays(body, top if has_header else None)
    return _Rows(body, roles, hints).problem(needed, kind)


def _by_position(table: Table, problem: str) -> tuple[dict[str, list[int]], bool]:
    """Two columns, after one of names; or for a graph, before one of weights."""
    needed = next(roles for roles, kinds in columns.NEEDS.items() if problem in kinds)
    width, top = len(table.columns), table.row(0)
    if needed[0] == "source":
        order = [*needed, "weight"][:width]
        # Without weights, nothing tells a header from an edge between names.
        if width == 2 and not all(map(is_number, top)):
            return {}, False
    else:
        order = ["name"] * (not is_number(table.columns[0][-1])) + list(needed)
    if len(order) != width or width < 2:
        return {}, False
    return {role: [k] for k, role in enumerate(order)}, not any(map(is_number, top))


def _settled(
    table: Table, roles: Mapping[str, list[int]], named: Mapping[str, list[int]], asked: str | None
) -> tuple[tuple[str, str], str]:
    fitting = [
        (needed, kind)
        for needed, kinds in columns.NEEDS.items()
        for kind in kinds
        if set(needed) <= roles.keys() and asked in (None, kind)
    ]
    fitting = [pair for pair in fitting if set(pair[0]) & named.keys()] or fitting
    if len(fitting) == 1:
        return fitting[0]
    if len(kinds := {kind for _, kind in fitting}) > 1:
        options = " or ".join(f"--problem {kind}" for kind in PROBLEMS if kind in kinds)
        raise table.line(0).error(f"the columns fit more than one problem. Choose with {options}")
    flag = "" if asked else f"--problem ({', '.join(PROBLEMS)}) or "
    pairs = "; ".join(
        " and ".join(n) for n, kinds in columns.NEEDS.items() if asked in (None, *kinds)
    )
    raise table.line(0).error(
        f"the columns do not settle the problem: the first row is {table.row(0)[:8]}. Say it with "
        f"{flag}--columns ROLE=HEADER,... The roles are {pairs}"
    )


def _refuse_strays(body: Table, header: list[str] | None) -> None:
    """A cell past the header's end means that a separator was taken for one too many."""
    if header and not header[-1]:
        for row in (row for row, cell in enumerate(body.columns[-1]) if cell.strip()):
            raise body.line(row).error(
                "the row has more cells than the header. A name or a number that holds "
                f"{body.separator!r} must be in quotes"
            )


@dataclass(frozen=True)
class _Rows:
    table: Table
    roles: Mapping[str, list[int]]
    hints: Hints

    def problem(self, needed: tuple[str, str], kind: str) -> Problem:
        if self.hints.capacity is not None and kind != "knapsack":
            raise ValueError(f"--capacity is for a knapsack, but this is a {kind}")
        if kind == "tsp":
            return self._tour(needed)
        if kind == "knapsack":
            return self._knapsack()
        if kind == "floorplan":
            sizes = np.column_stack(self._numbers(*needed))
            self._refuse((sizes <= 0).any(axis=1), "a block's width and height must be above 0")
            return Floorplan(sizes, names=self._names(distinct=True))
        graph = (MaxCut if kind == "maxcut" else Bisection)(self._edges())
        graph.names = graph.labels
        return graph

    def _cells(self, role: str) -> list[str]:
        if len(places := self.roles[role]) > 1:
            numbers = " and ".join(str(place + 1) for place in places)
            raise ValueError(f"columns {numbers} each give the {role}: choose with --columns")
        return self.table.columns[places[0]]

    def _numbers(self, *roles: str) -> list[Array]:
        table = self.table
        found = table.numbers({role: self._cells(role) for role in roles}, self.hints.decimal)
        named_so = columns.key_of(table.columns[0][-1]) in _TOTALS
        if named_so and any(np.isclose(column[-1], column[:-1].sum()) for column in found):
            raise table.line(len(table) - 1).error("this is a row of totals: remove it")
        return found

    def _refuse(self, bad: Array | np.bool_, complaint: str) -> None:
        for row in np.flatnonzero(bad)[:1]:
            raise self.table.line(int(row)).error(complaint)

    def _names(self, *, distinct: bool) -> list[str] | None:
        if "name" in self.roles:
            cells = self._cells("name")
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

    def _tour(self, needed: tuple[str, str]) -> TSP:
        flat, names = needed[0] == "x", self._names(distinct=False)
        points = np.column_stack(self._numbers(*needed, *["z"] * (flat and "z" in self.roles)))
        if not flat:
            beyond = (np.abs(points) > [90, 360]).any(axis=1)
            self._refuse(beyond, "a latitude must be within ±90 and a longitude within ±360")
        return TSP(points, metric="euclidean" if flat else "great_circle", names=names)

    def _knapsack(self) -> Knapsack:
        values, weights = self._numbers("value", "weight")
        self._refuse(weights < 0, "a weight must not be negative")
        capacity = self.hints.capacity
        if capacity is None and "capacity" in self.roles:
            given = list({cell.strip() for cell in self._cells("capacity")} - {""})
            if len(given) == 1:
                capacity = self.table.numbers({"capacity": given}, self.hints.decimal)[0].item()
        if capacity is None:
            raise ValueError("these are knapsack items, so give the capacity with --capacity")
        return Knapsack(values, weights, capacity, names=self._names(distinct=True))

    def _edges(self) -> Terms:
        count, ends = len(self.table), self._cells("source") + self._cells("target")
        weighted = [
            r
            for r in ("weight", "value")
            if self.roles.get(r, self.roles["target"]) != self.roles["target"]
        ]
        if not weighted:
            used = {place for places in self.roles.values() for place in places}
            for place, column in enumerate(self.table.columns):
                if place not in used and place > min(used) and is_number(column[0]):
                    raise ValueError(
                        f"column {place + 1} may be the weight: remove it, "
                        f"or say so with --columns weight={place + 1}"
                    )
        weights = self._numbers(weighted[0])[0] if weighted else np.ones(count, np.int64)
        ends = list(map(str.strip, ends))
        if not all(ends):
            raise self.table.line(ends.index("") % count).error(
                "an edge needs a source and a target"
            )
        labels, indices = _indexed(ends)
        return Terms(len(labels), indices[:count], indices[count:], weights, tuple(labels))


def _indexed(cells: list[str]) -> tuple[list[Hashable], Array]:
    """Sorted labels, which are integers if all are written as such, and each cell's place."""
    joined = " ".join(cells)
    if joined.count(" ") < len(cells) and joined.isascii() and joined.replace(" ", "").isdigit():
        found, indices = np.unique(np.fromstring(joined, np.int64, sep=" "), return_inverse=True)
        # A leading zero is part of a name.
        digits = np.searchsorted(10 ** np.arange(1, 19), found, side="right") + 1
        if found[-1] < 10**18 and digits[indices].sum() + len(cells) == len(joined) + 1:
            return found.tolist(), indices
    if joined.isascii() and "\0" not in joined and max(map(len, cells)) <= 8:
        # Short names sort as 64-bit integers, with no look-ups.
        packed = np.array(cells, "S8").view(">u8").astype(np.uint64)
        found, indices = np.unique(packed, return_inverse=True)
        return found.astype(">u8").view("S8").astype(str).tolist(), indices
    if not unicodedata.is_normalized("NFC", joined):  # an accent can be stored in two ways
        cells = [unicodedata.normalize("NFC", cell) for cell in cells]
    # One pass over the cells, since each look-up of a name is a miss in the cache.
    firsts: dict[str, int] = {}
    seen_at = np.fromiter(map(firsts.setdefault, cells, itertools.count()), np.int64, len(cells))
    labels, ranks = sorted(firsts), np.empty(len(cells), np.int64)
    ranks[list(map(firsts.__getitem__, labels))] = np.arange(len(labels))
    return list(labels), ranks[seen_at]
