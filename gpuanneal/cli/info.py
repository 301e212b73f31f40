"""`gpuanneal info`."""

import json
import platform
from argparse import Namespace
from typing import Any

from gpuanneal import __version__, backends
from gpuanneal.backends import auto, trial_records
from gpuanneal.backends.cuda import CudaBackend
from gpuanneal.errors import BackendUnavailableError
from gpuanneal.toolchain.compiler import cache_folder


def run(options: Namespace) -> int:
    found = {name: status(name) for name in backends.NAMES}
    usable = [name for name, state in found.items() if state["available"]]
    facts = {
        "version": __version__,
        "python": platform.python_version(),
        "cache": str(cache_folder()),
        "auto": usable[0],
    }
    rule = auto.RULE if usable[0] == "cuda" else ("with no usable GPU, every job takes the CPU",)
    trials = trial_records.every()
    if options.json:
        listed = [trial._asdict() for trial in trials]
        print(json.dumps({**facts, "backends": found, "rule": rule, "trials": listed}))
        return 0
    if usable[0] == "cuda":
        facts["auto"] = f"cuda or {usable[1]}"
    for name, value in facts.items():
        print(f"{name:<8} {value}")
    for line in rule:
        print(f"{'':<8} - {line}")
    for name, state in found.items():
        print(f"{name:<8} {'' if state['available'] else 'unavailable: '}{state['detail']}")
    if trials:
        print(f"trials   in million steps a second; delete {trial_records.folder()} to time afresh")
    for trial in trials:
        where = " ".join(filter(None, (trial.backend, trial.shape)))
        rate = f"{trial.steps_per_second / 1e6:.3g}"
        print(f"{rate:>8} {trial.job}: {where}, {trial.chains} chains, on {trial.hardware}")
    return 0


def status(name: str) -> dict[str, Any]:
    try:
        backend = backends.open_backend(name)
        if isinstance(backend, CudaBackend):
            backend.check()
        return {"available": True, "detail": backend.describe()}
    except BackendUnavailableError as error:
        return {"available": False, "detail": str(error)}
