"""Brings a file that is not CSV to its format's own spelling. Every line keeps its number."""

import re
from dataclasses import replace

from gpuanneal.formats import spelling
from gpuanneal.formats.text import Text

_SPACED_NUMBERS = re.compile(r"[0-9],?[ \t;]+[-+]?[0-9]")
_REMARK = re.compile(r"\s*([#%]|c\s|comment\b|name\s*:|problem\s+instance)", re.I)
_MARKED_NUMBER = re.compile(
    r"(?<![^\s:;])[-+]?[0-9]+(?:[.,][0-9]+)+(?:[eE][-+]?[0-9]+)?(?![^\s,;])"
)
_WORD = re.compile("[A-Za-z]{2}")
_ONLY_NUMBERS = re.compile(r"[-+.,eE\s]*[0-9][-+.,0-9eE\s]*")
_MOST_TITLE_LINES = 10


def head_of(text: Text) -> Text:
    """Enough to find keywords in."""
    return replace(text, content=re.sub('[",;\xa0]', " ", text.content[: 2**16]))


def with_plain_separators(text: Text, decimal: str | None) -> Text:
    content = spelling.plain_characters(text.content).replace('"', " ")
    # A comma within brackets parts two coordinates.
    if ("," in content or decimal == ",") and not re.search(r"\(\s*[-+0-9]+\s*,", content):
        content = _without_commas(replace(text, content=content), decimal)
    return replace(text, content=content.replace(";", " "))


def _without_commas(text: Text, decimal: str | None) -> str:
    lines = text.content.split("\n")
    rows = [k for k, line in enumerate(lines) if not _REMARK.match(line)]
    # Where nothing else parts the numbers, the commas do.
    if any(_SPACED_NUMBERS.search(lines[k]) for k in rows if not _WORD.search(lines[k], 9)):
        words = (word for k in rows for word in _MARKED_NUMBER.findall(lines[k]))
        try:
            mark = decimal or spelling.decimal_mark(words, semicolons=";" in text.content)
        except spelling.AmbiguousNumberError as error:
            raise text.error(
                next(k + 1 for k in rows if error.word in lines[k]), str(error)
            ) from None
        for k in rows:
            lines[k] = _MARKED_NUMBER.sub(
                lambda m: spelling.with_decimal_point(m[0], mark), lines[k]
            )
    return "\n".join(lines).replace(",", " ")


def without_title(text: Text, begins: re.Pattern[str] = _ONLY_NUMBERS) -> Text:
    """Blanks the few lines above the first that `begins` matches. Comments stay."""
    titles: list[int] = []
    for line in text.lines():
        if begins.fullmatch(line.content):
            *head, rest = text.content.split("\n", line.number - 1)
            head = ["" if number in titles else old for number, old in enumerate(head, 1)]
            return replace(text, content="\n".join([*head, rest])) if titles else text
        titles += [line.number] * (line.content[0] not in "#%")
        if len(titles) > _MOST_TITLE_LINES:
            break
    return text
