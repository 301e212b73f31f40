"""The commands that read a problem and search it."""

import json
from argparse import Namespace
from typing import Any

from gpuanneal import annealing, formats, moves, schedules
from gpuanneal.cli import named
from gpuanneal.result import Result


def anneal(options: Namespace) -> int:
    schedule = named.build("schedule", schedules, options.schedule)
    move = named.build("move", moves, options.move)
    problem = formats.load(options.file, options.format)
    result = annealing.anneal(
        problem, chains=options.chains, schedule=schedule, move=move, **_shared(options)
    )
    return _report(result, options)


def _shared(options: Namespace) -> dict[str, Any]:
    names = ("steps", "seed", "backend", "threads", "time_limit", "target", "progress")
    return {name: getattr(options, name) for name in names}


def _report(result: Result, options: Namespace) -> int:
    facts = {
        "problem": type(result.problem).__name__,
        "objective": result.objective,
        "solution": result.best_state.tolist(),
        "backend": result.backend,
        "seed": result.seed,
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 6),
        "stop_reason": result.stop_reason,
    }
    if options.json:
        print(json.dumps(facts))
    else:
        for name, value in facts.items():
            shown = " ".join(map(str, value)) if isinstance(value, list) else value
            print(f"{name.replace('_', ' '):<12} {shown}")
    return 130 if result.stop_reason == "interrupted" else 0
