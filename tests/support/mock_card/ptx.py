"""Reads PTX text into functions, variables and statements."""

import functools
import re
from typing import NamedTuple

_COMMENT = re.compile(r"//[^\n]*")
_FUNCTION = re.compile(
    r"\.(?P<kind>entry|func)\s*(?:\((?P<results>[^)]*)\))?\s*(?P<name>[\w$]+)"
    r"\s*(?:\((?P<parameters>[^)]*)\))?(?P<directives>[^{;]*)(?P<opening>[{;])"
)
_VARIABLE = re.compile(
    r"(?P<external>\.extern\s+)?\.(?P<space>global|const|shared|local|param)\s+"
    r"(?:\.align\s+(?P<align>\d+)\s+)?(?:\.v(?P<width>\d)\s+)?\.[a-z](?P<bits>\d+)\s+"
    r"(?:\.ptr\s*(?:\.(?!align)\w+\s*)?(?:\.align\s+\d+\s+)?)?"
    r"(?P<name>[\w$%]+)(?P<shape>(?:\[\d*\])*)(?:\s*=\s*(?P<values>[^;]*))?"
)
_STATEMENT = re.compile(
    r"\s*(?:(?P<brace>[{}])|(?P<label>[\w$]+)\s*:|\.loc\s[^\n]*"
    r"|(?:@(?P<guard>\S+)\s+)?(?P<opcode>[\w.:]+)(?P<operands>[^;]*);)"
)
_OPERAND = re.compile(r"\{[^}]*\}|\([^)]*\)|\[[^\]]*\]|[^,\s]+(?:\s*\|\s*[^,\s]+)?")
_LITERAL = re.compile(r"0[fFdD]([0-9a-fA-F]{8,16})|(-?(?:0[xX][0-9a-fA-F]+|\d+))U?")


class Variable(NamedTuple):
    name: str
    space: str
    size: int
    align: int
    item_size: int
    values: list
    external: bool


class Statement(NamedTuple):
    """An instruction, a directive or a brace. A label has the opcode ":"."""

    line: int
    guard: str | None
    opcode: str
    operands: str


class Function:
    def __init__(self, header, body, line):
        self.name, self.is_kernel = header["name"], header["kind"] == "entry"
        self.results = variables(header["results"] or "")
        self.parameters = variables(header["parameters"] or "")
        self.directives = header["directives"]
        self._body, self._line = body, line

    @functools.cached_property
    def statements(self):
        found, line, counted = [], self._line, 0
        for match in _STATEMENT.finditer(self._body):
            brace, label, guard, opcode, operands = match.groups()
            if brace:
                found.append(Statement(line, None, brace, ""))
            elif label or opcode:
                start = match.start("label" if label else "opcode")
                line += self._body.count("\n", counted, start)
                counted = start
                found.append(Statement(line, guard, opcode or ":", label or operands.strip()))
        return found


class Module:
    def __init__(self, text):
        self.text, self.functions = text, {}
        self.capability = int(re.search(r"\.target\s+sm_(\d+)", text)[1])
        code, outside, position = _COMMENT.sub("", text), [], 0
        while header := _FUNCTION.search(code, position):
            outside.append(code[position : header.start()])
            position = start = header.end()
            if header["opening"] == "{":
                position = _end_of_block(code, start)
                line = 1 + code.count("\n", 0, start)
                self.functions[header["name"]] = Function(header, code[start : position - 1], line)
        outside.append(code[position:])
        self.variables = {variable.name: variable for variable in variables(";".join(outside))}

    @functools.cached_property
    def lines(self):
        return self.text.split("\n")

    def line(self, number):
        return " ".join(self.lines[number - 1].split())


def variables(text):
    found = []
    for match in _VARIABLE.finditer(text):
        values = re.findall(r"[^\s,{}]+", match["values"] or "")
        item_size = int(match["bits"]) // 8
        size = unit = item_size * int(match["width"] or 1)
        for length in re.findall(r"\[(\d*)\]", match["shape"]):
            size *= int(length or len(values))
        align, external = int(match["align"] or unit), bool(match["external"])
        found.append(
            Variable(match["name"], match["space"], size, align, item_size, values, external)
        )
    return found


def split_operands(text):
    return _OPERAND.findall(text)


def elements(operand):
    """The parts of a vector `{a, b}`, a list `(a, b)` or a pair `a|b`."""
    return re.findall(r"[^\s,|(){}]+", operand)


def literal(text):
    """The bits of a number, or None for a name."""
    if not (match := _LITERAL.fullmatch(text)):
        return None
    return int(match[1], 16) if match[1] else int(match[2], 0) % 2**64


def _end_of_block(code, start):
    depth = 1
    for brace in re.compile(r"[{}]").finditer(code, start):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            return brace.end()
    raise ValueError("a function's body is not closed")
