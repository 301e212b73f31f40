"""`solve` on job shops, with CP-SAT beside it."""

import re
import sys
from pathlib import Path

import numpy as np
from common import arguments, gap, optima, table
from ortools.sat.python import cp_model

import gpuanneal as ga

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support.recounts import makespan_of


def statement(path):
    """For each job and operation, a dict from machines to durations. It is a second reader."""
    lines = [line for line in path.read_text().splitlines() if re.match(r"\s*\d", line)]
    (count, *more), *rows = ([int(float(word)) for word in line.split()] for line in lines)
    if len(rows) == 2 * count:
        rows = [np.ravel([rows[count + k], rows[k]], "F").tolist() for k in range(count)]
    elif len(more) == 2:
        return [
            [{next(row): next(row) for _ in range(next(row))} for _ in range(next(row))]
            for row in map(iter, rows)
        ]
    return [[{row[k]: row[k + 1]} for k in range(0, len(row), 2)] for row in rows]


def cp_sat(jobs, options):
    model, queues = cp_model.CpModel(), {}
    horizon = sum(max(choices.values()) for job in jobs for choices in job)
    makespan = model.new_int_var(0, horizon, "")
    for job in jobs:
        previous = 0
        for choices in job:
            start = model.new_int_var(0, horizon, "")
            model.add(start >= previous)
            chosen = {m: model.new_bool_var("") if len(choices) > 1 else True for m in choices}
            model.add_exactly_one(chosen.values())
            for machine, duration in choices.items():
                span = model.new_optional_fixed_size_interval_var(
                    start, duration, chosen[machine], ""
                )
                queues.setdefault(machine, []).append(span)
            previous = start + sum(chosen[machine] * choices[machine] for machine in choices)
        model.add(makespan >= previous)
    for spans in queues.values():
        model.add_no_overlap(spans)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = options.seconds
    solver.parameters.num_workers, solver.parameters.random_seed = options.workers, options.seed
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.objective_value if found else np.inf


def rows(options):
    folder, groups = options.data / "jobshop", {}
    for name, best in optima(folder).items():
        path = folder / name if (folder / name).exists() else folder / f"{name}.txt"
        problem, jobs = ga.load(path), statement(path)
        result = ga.solve(problem, time_limit=options.seconds, seed=options.seed)
        assert makespan_of(problem.schedule(result.best_state), jobs) == result.objective
        gaps, operations = (
            (gap(result.objective, best), gap(cp_sat(jobs, options), best)),
            sum(map(len, jobs)),
        )
        group = (
            "smaller"
            if operations < 200
            else "200 to 450 operations"
            if operations <= 450
            else "larger"
        )
        is_flexible = any(len(choices) > 1 for job in jobs for choices in job)
        groups.setdefault("flexible" if is_flexible else group, []).append(gaps)
        yield name, f"{len(jobs)} × {len(problem.machine_names)}", *(f"{g:.2f}" for g in gaps)
    for group, gaps in groups.items():
        yield f"**mean of {len(gaps)}: {group}**", "", *(f"{g:.2f}" for g in np.mean(gaps, 0))


if __name__ == "__main__":
    options = arguments(__doc__, seconds=10.0, seed=1, workers=2)
    table(("instance", "jobs × machines", "gap, %", "CP-SAT's gap, %"), rows(options))
