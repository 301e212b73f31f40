"""A table of a job shop's operations: job, machine and duration."""

import unicodedata
import warnings
from collections.abc import Hashable

import numpy as np

from gpuanneal.formats.csv_rows import Rows
from gpuanneal.formats.table import is_number
from gpuanneal.problems import JobShop


def read(rows: Rows) -> JobShop:
    """A job's operations go by their numbers if they have any, and otherwise by their rows.

    Rows of one job and one operation are a choice of machines.
    """
    jobs, machines, (durations,) = (
        _labels(rows, "job"),
        _labels(rows, "machine"),
        rows.numbers("duration"),
    )
    rows.refuse(durations < 0, "a duration must not be negative")
    steps: list[Hashable] = list(range(len(jobs)))
    is_numbered = "operation" in rows.roles and all(map(is_number, rows.cells("operation")))
    if "operation" in rows.roles:
        steps = rows.numbers("operation")[0].tolist() if is_numbered else _labels(rows, "operation")
    shop: dict[Hashable, dict[Hashable, dict[Hashable, float]]] = {job: {} for job in jobs}
    for row in np.argsort(np.array(steps), kind="stable") if is_numbered else range(len(jobs)):
        choices = shop[jobs[row]].setdefault(steps[row], {})
        # A word such as "drill" may come again later in a job.
        if machines[row] in choices or steps[row] != next(reversed(shop[jobs[row]])):
            raise rows.table.line(row).error(
                f"job {jobs[row]!r} already has an operation {steps[row]!r}. Number the "
                "operations, and repeat a number only for another machine that can do it"
            )
        choices[machines[row]] = durations.item(row)
    rows.warn_of_others("job", "operation", "machine", "duration")
    listed = [list(job.values()) for job in shop.values()]
    problem = JobShop(
        [[list(choices) for choices in job] for job in listed],
        [[list(choices.values()) for choices in job] for job in listed],
        names=list(shop),
    )
    if "operation" in rows.roles:
        problem.operation_names = [step for job in shop.values() for step in job]
    return problem


def _labels(rows: Rows, role: str) -> list[Hashable]:
    """Integers, if all are written as such."""
    cells = [unicodedata.normalize("NFC", cell.strip()) for cell in rows.cells(role)]
    rows.refuse(np.array([not cell for cell in cells]), f"the {role} is missing")
    spellings: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        key = unicodedata.normalize("NFKC", cell).casefold().rstrip(".")
        if (first := spellings.setdefault(key, cell)) != cell:
            remark = f"{cell!r} and {first!r} are read as two {role}s"
            warnings.warn(str(rows.table.line(cells.index(cell)).error(remark)), stacklevel=2)
            break
    if all(cell.isdecimal() and len(cell) < 19 and str(int(cell)) == cell for cell in cells):
        return list(map(int, cells))
    return list(cells)
