"""Writes files so that a failure leaves the old content whole."""

import contextlib
import glob
import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]


def check_writable(what: str, path: PathLike) -> Path:
    """Raises now for a file that could not be written after a run."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{what} must be a file's name, not {path!r}")
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        problem = "it is not a regular file"
    elif not target.parent.is_dir():
        problem = "its folder does not exist"
    elif not os.access(target.parent, os.W_OK) or (
        target.exists() and not os.access(target, os.W_OK)
    ):
        problem = "permission is denied"
    else:
        return target
    raise ValueError(f"{what} cannot be written to {os.fsdecode(path)}: {problem}")


@contextlib.contextmanager
def replacing(what: str, path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole and on the disk."""
    target = check_writable(what, path)
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        reason = f"{what} could not be written to {os.fsdecode(path)}: {error.strerror}"
        raise OSError(reason) from None
    finally:
        draft.unlink(missing_ok=True)
    with contextlib.suppress(OSError):  # not every system can sync a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def remove_drafts(target: Path) -> None:
    """Clears away what a killed process left of its writes."""
    for draft in target.parent.glob(f".{glob.escape(target.name[:100])}.{'[0-9a-f]' * 8}.part"):
        with contextlib.suppress(OSError):
            draft.unlink()
