"""Lays out one kernel for the interpreter, with the functions that it calls pasted in."""

import itertools
import re
import struct
from dataclasses import dataclass

import numpy as np

from tests.support.mock_card import interpreter as machine
from tests.support.mock_card import ptx
from tests.support.mock_card.flow import post_dominators
from tests.support.mock_card.lowering import SCRATCH, Step, UnsupportedError, lowered, opcode_of

_INSTRUCTION = struct.Struct(machine.INSTRUCTION_FORMAT)
_COOPERATIVE = {"bar", "barrier", "shfl", "vote", "redux", "match"}
_TRAP, _LACKING = Step("trap"), Step("trap", mode=1)


@dataclass(frozen=True)
class Program:
    code: np.ndarray
    lines: np.ndarray
    constants: np.ndarray
    row_count: int
    # The offset and the size of each.
    parameters: list
    argument_bytes: int
    frame_bytes: int
    local_bytes: int
    static_bytes: int
    dynamic_offset: int
    cooperates: bool


class Segment:
    """Hands out offsets in one state space."""

    def __init__(self):
        self.size = 0

    def place(self, size, align):
        offset = -(-self.size // align) * align
        self.size = offset + size
        return offset


@dataclass(slots=True)
class Entry:
    step: Step
    rows: list
    line: int
    guard: int
    flags: int
    # Where a branch goes.
    label: object = None


class Scope:
    """The names of one pasted copy of a function."""

    def __init__(self, function, rows, caller):
        self.function, self.rows, self.caller = function, rows, caller
        self.registers, self.tables = set(), {}
        # For each open brace, the rows that its own registers hide.
        self.hidden = []

    def label(self, name):
        return self, name

    def is_inside(self, function):
        return self.function is function or (self.caller and self.caller.is_inside(function))


class Assembler:
    def __init__(self, module, addresses):
        """`addresses` says where the module's global and constant variables lie."""
        self._module, self._addresses = module, addresses
        names = (*machine.SPECIAL_ROWS, *SCRATCH)
        self._fixed_rows = {name: row for row, name in enumerate(names)}
        self._row_count = len(names)
        self._constants, self._variables = {}, {}
        self._entries, self._labels = [], {}
        self._frame, self._shared = Segment(), Segment()
        self._local_bytes, self._cooperates = 0, False
        self._dynamic_row, self._dynamic_align = self._new_row(), 16

    def assemble(self, kernel):
        arguments, rows, parameters = Segment(), {}, []
        for parameter in kernel.parameters:
            offset = arguments.place(parameter.size, parameter.align)
            parameters.append((offset, parameter.size))
            rows[parameter.name] = self._constant(machine.ARGUMENTS << machine.SPACE_SHIFT | offset)
        self._paste(kernel, rows, None)
        self._labels["exit"] = len(self._entries)
        self._entries.append(Entry(Step("exit"), [], self._entries[-1].line, 0, machine.FREE))

        static_bytes = self._shared.size
        dynamic_offset = self._shared.place(0, self._dynamic_align)
        constants = [(row, value) for value, row in self._constants.items()]
        constants.append((self._dynamic_row, machine.SHARED_START + dynamic_offset))
        return Program(
            code=self._encoded(),
            lines=np.array([entry.line for entry in self._entries]),
            constants=np.array(constants, np.uint64),
            row_count=self._row_count,
            parameters=parameters,
            argument_bytes=arguments.size,
            frame_bytes=self._frame.size,
            local_bytes=self._local_bytes,
            static_bytes=static_bytes,
            dynamic_offset=dynamic_offset,
            cooperates=self._cooperates,
        )

    def _paste(self, function, parameters, caller):
        scope = Scope(function, self._fixed_rows | parameters, caller)
        label = None
        for statement in function.statements:
            if statement.opcode == ":":
                label = statement.operands
                self._labels[scope.label(label)] = len(self._entries)
            elif statement.opcode == "{":
                scope.hidden.append({})
            elif statement.opcode == "}":
                scope.rows.update(scope.hidden.pop())
            elif statement.opcode == ".branchtargets":
                scope.tables[label] = ptx.elements(statement.operands)
            elif statement.opcode[0] == ".":
                self._declare(scope, statement)
            else:
                try:
                    self._translate(scope, statement)
                except UnsupportedError:
                    # It is a fault only if it is reached.
                    self._emit(scope, statement._replace(guard=None), [_LACKING])
        self._labels[scope.label("return")] = len(self._entries)

    def _declare(self, scope, statement):
        if statement.opcode.startswith(".reg"):
            for name in re.findall(r"(?<![.\w<])[%\w$]+", statement.operands):
                if scope.hidden:
                    scope.hidden[-1][name] = scope.rows.pop(name, None)
                scope.registers.add(name)
            return
        for variable in ptx.variables(f"{statement.opcode} {statement.operands}"):
            scope.rows[variable.name] = self._address(variable, statement.line)

    def _translate(self, scope, statement):
        opcode, operands = opcode_of(statement.opcode), ptx.split_operands(statement.operands)
        verb = opcode.words[0]
        if verb in ("bra", "ret", "exit"):
            label = "exit" if verb == "exit" else scope.label(operands[0] if operands else "return")
            self._emit(scope, statement, [Step("bra")], label)
        elif statement.guard and verb in (*_COOPERATIVE, "call", "trap", "brx"):
            # The interpreter takes no guard on these, so a branch goes around them.
            guard, after = statement.guard, object()
            opposite = statement._replace(guard=guard[1:] if guard[0] == "!" else f"!{guard}")
            self._emit(scope, opposite, [Step("bra", flags=machine.FREE)], after)
            try:
                self._translate(scope, statement._replace(guard=None))
            finally:
                self._labels[after] = len(self._entries)
        elif verb == "call":
            self._call(scope, statement, operands)
        elif verb == "brx":
            self._switch(scope, statement, *operands)
        elif verb == "trap":
            self._emit(scope, statement, [_TRAP])
        else:
            self._cooperates |= verb in _COOPERATIVE or opcode.space == machine.SHARED
            self._emit(scope, statement, lowered(opcode, operands), flags=opcode.double)

    def _call(self, scope, statement, operands):
        results = ptx.elements(operands.pop(0)) if operands[0][0] == "(" else []
        name, arguments = operands[0], ptx.elements(operands[1]) if operands[1:] else []
        if name == "__assertfail":
            self._emit(scope, statement, [_TRAP])
            return
        callee = self._module.functions.get(name)
        if callee is None or scope.is_inside(callee):
            raise UnsupportedError
        self._emit(scope, statement, [Step("nop")])
        pairs = zip(callee.results + callee.parameters, results + arguments, strict=True)
        self._paste(callee, {own.name: self._row(scope, given) for own, given in pairs}, scope)

    def _switch(self, scope, statement, index, table):
        *cases, last = scope.tables[table]
        for number, case in enumerate(cases):
            test = Step("setp.u32", (SCRATCH[0], index, str(number), "2"), machine.FREE)
            self._emit(scope, statement, [test])
            chosen = statement._replace(guard=SCRATCH[0])
            self._emit(scope, chosen, [Step("bra", flags=machine.FREE)], scope.label(case))
        self._emit(scope, statement, [Step("bra")], scope.label(last))

    def _emit(self, scope, statement, steps, label=None, flags=0):
        guard = 0
        if statement.guard:
            guard = self._row(scope, statement.guard.lstrip("!"))
            flags |= machine.NEGATED_GUARD * (statement.guard[0] == "!")
        for step in steps:
            rows = [self._row(scope, operand) for operand in step.operands]
            own = flags | step.flags | machine.FREE * (step is not steps[-1])
            self._entries.append(Entry(step, rows, statement.line, guard, own, label))

    def _row(self, scope, operand):
        row = scope.rows.get(operand)
        if row is None:
            row = scope.rows[operand] = self._first_use(scope, operand)
        return row

    def _first_use(self, scope, operand):
        if operand.rstrip("0123456789") in scope.registers or operand in scope.registers:
            return self._new_row()
        if (value := 32 if operand == "WARP_SZ" else ptx.literal(operand)) is not None:
            return self._constant(value)
        if operand in self._addresses:
            return self._constant(self._addresses[operand])
        if operand in self._module.variables:
            return self._address(self._module.variables[operand], 0)
        raise UnsupportedError

    def _address(self, variable, line):
        """The row with a shared or local variable's address. Copies of a function share it."""
        if variable.external:
            self._dynamic_align = max(self._dynamic_align, variable.align)
            return self._dynamic_row
        key = variable.name, line
        if key not in self._variables:
            if variable.space == "shared":
                offset = machine.SHARED_START + self._shared.place(variable.size, variable.align)
            else:
                offset = self._frame.place(variable.size, variable.align)
                self._local_bytes += variable.size * (variable.space == "local")
            self._variables[key] = self._constant(offset)
        return self._variables[key]

    def _constant(self, value):
        if value not in self._constants:
            self._constants[value] = self._new_row()
        return self._constants[value]

    def _new_row(self):
        self._row_count += 1
        return self._row_count - 1

    def _rejoins(self):
        """For each branch, the instruction at which its lanes meet again."""
        entries, end = self._entries, len(self._entries) - 1
        nodes = {end, *self._labels.values()}
        nodes.update(k for k, entry in enumerate(entries) if entry.step.name in ("bra", "trap"))
        nodes.update(k + 1 for k, entry in enumerate(entries) if entry.step.name == "bra")
        ordered, successors = sorted(nodes), {end: []}
        for node, following in itertools.pairwise(ordered):
            entry = entries[node]
            if entry.step.name == "bra":
                successors[node] = [self._labels[entry.label], *[following] * bool(entry.guard)]
            else:
                successors[node] = [] if entry.step.name == "trap" else [following]
        return post_dominators(successors, end)

    def _encoded(self):
        numbers, rejoins, code = machine.operations(), self._rejoins(), bytearray()
        for place, entry in enumerate(self._entries):
            step = entry.step
            code += _INSTRUCTION.pack(
                *(numbers[step.name], entry.line, entry.guard, entry.flags, step.mode, step.width),
                step.target if entry.label is None else self._labels[entry.label],
                rejoins.get(place, machine.NOWHERE),
                *entry.rows,
                *[0] * (machine.OPERANDS - len(entry.rows)),
                step.offset,
            )
        return np.frombuffer(code, np.uint64).copy()
