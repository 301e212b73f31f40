"""Imports a heavy dependency when it is first needed."""

import importlib
from typing import Any


def require(module: str, purpose: str) -> Any:
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {package}, which cannot be imported ({error}). "
            f"Install it with: pip install {package}"
        ) from None


def preload(module: str) -> None:
    """Imports now what a search will need, so that no time limit has to count it."""
    importlib.import_module(module)
