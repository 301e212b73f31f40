"""A cover of a million entries, from arrays and from each format: time to load, and peak memory."""

import tempfile
from pathlib import Path

import highspy
import numpy as np
from common import PEAK_MEGABYTES, arguments, in_new_process, table
from scipy import sparse

arguments(__doc__)
SIZE, PER_ROW = 100_000, 10
CODE = """
import time, numpy as np, gpuanneal as ga
from scipy import sparse
began = time.perf_counter()
model = {load}
loaded = time.perf_counter() - began
result = ga.solve(model, time_limit=4, seed=1)
assert result.feasible
print(loaded, result.history.seconds[0], {peak})
"""


def write_files(folder):
    draw = np.random.default_rng(0).integers
    costs, covers = draw(1, 100, SIZE), draw(1, SIZE // PER_ROW, (SIZE, PER_ROW)).cumsum(axis=1)
    covers = (covers + np.arange(SIZE)[:, None]) % SIZE
    starts = PER_ROW * np.arange(SIZE + 1)
    matrix = sparse.csr_matrix((np.ones(covers.size), covers.ravel(), starts))
    sparse.save_npz(folder / "rows.npz", matrix, compressed=False)
    np.save(folder / "costs.npy", costs)

    rows, priced = (covers + 1).tolist(), list(enumerate(costs.tolist(), 1))
    lines = [f"min: {' '.join(f'+{cost} x{k}' for k, cost in priced)};"]
    lines += [f"{' '.join(f'+1 x{k}' for k in row)} >= 1;" for row in rows]
    (folder / "cover.opb").write_text("\n".join(lines))
    lines = [f"h {' '.join(map(str, row))} 0" for row in rows]
    (folder / "cover.wcnf").write_text("\n".join(lines + [f"{c} -{k} 0" for k, c in priced]))

    writer, ones, every = highspy.Highs(), np.ones(SIZE), np.arange(SIZE)
    writer.setOptionValue("output_flag", False)
    writer.addVars(SIZE, 0 * ones, ones)
    writer.changeColsCost(SIZE, every, costs)
    writer.changeColsIntegrality(SIZE, every, ones.astype(np.uint8))
    writer.addRows(SIZE, ones, np.inf * ones, matrix.nnz, starts, matrix.indices, matrix.data)
    for format in ("mps", "lp"):
        writer.writeModel(str(folder / f"cover.{format}"))


def row(name, load):
    loaded, set_up, megabytes = in_new_process(CODE.format(load=load, peak=PEAK_MEGABYTES))
    return name, f"{loaded:.1f}", f"{set_up:.1f}", f"{megabytes:.0f}"


with tempfile.TemporaryDirectory() as name:
    write_files(folder := Path(name))
    costs, rows = (repr(str(folder / file)) for file in ("costs.npy", "rows.npz"))
    constraints = f"(sparse.load_npz({rows}), 1, np.inf)"
    loads = {"arrays": f"ga.problems.Model(np.load({costs}), constraints={constraints})"}
    for format in ("mps", "lp", "opb", "wcnf"):
        loads[format] = f"ga.load({str(folder / f'cover.{format}')!r})"
    table(
        ["from", "seconds to load", "to the first step", "peak MB"],
        (row(*item) for item in loads.items()),
    )
