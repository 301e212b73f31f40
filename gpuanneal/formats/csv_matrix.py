"""A distance matrix in a table, with or without labels."""

import warnings

import numpy as np

from gpuanneal.formats.options import Options
from gpuanneal.formats.table import Table, is_number
from gpuanneal.problems import TSP

_NOTHING = "", "-", "–", "—", "x", "na", "n/a", "nan", "inf", "infinity", "∞"


def labels_of(table: Table) -> tuple[bool, bool] | None:
    """Whether it has a header and a column of labels, or None if it is not square."""
    rows, width, top = len(table), len(table.columns), table.row(0)
    wordy = [not is_number(cell) and cell.lower() not in _NOTHING for cell in top]
    if rows == width + 1:
        return True, False
    if rows + 1 == width:
        return (False, True) if not any(wordy[1:]) else None
    if rows != width or rows < 2:
        return None
    # An empty corner is a label's if the rest of the diagonal is filled.
    labelled = any(wordy) or (not top[0] and is_number(table.columns[1][1]))
    return labelled, labelled


def is_evident(table: Table) -> bool:
    """Whether it can hardly be anything else: it is wide, or its diagonal is empty."""
    if (labels := labels_of(table)) is None or len(table) - labels[0] < 2:
        return False
    columns = table.columns[labels[1] :]
    diagonal = (column[k + labels[0]].strip() for k, column in enumerate(columns))
    return len(columns) > 4 or all(
        cell.lower() in _NOTHING or not cell.strip("0.,") for cell in diagonal
    )


def read(table: Table, options: Options) -> TSP:
    has_header, has_names = labels_of(table) or (False, False)
    across, body = table.row(0)[has_names:], table.below(has_header)
    if has_header and has_names and table.row(0)[0] and not across[-1]:
        across = table.row(0)[:-1]  # a header without a corner
    down = [cell.strip() for cell in body.columns[0]]
    columns = body.columns[has_names:]
    if has_header and has_names and across != down:
        if sorted(across) != sorted(down):
            odd = next(iter(sorted(set(across) ^ set(down))), "a repeated one")
            raise table.line(0).error(f"rows and columns must have the same labels: see {odd!r}")
        columns = [columns[across.index(name)] for name in down]
    size = len(columns)
    empty = np.array(
        [[cell.strip().lower() in _NOTHING for cell in column] for column in columns]
    ).T
    np.fill_diagonal(empty, False)
    # A triangle that is left out mirrors the other. Any other cell without a number is no road.
    lower = np.tri(size, k=-1, dtype=bool)
    blank = np.zeros_like(empty)
    blank[empty] = [not columns[k][row].strip() for row, k in np.argwhere(empty).tolist()]
    mirrored = size > 2 and (blank[lower].all() or blank.T[lower].all())
    missing = empty & empty.T if mirrored else empty
    for k, column in enumerate(columns):
        for row in (k, *np.flatnonzero(empty[:, k])):
            column[row] = "0"
    named = {f"the distance in column {k + 1 + has_names}": c for k, c in enumerate(columns)}
    matrix = np.column_stack(body.numbers(named, options.decimal))
    matrix = matrix + matrix.T if mirrored else matrix
    # A row that was cut short looks like this, and is seldom meant.
    for row in np.flatnonzero((missing & blank & ~missing.T).any(axis=1))[:1]:
        remark = "an empty cell is read as a missing road, though the way back has a distance"
        warnings.warn(str(body.line(row).error(remark)), stacklevel=2)
    names = down if has_names else across if has_header else None
    distances = np.where(missing, np.inf, matrix) if missing.any() else matrix
    return TSP(distances=distances, names=names, **options.for_tour())
