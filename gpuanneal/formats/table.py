"""A CSV file as columns of cells, whatever parts them."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpuanneal import checks
from gpuanneal.arrays import Array
from gpuanneal.formats import spelling
from gpuanneal.formats.text import Line, Text

MOST_CELLS = 2**25
# In order of preference: a comma may also be a decimal mark.
_SEPARATORS = "\t;|,"
_SAMPLED_LINES = 60
_NUMBER = re.compile(r"\s*[-+]?[.,]?[0-9][0-9.,]*([eE][-+]?[0-9]+)?\s*")
_NOT_NUMERIC = re.compile(r"[^0-9eE.+\- \n]")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(spelling.plain_characters(cell)))


@dataclass(frozen=True)
class Table:
    text: Text
    separator: str
    columns: list[list[str]]
    # The line on which each row begins.
    lines: Sequence[int]

    @classmethod
    def of(cls, text: Text) -> "Table":
        """Without empty rows and columns. Short rows are filled up with empty cells."""
        separator = separator_of(text)
        columns, lines = _split_evenly(text, separator) or _parse(text, separator)
        return cls(text, separator, [c for c in columns if any(map(str.strip, c))], lines)

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, index: int) -> list[str]:
        return [column[index].strip() for column in self.columns]

    def below(self, rows: int) -> "Table":
        return replace(self, columns=[c[rows:] for c in self.columns], lines=self.lines[rows:])

    def line(self, row: int) -> Line:
        return Line(self.text, self.lines[row], "")

    def numbers(self, named: dict[str, list[str]], decimal: str | None) -> list[Array]:
        """Columns that share one decimal mark. Their names are for messages."""
        joined = {name: spelling.plain_characters("\n".join(c)) for name, c in named.items()}
        if decimal is None and any("," in cells for cells in joined.values()):
            words = (word for cells in joined.values() for word in cells.split())
            try:
                decimal = spelling.decimal_mark(words, semicolons=self.separator == ";")
            except spelling.AmbiguousNumberError as error:
                cells = next(cells for cells in joined.values() if error.word in cells)
                row = min(len(self) - 1, cells.count("\n", 0, cells.index(error.word)))
                raise self.line(row).error(str(error)) from None
        return [self._numbers(name, named[name], joined[name], decimal or ".") for name in named]

    def _numbers(self, name: str, cells: list[str], joined: str, mark: str) -> Array:
        if mark == "." or "." not in joined:
            joined = joined.replace(mark, ".")
            if not _NOT_NUMERIC.search(joined) and joined.count("\n") == len(cells) - 1:
                try:
                    values = np.fromiter(map(float, joined.split("\n")), float, len(cells))
                    if (np.abs(values) < 2**53).all():
                        return checks.finite_array(name, values)
                except ValueError:
                    pass  # the line is found below
        words = (spelling.plain_characters(cell).strip() for cell in cells)
        exact = [
            self.line(row).real(spelling.with_decimal_point(word, mark), name)
            for row, word in enumerate(words)
        ]
        return checks.finite_array(name, exact)


def separator_of(text: Text) -> str:
    """The one that gives the most rows the same count of cells, or else a space."""
    sample = [line.content for line in itertools.islice(text.lines(), _SAMPLED_LINES)]
    if sample and (declared := re.fullmatch(r'"?sep=(.)"?', sample[0], re.I)):
        return declared[1]
    sample = [re.sub(r'"[^"]*"', "", line) for line in sample]

    def agreement(separator: str) -> int:
        counts = Counter(line.count(separator) for line in sample if separator in line)
        return max(counts.values(), default=0)

    best = max(map(agreement, _SEPARATORS))
    return next(s for s in _SEPARATORS if agreement(s) >= 0.6 * best) if best else " "


def _split_evenly(text: Text, separator: str) -> tuple[list[list[str]], range] | None:
    """The quick way, for a file without quotes, blank rows or short rows."""
    content = text.content.rstrip("\n")
    if content.count(separator) + content.count("\n") > MOST_CELLS:
        raise text.error(None, f"there are more cells than the limit of {MOST_CELLS}")
    if '"' in content or separator == " " or re.search(r"\n[\s,;|]*(\n|$)", "\n" + content):
        return None
    rows, width = content.count("\n") + 1, content.partition("\n")[0].count(separator) + 1
    cells = content.replace("\n", f"{separator}\n{separator}").split(separator)
    if len(cells) != rows * (width + 1) - 1 or cells[width :: width + 1].count("\n") != rows - 1:
        return None
    return [cells[k :: width + 1] for k in range(width)], range(1, rows + 1)


def _parse(text: Text, separator: str) -> tuple[list[list[str]], list[int]]:
    reader = csv.reader(io.StringIO(text.content), delimiter=separator, skipinitialspace=True)
    columns: list[list[str]] = []
    lines: list[int] = []
    line = 1
    try:
        for row in reader:
            if "".join(row).strip():
                if len(row) != len(columns):
                    if (len(lines) + 1) * max(len(row), len(columns)) > MOST_CELLS:
                        raise text.error(
                            line, f"there are more cells than the limit of {MOST_CELLS}"
                        )
                    columns += [[""] * len(lines) for _ in row[len(columns) :]]
                    row += [""] * (len(columns) - len(row))
                for column, cell in zip(columns, row, strict=True):
                    column.append(cell)
                lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise text.error(line, f"{error}: is a quote left open?") from None
    return columns, lines
