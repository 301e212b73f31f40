"""Finds a table's header, and what each column means."""

import re
from collections.abc import Mapping

from gpuanneal.formats.table import Table, is_number

ROLES = {
    "x": ("x", "xcoord", "xcoordinate", "coordx", "posx", "easting"),
    "y": ("y", "ycoord", "ycoordinate", "coordy", "posy", "northing"),
    "z": ("z", "zcoord", "zcoordinate"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "lng", "long"),
    "source": ("source", "from", "u", "i", "src", "node1", "vertex1", "tail", "origin"),
    "target": ("target", "to", "v", "j", "dst", "node2", "vertex2", "head", "destination"),
    "weight": ("weight", "weights", "mass", "size", "volume", "cost", "distance", "w"),
    "value": ("value", "values", "profit", "benefit", "utility", "price", "v"),
    "capacity": ("capacity",),
    "width": ("width", "w"),
    "height": ("height", "h"),
    "name": ("name", "label", "city", "item", "block", "town", "place", "location", "node", "id"),
    "demand": ("demand", "demands", "quantity", "qty", "load"),
    "ready": (
        "ready",
        "readytime",
        "earliest",
        "twstart",
        "twearly",
        "windowstart",
        "opens",
        "open",
    ),
    "due": (
        "due",
        "duedate",
        "duetime",
        "latest",
        "twend",
        "twlate",
        "windowend",
        "closes",
        "close",
    ),
    "service": ("service", "servicetime", "serviceduration"),
    "job": ("job", "jobid", "jobname", "jobno"),
    "operation": ("operation", "step", "op", "operationid", "operationno", "sequence", "seq"),
    "machine": ("machine", "machineid", "machinename", "resource", "workcenter", "workcentre"),
    "duration": ("duration", "processingtime", "proctime", "time", "minutes", "hours"),
}
# The problem that each set of columns gives.
NEEDS: dict[tuple[str, ...], tuple[str, ...]] = {
    ("x", "y"): ("tsp",),
    ("latitude", "longitude"): ("tsp",),
    ("source", "target"): ("maxcut", "bisection", "tsp"),
    ("value", "weight"): ("knapsack",),
    ("width", "height"): ("floorplan",),
    ("job", "machine", "duration"): ("jobshop",),
}
# Roles that mean nothing to any other problem.
OF_A_FLEET, OF_A_SHOP = (
    ("demand", "ready", "due", "service"),
    ("job", "operation", "machine", "duration"),
)
_MOST_TITLE_ROWS = 20


def key_of(cell: str) -> str:
    """Without case, units and punctuation."""
    return re.sub(r"\(.*|\[.*|[\W_]", "", cell[:200].lower())


def roles_in(header: list[str]) -> dict[str, list[int]]:
    """For each role, the columns that have its most usual name."""
    keys, found = [key_of(cell) for cell in header[:1000]], {}
    for role, names in ROLES.items():
        if name := next((name for name in names if name in keys), None):
            found[role] = [column for column, key in enumerate(keys) if key == name]
    return found


def is_header(row: list[str]) -> bool:
    found = roles_in(row)
    return any(set(needed) <= found.keys() for needed in NEEDS)


def without_title(table: Table) -> Table:
    """Drops the rows above a known header, or else those that are a note in one cell."""
    top = [table.row(index) for index in range(min(len(table), _MOST_TITLE_ROWS))]
    for index, row in enumerate(top):
        filled = [cell for cell in row if cell]
        if is_header(row):
            return table.below(index)
        if any(map(is_number, filled)) and len(filled) > 1:
            break
    for index, row in enumerate(top):
        filled = [cell for cell in row if cell]
        if len(filled) > 1 or any(map(is_number, filled)) or index + 1 == len(top):
            return table.below(index)
    return table


def chosen(header: list[str], columns: Mapping[str, str | int]) -> dict[str, list[int]]:
    """The columns that the user names, by their headers or by their numbers from 1."""
    found = {}
    for given, column in columns.items():
        role = next(
            (role for role, names in ROLES.items() if key_of(str(given)) in names[:2]), None
        )
        if role is None:
            raise ValueError(
                f"--columns has the role {given!r}, but the roles are {', '.join(ROLES)}"
            )
        found[role] = [
            k
            for k, cell in enumerate(header)
            if cell.lower() == str(column).strip().lower() and not is_number(cell)
        ]
        if not found[role] and str(column).isdecimal() and 0 < int(column) <= len(header):
            found[role] = [int(column) - 1]
        if not found[role]:
            raise ValueError(f"--columns names {column!r}, but the first row is {header[:20]}")
    return found
