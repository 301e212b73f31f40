"""Turns each PTX instruction that does not steer into operations of the interpreter.

A rule takes an opcode and its operands, and yields steps. Only the last step is counted.
"""

import functools
import re
from typing import NamedTuple

from tests.support.mock_card import interpreter as machine
from tests.support.mock_card.ptx import elements

# Registers for the rules' own use.
SCRATCH = TEMPORARY, NEGATION, CARRY, OLD_CARRY = "<temporary>", "<not>", "<carry>", "<old carry>"
_SPACES = {
    "global": machine.GLOBAL,
    "shared": machine.SHARED,
    "local": machine.LOCAL,
    "param": machine.PARAMETER,
    "const": machine.CONSTANT,
}
_ROUNDINGS = {"rz": 0, "rm": 1, "rp": 2}
_TO_INTEGER = {"rni", "rzi", "rmi", "rpi"}
_ORDERS = {"volatile", "relaxed", "acquire", "release", "acq_rel"}
# These change nothing here, or are read from `Opcode.words`.
_NOT_IN_NAMES = {"rn", "ftz", "approx", "full", "sync", "cta", "gpu", "sys"}
_NOT_IN_NAMES |= {*_ROUNDINGS, *_SPACES, *_ORDERS}
_UNTYPED = {
    "add",
    "sub",
    "neg",
    "mul.lo",
    "mad.lo",
    "and",
    "or",
    "xor",
    "not",
    "shl",
    "lop3",
    "bfi",
}
# A bit for each of less, equal, greater and unordered.
_RELATIONS = {"lt": 1, "eq": 2, "le": 3, "gt": 4, "ne": 5, "ge": 6}
_RELATIONS |= {f"{name}u": bits | 8 for name, bits in _RELATIONS.items()}
_RELATIONS |= {"lo": 1, "ls": 3, "hi": 4, "hs": 6, "num": 7, "nan": 8}


class UnsupportedError(Exception):
    pass


class Step(NamedTuple):
    name: str
    operands: tuple = ()
    flags: int = 0
    mode: int = 0
    width: int = 0
    target: int = 0
    offset: int = 0


class Opcode:
    def __init__(self, text):
        self.words = [word.split("::")[0] for word in text.split(".")]
        is_type = re.compile(r"[usbf]\d+|pred").fullmatch
        self.types = [word.replace("b", "u") for word in self.words if is_type(word)]
        self.type = self.types[0] if self.types else ""
        self.bits = int(self.type[1:]) if self.type[1:].isdigit() else 1
        self.is_real = self.type.startswith("f")
        self.stem = ".".join(w for w in self.words if w not in _NOT_IN_NAMES and not is_type(w))
        self.name = ".".join([self.stem, *self.types])
        self.space = self.choice(_SPACES, machine.GENERIC)
        self.rounding = self.choice(_ROUNDINGS, None)
        self.flush = machine.FLUSH * ("ftz" in self.words)
        self.rule = _RULES.get(self.words[0], _arithmetic)
        moves = self.words[0] in ("ld", "st", "mov", "selp")
        self.double = machine.DOUBLE * ("f64" in self.types and not moves)

    def choice(self, table, default):
        return next((table[word] for word in self.words if word in table), default)


opcode_of = functools.cache(Opcode)


def lowered(opcode, operands):
    steps = []
    for place, operand in enumerate(operands):
        if operand[0] == "!":
            steps.append(Step("not", (NEGATION, operand[1:])))
            operands[place] = NEGATION
    steps += opcode.rule(opcode, *operands)
    if any(step.name not in machine.operations() for step in steps):
        raise UnsupportedError
    return steps


def _real(opcode, name, *operands):
    if opcode.rounding is None:
        return Step(name, operands, opcode.flush)
    if name not in machine.operations():
        raise UnsupportedError
    target = machine.operations()[name]
    return Step("rounded", operands, opcode.flush, opcode.rounding, target=target)


def _arithmetic(opcode, result, *sources):
    if opcode.is_real:
        name = opcode.name.replace(".sat", "").replace("mad", "fma")
        yield _real(opcode, name, result, *sources)
        if "sat" in opcode.words:
            yield Step(f"sat.{opcode.type}", (result, result))
    elif opcode.stem in _UNTYPED:
        yield Step(opcode.stem, (result, *sources))
    elif "cc" in opcode.words or opcode.words[0] in ("addc", "subc", "madc"):
        yield from _with_carry(opcode, result, *sources)
    elif opcode.stem == "mad.hi":
        yield Step(f"mul.hi.{opcode.type}", (TEMPORARY, *sources[:2]))
        yield Step("add", (result, TEMPORARY, sources[2]))
    else:
        yield Step(opcode.name, (result, *sources))


def _with_carry(opcode, result, a, b, addend=None):
    if addend:
        yield Step(f"mul.hi.{opcode.type}" if "hi" in opcode.words else "mul.lo", (TEMPORARY, a, b))
        a, b = TEMPORARY, addend
    sign = "sub" if opcode.stem.startswith("sub") else "add"
    yield Step("mov", (OLD_CARRY, CARRY if opcode.words[0].endswith("c") else "0"))
    if "cc" in opcode.words:
        yield Step(f"{sign}.carry.u{opcode.bits}", (CARRY, a, b, OLD_CARRY))
    yield Step(sign, (result, a, b))
    yield Step(sign, (result, result, OLD_CARRY))


def _move(opcode, result, source):
    if opcode.bits > 64:
        raise UnsupportedError
    if source[0] == "{":
        parts = elements(source)
        bits = opcode.bits // len(parts)
        for k, part in enumerate(parts):
            yield Step("bfi", (TEMPORARY, part, TEMPORARY, str(k * bits), str(bits)))
        yield Step("mov", (result, TEMPORARY))
    elif result[0] == "{":
        parts = elements(result)
        for k, part in enumerate(parts):
            yield Step("shr.u64", (part, source, str(k * opcode.bits // len(parts))))
    else:
        yield Step("mov", (result, source))


def _select(opcode, *operands):
    yield Step("selp", operands)


def _compare(opcode, results, a, b, other=None):
    wanted = _RELATIONS[opcode.words[1]]
    for result, relation in zip(elements(results), (wanted, wanted ^ 15), strict=False):
        operands = TEMPORARY if other else result, a, b, str(relation)
        yield Step(f"setp.{opcode.type}", operands, opcode.flush)
        if other:
            yield Step(opcode.words[2], (result, TEMPORARY, other))


def _set(opcode, result, a, b):
    relation = str(_RELATIONS[opcode.words[1]])
    yield Step(f"setp.{opcode.types[1]}", (TEMPORARY, a, b, relation), opcode.flush)
    yield Step("selp", (result, "0f3F800000" if opcode.is_real else "-1", "0", TEMPORARY))


def _convert(opcode, result, source):
    if len(opcode.types) != 2:
        raise UnsupportedError
    to, given = opcode.types
    if to[0] != "f" and given[0] != "f":
        if "sat" in opcode.words:
            raise UnsupportedError
        # The result may go to a wider register, which is filled as the result's type says.
        if opcode.bits <= int(given[1:]):
            yield Step(f"extend.{to}", (result, source))
        else:
            yield Step(f"extend.{given}", (result, source))
            if to[0] == "u" and given[0] == "s" and opcode.bits < 64:
                yield Step(f"extend.{to}", (result, result))
        return
    for rounding in _TO_INTEGER.intersection(opcode.words):
        yield Step(f"{rounding}.{given}", (TEMPORARY, source), opcode.flush)
        source = TEMPORARY
    yield _real(opcode, f"cvt.{to}.{given}", result, source)
    if "sat" in opcode.words and opcode.is_real:
        yield Step(f"sat.{to}", (result, result))


def _convert_address(opcode, result, source):
    if opcode.space not in (machine.SHARED, machine.LOCAL):
        yield Step("mov", (result, source), machine.FREE)
    else:
        window = str(opcode.space << machine.SPACE_SHIFT)
        yield Step("sub" if "to" in opcode.words else "add", (result, source, window))


def _is_in_space(opcode, result, address):
    yield Step("shr.u64", (TEMPORARY, address, str(machine.SPACE_SHIFT)))
    yield Step("setp.u64", (result, TEMPORARY, str(opcode.space), str(_RELATIONS["eq"])))


def _access(opcode, name, address, operands, width=1):
    base, _, offset = address[1:-1].replace(" ", "").partition("+")
    flags = machine.ATOMIC * (not _ORDERS.isdisjoint(opcode.words))
    # On a card, parameters are operands of other instructions.
    flags |= machine.FREE * (opcode.space == machine.PARAMETER)
    if width > 4:
        raise UnsupportedError
    return Step(name, (base, *operands), flags, opcode.space, width, offset=int(offset or "0", 0))


def _load(opcode, results, address):
    results = elements(results)
    yield _access(opcode, f"ld.{opcode.type.replace('f', 'u')}", address, results, len(results))


def _store(opcode, address, values):
    values = elements(values)
    yield _access(opcode, f"st.u{opcode.bits}", address, values, len(values))


def _atomic(opcode, result, address, *values):
    yield _access(opcode, opcode.name.replace("red.", "atom."), address, (result, *values))


def _reduction(opcode, address, value):
    return _atomic(opcode, "_", address, value)


def _collective(opcode, results, *operands):
    *values, mask = operands
    result, predicate = [*elements(results), "_"][:2]
    yield Step(opcode.name, (mask, result, predicate, *values))


def _barrier(opcode, *operands):
    if "warp" in opcode.words:
        yield Step("bar.warp", operands)
    elif "red" in opcode.words and len(operands) == 3:
        tally = opcode.choice({"popc": 1, "and": 2, "or": 3}, 0)
        yield Step("bar", (operands[0], operands[2]), mode=tally)
    elif "sync" in opcode.words and len(operands) == 1:
        yield Step("bar")
    else:
        raise UnsupportedError


def _nothing(opcode, *operands):
    yield Step("nop")


_RULES = {
    "mov": _move,
    "selp": _select,
    "setp": _compare,
    "set": _set,
    "cvt": _convert,
    "cvta": _convert_address,
    "isspacep": _is_in_space,
    "st": _store,
    "atom": _atomic,
    "red": _reduction,
    **dict.fromkeys(("ld", "ldu"), _load),
    **dict.fromkeys(("shfl", "vote", "redux", "match"), _collective),
    **dict.fromkeys(("bar", "barrier"), _barrier),
    **dict.fromkeys(("membar", "fence", "prefetch", "nanosleep"), _nothing),
}
