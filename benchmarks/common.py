"""What the benchmarks share: the data folder, timing and tables."""

import argparse
import csv
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from gpuanneal.toolchain.machine import processor, usable_cores

# An expression for `in_new_process`. Unlike ru_maxrss, it leaves out what the parent held.
PEAK_MEGABYTES = "int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) / 1024"


def arguments(description: str | None, **defaults: Any) -> argparse.Namespace:
    """Parses `--data`, and one option for each keyword."""
    parser = argparse.ArgumentParser(description=description)
    folder = os.environ.get("GPUANNEAL_DATA", Path(__file__).parents[2] / "shared" / "data")
    parser.add_argument("--data", type=Path, default=folder, help="the folder of instances")
    for name, default in defaults.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=type(default), default=default)
    parsed = parser.parse_args()
    print(f"{processor()[0]}, {usable_cores()} cores\n")
    return parsed


def optima(folder: Path) -> dict[str, float]:
    """The published values of a folder's instances. Ends the benchmark if they are absent."""
    if not (folder / "optima.tsv").exists():
        print(f"Skipped: no instances in {folder}. Name their folder with --data.")
        sys.exit(0)
    with (folder / "optima.tsv").open() as file:
        return {row["name"]: float(row["value"]) for row in csv.DictReader(file, delimiter="\t")}


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    value = call()
    return time.perf_counter() - began, value


def gap(found: Any, best: float) -> Any:
    """In percent; where the best is 0, the difference."""
    return 100 * abs(found / best - 1) if best else abs(found)


def in_new_process(code, **environment):
    """Runs code that prints one number, or several."""
    command, environment = [sys.executable, "-c", code], {**os.environ, **environment}
    numbers = [float(word) for word in subprocess.check_output(command, env=environment).split()]
    return numbers if len(numbers) > 1 else numbers[0]


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Prints Markdown, a row at a time."""
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
