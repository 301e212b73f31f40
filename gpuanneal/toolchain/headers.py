"""The text of the headers in `kernels/`."""

import functools
import re
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# The headers are inside an installed package, and beside it in a checkout.
KERNELS = _PACKAGE / "kernels" if (_PACKAGE / "kernels").is_dir() else _PACKAGE.parent / "kernels"
_INCLUDE = re.compile(r'#include "(.+)"')


@functools.cache
def _read(header: str) -> str:
    return (KERNELS / header).read_text(encoding="utf-8")


def inlined(header: str, seen: set[str]) -> str:
    """With includes resolved here, caches see every line and no compiler needs a search path."""
    if header in seen:
        return ""
    seen.add(header)
    lines = [f'#line 1 "{header}"']
    for number, line in enumerate(_read(header).splitlines(), 1):
        if included := _INCLUDE.match(line):
            lines += [inlined(included[1], seen), f'#line {number + 1} "{header}"']
        else:
            lines.append("" if line == "#pragma once" else line)
    return "\n".join(lines)
