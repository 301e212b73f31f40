"""A result as the command prints it, and as `--output` saves it."""

import csv
import io
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gpuanneal import files
from gpuanneal.formats import highs, opb, tsplib, wcnf
from gpuanneal.problems import QAP, TSP, Model, Problem
from gpuanneal.result import Result
from gpuanneal.spaces import Permutation
from gpuanneal.stop_reason import StopReason

# A spreadsheet takes a cell that starts with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def facts(result: Result) -> dict[str, Any]:
    problem = result.problem
    return {
        "problem": type(problem).__name__,
        "objective": result.objective,
        "solution": problem.solution(result.best_state),
        **({"names": list(problem.names)} if problem.names else {}),
        **problem.remarks(result.best_state),
        "backend": result.backend,
        "seed": result.seed,
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 6),
        "stop_reason": result.stop_reason,
    }


def show(result: Result) -> None:
    for name, value in facts(result).items():
        if isinstance(value, dict):
            if not value:
                continue
            value = [{"name": key, "value": item} for key, item in value.items()]
        if isinstance(value, list):
            tabular = bool(value) and isinstance(value[0], dict)
            words = (" ".join(map(_shown, v.values())) if tabular else _shown(v) for v in value)
            value = (f"\n{'':13}" if tabular else " ").join(words)
        print(f"{name.replace('_', ' '):<12} {value}")


def check(path: str, problem: Problem) -> None:
    suffix = Path(path).suffix.lower()
    if suffix not in (*_WRITERS, ".npz"):
        raise ValueError(f"--output must end in one of {', '.join(_WRITERS)}, .npz: {path}")
    if suffix == ".tour" and not isinstance(problem, TSP):
        raise ValueError(f"--output {path} needs a tour, but this is a {type(problem).__name__}")
    if suffix == ".sol" and not isinstance(problem, Model):
        raise ValueError(f"--output {path} needs a model, but this is a {type(problem).__name__}")
    files.check_writable("--output", path)


def save(result: Result, path: str) -> None:
    if Path(path).suffix.lower() == ".npz":
        result.save(path)
        return
    with files.replacing("--output", path) as file:
        file.write(_WRITERS[Path(path).suffix.lower()](result).encode())


def _shown(value: Any) -> str:
    """A name with a space or a control character is quoted, so that it cannot steer a terminal."""
    plain = not isinstance(value, str) or (value.isprintable() and " " not in value)
    return str(value) if plain else repr(value)


def _rows(result: Result) -> list[dict[str, Any]]:
    problem = result.problem
    solution, names = problem.solution(result.best_state), problem.names or problem.labels
    if solution and isinstance(solution[0], dict):
        return solution
    if isinstance(problem.space, Permutation) and not isinstance(problem, QAP):
        return [{"position": k, "name": names[item]} for k, item in enumerate(solution)]
    return [{"name": name, "value": value} for name, value in zip(names, solution, strict=False)]


def _as_csv(result: Result) -> str:
    rows, text = _rows(result), io.StringIO()
    writer = csv.writer(text)
    writer.writerow(rows[0] if rows else ("name", "value"))
    writer.writerows(map(_inert, row.values()) for row in rows)
    # Without the mark, spreadsheets take other letters for a legacy code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def _inert(cell: Any) -> Any:
    formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if formula else cell


def _as_solution(result: Result) -> str:
    """In the form that the tools of the model's format read."""
    model = result.problem
    assert isinstance(model, Model)
    values, format = model.values_of(result.best_state), model.formulation.format
    if format in ("mps", "lp"):
        return highs.solution_text(model.labels, values, result.objective)
    status = "OPTIMUM FOUND" if result.stop_reason is StopReason.OPTIMAL else "SATISFIABLE"
    # The competitions' `o` line claims a solution, so an infeasible state gets none.
    head = f"o {result.objective}\ns {status}\n" if result.feasible else "s UNKNOWN\n"
    line = opb.value_line(model.labels, values) if format == "opb" else wcnf.value_line(values)
    return f"{head}{line}\n"


_WRITERS: dict[str, Callable[[Result], str]] = {
    ".csv": _as_csv,
    ".json": lambda result: json.dumps(facts(result)) + "\n",
    ".sol": _as_solution,
    ".tour": lambda result: tsplib.tour_text(result.best_state, result.objective),
}
