"""TSPLIB 95 (Reinelt): symmetric and asymmetric tour problems, and tours."""

import re
from dataclasses import dataclass, field

import numpy as np

from gpuanneal.arrays import Array
from gpuanneal.formats.numbers import Numbers
from gpuanneal.formats.text import Line, Text
from gpuanneal.problems import TSP
from gpuanneal.problems.tours.metrics import TSPLIB_METRICS

MOST_CITIES, MOST_IN_MATRIX = 2**24, 2**14
_KEYS = (
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE"),
    *("EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
)
_SECTIONS = "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "TOUR_SECTION"
_KEYWORD = re.compile(r"\n[ \t]*([A-Za-z][A-Za-z_]*)[ \t]*:?")
_SIGNATURE = re.compile(r"^[ \t]*(DIMENSION|EDGE_WEIGHT_TYPE|TYPE)[ \t]*:", re.I | re.M)
# Each layout as a triangle read by rows: whether it is the upper, and whether with the diagonal.
_TRIANGLES = {
    f"{side}{'_DIAG' * diagonal}_{order}": ((side == "UPPER") == (order == "ROW"), diagonal)
    for side in ("UPPER", "LOWER")
    for diagonal in (False, True)
    for order in ("ROW", "COL")
}


@dataclass
class _Parts:
    """A file's keywords: the line and the value of each, and the numbers of each section."""

    text: Text
    lines: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, Numbers] = field(default_factory=dict)

    def line(self, key: str) -> Line:
        if key not in self.lines:
            raise self.text.ends_early(f"without {key}")
        return self.lines[key]

    def word(self, key: str) -> str:
        return [*self.line(key).content.upper().split(), ""][0]

    def section(self, key: str) -> Numbers:
        self.line(key)
        return self.sections[key]


def recognises(text: Text) -> bool:
    return bool(_SIGNATURE.search(text.content, 0, 2**16))


def read(text: Text) -> TSP:
    parts = _split(text)
    kind = parts.word("TYPE") if "TYPE" in parts.lines else "TSP"
    if kind not in ("TSP", "ATSP"):
        raise parts.line("TYPE").error(f"TYPE {kind} is not a tour problem: TSP and ATSP are read")
    for key, line in parts.lines.items():
        if key == "FIXED_EDGES_SECTION":
            raise line.error("fixed edges (FIXED_EDGES_SECTION) are not supported")
        if key not in _KEYS + _SECTIONS:
            raise line.error(f"{key} is not a keyword of a TSPLIB tour problem")
    metric, dimension = parts.word("EDGE_WEIGHT_TYPE"), parts.line("DIMENSION")
    most = MOST_IN_MATRIX if metric == "EXPLICIT" else MOST_CITIES
    size = dimension.integer(dimension.content, "DIMENSION", 1, most)
    if metric in TSPLIB_METRICS:
        axes = TSPLIB_METRICS[metric].axes or 2
        return TSP(_points(parts.section("NODE_COORD_SECTION"), size, axes), metric=metric)
    if metric != "EXPLICIT":
        raise parts.line("EDGE_WEIGHT_TYPE").error(
            f"EDGE_WEIGHT_TYPE {metric} is not supported. "
            f"These are: EXPLICIT, {', '.join(TSPLIB_METRICS)}"
        )
    problem = TSP(distances=_matrix(parts, size))
    if "DISPLAY_DATA_SECTION" in parts.sections:
        problem.drawn_at = _points(parts.section("DISPLAY_DATA_SECTION"), size, 2)
    return problem


def read_tour(text: Text) -> Array:
    """The cities of the first tour, counting from 0."""
    cities = _split(text).section("TOUR_SECTION").values
    return cities[: np.append(cities, -1).tolist().index(-1)] - 1


def tour_text(order: Array, length: float) -> str:
    head = f"NAME : tour\nCOMMENT : Length {length}\nTYPE : TOUR\nDIMENSION : {len(order)}"
    return "\n".join([head, "TOUR_SECTION", *map(str, (order + 1).tolist()), "-1", "EOF\n"])


def _split(text: Text) -> _Parts:
    parts, content, number, counted = _Parts(text), text.content, 1, 0
    # The newline in front shifts every offset by one.
    found = _KEYWORD.finditer("\n" + content)
    match = next(found, None)
    while match and (key := match[1].upper()) != "EOF":
        begin, following = match.end() - 1, next(found, None)
        end = following.start() if following else len(content)
        number, counted = number + content.count("\n", counted, begin), begin
        value, _, rest = content[begin : min(end, begin + 4096)].partition("\n")
        line = Line(text, number, value.strip())
        if key in parts.lines and key != "COMMENT":
            raise line.error(f"{key} is given twice")
        if key.endswith("_SECTION"):
            parts.sections[key] = Numbers(text, begin, end)
        elif key in _KEYS and rest.strip():
            raise text.error(number + 1, f"expected a keyword after {key}, or a section's name")
        # Words above the first keyword are a title.
        if parts.lines or key in _KEYS or key.endswith("_SECTION"):
            parts.lines[key] = line
        if len(parts.lines) > 64:
            break
        match = following
    return parts


def _points(section: Numbers, size: int, axes: int) -> Array:
    table = section.table(size, 1 + axes, f"a city's number and {axes} coordinates", "DIMENSION")
    numbers = table[:, 0] - (table[:, 0].min() != 0)
    order = numbers.argsort(kind="stable")
    for row in order[numbers[order] != np.arange(size)][:1]:
        raise section.line_of(row * (1 + axes)).error(
            f"cities must be numbered 1 to {size}, each once, but this is {table[row, 0]:.15g}"
        )
    return table[order, 1:]


def _matrix(parts: _Parts, size: int) -> Array:
    layout, section = parts.word("EDGE_WEIGHT_FORMAT"), parts.section("EDGE_WEIGHT_SECTION")
    what = f"{layout} of DIMENSION {size}"
    if layout == "FULL_MATRIX":
        return section.exactly(size * size, what).reshape(size, size)
    if layout not in _TRIANGLES:
        raise parts.line("EDGE_WEIGHT_FORMAT").error(
            f"EDGE_WEIGHT_FORMAT {layout} is not one of FULL_MATRIX, {', '.join(_TRIANGLES)}"
        )
    upper, diagonal = _TRIANGLES[layout]
    values = section.exactly(size * (size - 1) // 2 + size * diagonal, what)
    lower = np.tri(size, k=diagonal - 1, dtype=bool)
    matrix = np.zeros((size, size), values.dtype)
    matrix[lower.T if upper else lower] = values
    return np.asarray(matrix + matrix.T)
