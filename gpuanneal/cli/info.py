"""`gpuanneal info`."""

import json
import platform
from argparse import Namespace
from typing import Any

from gpuanneal import __version__, backends
from gpuanneal.errors import BackendUnavailableError
from gpuanneal.toolchain.compiler import cache_folder


def run(options: Namespace) -> int:
    found = {name: status(name) for name in backends.NAMES}
    facts = {
        "version": __version__,
        "python": platform.python_version(),
        "cache": str(cache_folder()),
        "auto": next(name for name, state in found.items() if state["available"]),
    }
    if options.json:
        print(json.dumps({**facts, "backends": found}))
        return 0
    for name, value in facts.items():
        print(f"{name:<8} {value}")
    for name, state in found.items():
        print(f"{name:<8} {'' if state['available'] else 'unavailable: '}{state['detail']}")
    return 0


def status(name: str) -> dict[str, Any]:
    try:
        return {"available": True, "detail": backends.open_backend(name).describe()}
    except BackendUnavailableError as error:
        return {"available": False, "detail": str(error)}
