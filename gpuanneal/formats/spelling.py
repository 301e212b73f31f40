"""How people and spreadsheets write numbers."""

import re
from collections.abc import Iterable

_ODD_CHARACTERS = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": None})
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[{other}][0-9]*)?")
    for mark, other in (",.", ".,")
}


class AmbiguousNumberError(ValueError):
    def __init__(self, word: str) -> None:
        self.word = word
        super().__init__(
            f"{word!r} may have a decimal comma or a thousands separator. "
            "Say which mark is the decimal one, with --decimal , or --decimal ."
        )


def plain_characters(content: str) -> str:
    return content if content.isascii() else content.translate(_ODD_CHARACTERS)


def decimal_mark(words: Iterable[str], *, semicolons: bool) -> str:
    """Of a file with these numbers. Files that part their cells by semicolons use the comma."""
    commas = [word for word in words if "," in word or "." in word]
    dotted = any("," not in word or word.rfind(".") > word.rfind(",") for word in commas)
    commas = [word for word in commas if "," in word]
    if not all(map(_GROUPED[","].fullmatch, commas)):
        return ","
    if dotted or not commas or any(word.count(",") > 1 for word in commas):
        return "."
    if semicolons:
        return ","
    raise AmbiguousNumberError(commas[0])


def with_decimal_point(word: str, mark: str) -> str:
    """A word that is no number under this mark stays none."""
    other = "." if mark == "," else ","
    if other in word:
        if not _GROUPED[other].fullmatch(word):
            return f"{word} (where the decimal mark is {mark})".replace(" ", "_")
        word = word.replace(other, "")
    return word.replace(",", ".")
