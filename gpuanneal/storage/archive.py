"""A tree of JSON values and arrays in one `.npz` file.

The member `header` is UTF-8 JSON. In it, `{"$array": name}` stands for another member.
"""

import json
import os
import zipfile
import zlib
from typing import Any

import numpy as np

from gpuanneal import files
from gpuanneal.errors import FormatError, MissingFileError

VERSIONS = {"checkpoint": 1, "result": 1}


def write(kind: str, path: files.PathLike, content: dict[str, Any]) -> None:
    arrays: dict[str, Any] = {}

    def stash(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        arrays[name := f"array{len(arrays)}"] = value
        return {"$array": name}

    tree = {"format": f"gpuanneal {kind}", "version": VERSIONS[kind], **content}
    header = np.frombuffer(json.dumps(tree, default=stash).encode(), np.uint8)
    with files.replacing(f"the {kind}", path) as file:
        np.savez(file, header=header, **arrays)


def read(kind: str, path: files.PathLike) -> dict[str, Any]:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's name, not {path!r}")
    name = os.fsdecode(path)
    try:
        with open(path, "rb") as file, np.lib.npyio.NpzFile(file) as members:
            header = members["header"].tobytes()
            _check_version(kind, name, json.loads(header))

            def unstash(tree: dict[str, Any]) -> Any:
                return members[tree["$array"]] if "$array" in tree else tree

            return dict(json.loads(header, object_hook=unstash))
    except FormatError:
        raise
    except FileNotFoundError as error:
        raise MissingFileError(f"{name}: {error.strerror}") from None
    except (*DAMAGE, OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise damaged(kind, path, error) from None


# What reading a tree of another shape raises.
DAMAGE = KeyError, IndexError, ValueError, TypeError, AttributeError


def damaged(kind: str, path: files.PathLike, error: Exception) -> FormatError:
    return FormatError(f"{os.fsdecode(path)} is truncated, corrupt or not a {kind} ({error})")


def _check_version(kind: str, name: str, tree: dict[str, Any]) -> None:
    if tree["format"] != f"gpuanneal {kind}":
        raise FormatError(f"{name} is not a {kind}, but a {tree['format']!r}")
    if tree["version"] > VERSIONS[kind]:
        raise FormatError(
            f"{name} has format version {tree['version']}, but this release reads up to "
            f"{VERSIONS[kind]}. Upgrade gpuanneal"
        )
