"""CSV: stops, a distance matrix, an edge list, knapsack items, blocks or operations."""

import itertools
import re
import unicodedata
from collections.abc import Hashable, Mapping

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.formats import columns, csv_matrix, csv_operations, csv_stops
from gpuanneal.formats.csv_rows import Rows
from gpuanneal.formats.options import Options
from gpuanneal.formats.table import Table, is_number
from gpuanneal.formats.text import Text
from gpuanneal.problems import TSP, Bisection, Floorplan, Knapsack, MaxCut, Problem
from gpuanneal.problems.terms import Terms

PROBLEMS = "tsp", "maxcut", "bisection", "knapsack", "floorplan", "vrp", "jobshop"


def recognises(text: Text) -> bool:
    top = (re.split(r"[\t;|,]", line.content[:4096]) for line in itertools.islice(text.lines(), 20))
    return text.has_suffix(".csv", ".tsv") or any(map(columns.is_header, top))


def read(text: Text, options: Options) -> Problem:
    text.first_line()
    table = columns.without_title(Table.of(text))
    table = Table(text, table.separator, [c for c in table.columns if any(c)], table.lines)
    if not len(table):
        raise text.error(None, "the table has no cells")
    top = table.row(0)
    roles = columns.roles_in(top) if columns.is_header(top) or options.columns else {}
    named = columns.chosen(top, options.columns or {})
    roles |= named
    square = not named and options.problem in (None, "tsp") and csv_matrix.is_evident(table)
    if square and (not roles or top[1:] == [cell.strip() for cell in table.columns[0][1:]]):
        return csv_matrix.read(table, options)
    # Stops with demands have the columns of a tour.
    asked = "tsp" if options.problem == "vrp" else options.problem
    has_header = bool(roles) and not any(
        is_number(top[k[0]]) for role, k in roles.items() if role != "name"
    )
    if not roles and asked and options.problem != "vrp":
        roles, has_header = _by_position(table, asked)
    if len(body := table.below(has_header)) == 0:
        raise table.line(0).error("there is a header, but no rows")
    needed, kind = _settled(table, roles, named, asked)
    _refuse_strays(body, top if has_header else None)
    return _problem(Rows(body, top if has_header else None, roles, options), needed, kind)


def _by_position(table: Table, problem: str) -> tuple[dict[str, list[int]], bool]:
    """Two columns, after one of names; or for a graph, before one of weights."""
    needed = next(roles for roles, kinds in columns.NEEDS.items() if problem in kinds)
    width, top = len(table.columns), table.row(0)
    if needed[0] == "source":
        order = [*needed, "weight"][:width]
        # Without weights, nothing tells a header from an edge between names.
        if width == 2 and not all(map(is_number, top)):
            return {}, False
    elif problem == "jobshop":
        order = list(needed)
    else:
        order = ["name"] * (not is_number(table.columns[0][-1])) + list(needed)
    if len(order) != width or width < 2:
        return {}, False
    return {role: [k] for k, role in enumerate(order)}, not any(map(is_number, top))


def _settled(
    table: Table, roles: Mapping[str, list[int]], named: Mapping[str, list[int]], asked: str | None
) -> tuple[tuple[str, ...], str]:
    fitting = [
        (needed, kind)
        for needed, kinds in columns.NEEDS.items()
        for kind in kinds
        if set(needed) <= roles.keys() and asked in (None, kind)
    ]
    fitting = [pair for pair in fitting if set(pair[0]) & named.keys()] or fitting
    if any(needed[0] in ("x", "latitude") for needed, _ in fitting):
        fitting = [pair for pair in fitting if pair != (("source", "target"), "tsp")]
    fitting = [pair for pair in fitting if pair[1] != "jobshop"] or fitting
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


def _problem(rows: Rows, needed: tuple[str, ...], kind: str) -> Problem:
    options = rows.options
    if options.problem == "vrp" and needed[0] == "source":
        raise ValueError("vehicle routing needs stops with coordinates and demands, not roads")
    if kind != "jobshop":
        rows = rows.without(columns.OF_A_SHOP)
    if needed[0] in ("x", "latitude") and csv_stops.are_for_a_fleet(rows):
        return csv_stops.read(rows, needed)
    rows = rows.without(columns.OF_A_FLEET)
    if options.capacity is not None and kind != "knapsack":
        raise ValueError(f"--capacity is for a knapsack or vehicle routing, but this is a {kind}")
    if kind == "tsp" and needed[0] == "source":
        if "weight" not in rows.roles:
            raise ValueError("roads need their lengths: name the column with --columns weight=...")
        return TSP(distances=_edges(rows), **options.for_tour())
    if kind == "tsp":
        points, metric = rows.points(needed)
        return TSP(points, metric=metric, names=rows.names(distinct=False), **options.for_tour())
    if kind == "jobshop":
        return csv_operations.read(rows)
    if kind == "knapsack":
        return _knapsack(rows)
    if kind == "floorplan":
        sizes = np.column_stack(rows.numbers(*needed))
        rows.refuse((sizes <= 0).any(axis=1), "a block's width and height must be above 0")
        return Floorplan(sizes, names=rows.names(distinct=True))
    graph = (MaxCut if kind == "maxcut" else Bisection)(_edges(rows))
    graph.names = graph.labels
    return graph


def _knapsack(rows: Rows) -> Knapsack:
    values, weights = rows.numbers("value", "weight")
    rows.refuse(weights < 0, "a weight must not be negative")
    if (capacity := rows.capacity()) is None:
        raise ValueError("these are knapsack items, so give the capacity with --capacity")
    return Knapsack(values, weights, capacity, names=rows.names(distinct=True))


def _edges(rows: Rows) -> Terms:
    count, ends = len(rows.table), rows.cells("source") + rows.cells("target")
    weighted = [
        r
        for r in ("weight", "value")
        if rows.roles.get(r, rows.roles["target"]) != rows.roles["target"]
    ]
    if not weighted:
        used = {place for places in rows.roles.values() for place in places}
        for place, column in enumerate(rows.table.columns):
            if place not in used and place > min(used) and is_number(column[0]):
                raise ValueError(
                    f"column {place + 1} may be the weight: remove it, "
                    f"or say so with --columns weight={place + 1}"
                )
    weights = rows.numbers(weighted[0])[0] if weighted else np.ones(count, np.int64)
    ends = list(map(str.strip, ends))
    if not all(ends):
        raise rows.table.line(ends.index("") % count).error("an edge needs a source and a target")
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
