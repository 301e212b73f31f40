"""The one place where a file becomes text and text becomes numbers."""

from __future__ import annotations

import codecs
import gzip
import io
import math
import os
import re
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from gpuanneal.errors import FormatError, MissingFileError

MOST_BYTES = 2**28
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Neither occurs in Western text that is stored a byte to a letter.
_UTF8_LETTER, _FOREIGN_WORD = re.compile(rb"[\xc2-\xc5][\x80-\xbf]"), re.compile(rb"[\xa1-\xff]{5}")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")
_REAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Line:
    """A line that is not blank, without the space around it."""

    text: Text
    number: int
    content: str

    @property
    def quoted(self) -> str:
        return _quoted(self.content)

    def error(self, complaint: str) -> FormatError:
        return self.text.error(self.number, complaint)

    def words(self, count: int, what: str) -> list[str]:
        words = self.content.split()
        if len(words) != count:
            raise self.error(f"expected {what}, found {self.quoted}")
        return words

    def real(self, word: str, what: str, least: float = -math.inf) -> float:
        """A finite number. An integer stays exact."""
        if not _REAL.fullmatch(word):
            raise self.error(f"{what} must be a number, not {_quoted(word)}")
        value = int(word) if _INTEGER.fullmatch(word) else float(word)
        if math.isinf(value) or (isinstance(value, int) and abs(value) >= 2**63):
            raise self.error(f"{what} is too large for 64 bits: {_quoted(word)}")
        if value < least:
            raise self.error(f"{what} must be at least {least}, not {word}")
        return value

    def integer(self, word: str, what: str, least: int, most: int) -> int:
        value = self.real(word, what)
        if value != int(value) or not least <= value <= most:
            raise self.error(f"{what} must be a whole number from {least} to {most}, not {word}")
        return int(value)


@dataclass(frozen=True)
class Text:
    """A file's content, with every line ending made a newline."""

    name: str
    content: str

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Text:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"path must be a file's name, not {path!r}")
        name = "standard input" if path == "-" else os.fsdecode(path)
        try:
            if path == "-":
                data = _unpacked(sys.stdin.buffer)
            else:
                with open(path, "rb") as file:
                    data = _unpacked(file)
            content = _decoded(data)
        except FileNotFoundError as error:
            raise MissingFileError(f"{name}: {error.strerror}") from None
        except (OSError, EOFError, zlib.error, ValueError) as error:
            raise FormatError(f"{name}: {getattr(error, 'strerror', None) or error}") from None
        return cls(name, content.replace("\r\n", "\n").replace("\r", "\n"))

    def lines(self) -> Iterator[Line]:
        for number, match in enumerate(_LINE.finditer(self.content), 1):
            if content := match[0].strip():
                yield Line(self, number, content)

    def first_line(self) -> Line:
        if (line := next(self.lines(), None)) is None:
            raise self.error(None, "the file is empty")
        return line

    def after(self, line: Line) -> int:
        """The offset at which the next line begins."""
        offset = 0
        for _ in range(line.number):
            offset = self.content.find("\n", offset) + 1 or len(self.content)
        return offset

    def line_at(self, offset: int) -> int:
        """The number of the line that holds this offset."""
        return self.content.count("\n", 0, offset) + 1

    def has_suffix(self, *suffixes: str) -> bool:
        return self.name.lower().removesuffix(".gz").endswith(suffixes)

    def error(self, line: int | None, complaint: str) -> FormatError:
        return FormatError(f"{self.name}{'' if line is None else f', line {line}'}: {complaint}")

    def ends_early(self, complaint: str) -> FormatError:
        return self.error(self.content.rstrip().count("\n") + 1, f"the file ends {complaint}")


def _quoted(content: str) -> str:
    return repr(content if len(content) <= 40 else content[:37] + "...")


def _unpacked(file: BinaryIO) -> bytes:
    data = _bounded(file)
    return _bounded(gzip.GzipFile(fileobj=io.BytesIO(data))) if data[:2] == b"\x1f\x8b" else data


def _bounded(file: BinaryIO | gzip.GzipFile) -> bytes:
    blocks = []
    for _ in range(MOST_BYTES // 2**20 + 1):
        blocks.append(file.read(2**20))
        if not blocks[-1]:
            return b"".join(blocks)
    raise ValueError(f"the content is larger than the limit of {MOST_BYTES // 2**20} MiB")


def _decoded(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data[:2] and len(data) % 2 == 0:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if _UTF8_LETTER.search(data):
            raise ValueError(
                f"it is partly UTF-8, but line {line} is not. Save it as UTF-8"
            ) from None
        if _FOREIGN_WORD.search(data):
            raise ValueError(
                f"line {line} is neither UTF-8 nor Windows-1252. Save it as UTF-8"
            ) from None
        return data.decode("cp1252", errors="replace")
