"""Cycle-by-cycle simulation of an Amaranth design, far faster than Amaranth's own simulator.

The design's netlist, the one that becomes Verilog, is translated into steps for `machine`. Only
what the core uses is translated. The netlist classes are private to Amaranth 0.5; the tests hold
this simulation against Icarus Verilog, on every pin in every cycle.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from amaranth.hdl import Elaboratable, Fragment, Signal, _ir, _nir

from ppmrx.fpga.emulator.machine import WORD_BITS, Op, play_cycle

_SAME_OPERATORS = {
    "m": Op.SELECT,
    "&": Op.AND,
    "|": Op.OR,
    "^": Op.XOR,
    "+": Op.ADD,
    "-": Op.SUBTRACT,
    "==": Op.EQUAL,
    "u<": Op.LESS,
}


class Circuit:
    """A design with one clock, whose outputs come straight from registers.

    Attributes:
        words: Write an input, or read an output, at the index that `pins` gives for its name.
        tick: Call it for one rising edge of the clock.
    """

    def __init__(self, design: Elaboratable, ports: Sequence[Signal]) -> None:
        netlist = _ir.build_netlist(Fragment.get(design, None), ports=ports)
        program = _Translation(netlist)
        self.pins = program.pins
        words = np.array(program.words, dtype=np.uint64)
        for port in ports:
            words[self.pins[port.name]] = port.init
        self.words = words.data
        steps, registers = (np.array(x, np.uint32) for x in (program.steps, program.registers))
        self.tick = partial(play_cycle, steps, registers, words)


class _Translation:
    """Steps in the order of their dependencies. A value is the index of the word that holds it."""

    def __init__(self, netlist: Any) -> None:
        self.words: list[int] = []
        self.steps: list[tuple[int, ...]] = []
        self.registers: list[tuple[int, int, int]] = []
        self._cells = netlist.cells
        self._known: dict[object, int] = {}
        self._places: dict[int, tuple[int, int]] = {}
        self._widths: dict[int, int] = {}
        self.pins = {
            name: self._place(0, self._new_word(width), width, first)
            for name, (first, width) in netlist.top.ports_i.items()
        }
        self._translate_state()
        for name, nets in netlist.top.ports_o.items():
            self.pins[name] = self._value(nets)
            if all(self.pins[name] != register for register, *_ in self.registers):
                raise NotImplementedError(f"the output {name} is not a register")

    def _translate_state(self) -> None:
        held, memories = {}, {}
        for index, cell in enumerate(self._cells):
            if isinstance(cell, _nir.FlipFlop):
                width = len(cell.data)
                held[index] = self._place(index, self._new_word(width, cell.init), width)
            elif isinstance(cell, _nir.SyncReadPort) and not cell.transparent_for:
                held[index] = self._place(index, self._new_word(cell.width), cell.width)
            elif isinstance(cell, _nir.Memory):
                memories[index] = len(self.words)
                # The padding keeps every address inside the memory.
                self.words += [*cell.init, *[0] * ((1 << cell.depth.bit_length()) - cell.depth)]

        def address(port: Any) -> int:
            first = self._constant(memories[port.memory])
            return self._step(Op.ADD, WORD_BITS, first, self._value(port.addr))

        for index, word in held.items():
            cell = self._cells[index]
            if isinstance(cell, _nir.FlipFlop):
                following = self._value(cell.data)
            else:
                read = self._step(Op.LOAD, cell.width, address(cell))
                following = self._step(Op.SELECT, cell.width, self._value([cell.en]), read, word)
            self.registers.append((word, following, self._new_word(0)))
        # Writes come last, so that a read in the same cycle gives the old word.
        for cell in self._cells:
            if isinstance(cell, _nir.SyncWritePort):
                (enable,) = set(cell.en)
                data = self._value(cell.data)
                self._step(Op.STORE, 0, address(cell), data, self._value([enable]))

    def _translate_logic(self, index: int) -> None:
        cell = self._cells[index]
        if isinstance(cell, _nir.Operator):
            self._place(index, self._operator(cell), cell.width)
        elif isinstance(cell, _nir.Matches):
            (pattern,) = cell.patterns
            fixed = [
                (n, int(b)) for n, b in zip(cell.value, pattern[::-1], strict=True) if b != "-"
            ]
            tested = self._value([net for net, _ in fixed])
            wanted = self._constant(sum(bit << place for place, (_, bit) in enumerate(fixed)))
            is_bit_test = [bit for _, bit in fixed] == [1]
            matches = tested if is_bit_test else self._step(Op.EQUAL, 1, tested, wanted)
            self._place(index, matches, 1)
        elif isinstance(cell, _nir.PriorityMatch):
            still_open = self._value([cell.en])
            for bit, net in enumerate(cell.inputs):
                if bit:
                    earlier = self._value([_nir.Net.from_cell(index, bit - 1)])
                    still_open = self._step(Op.XOR, 1, still_open, earlier)
                self._place(index, self._both(still_open, self._value([net])), 1, bit)
        elif isinstance(cell, _nir.AssignmentList):
            self._place(index, self._assignments(cell), len(cell.default))
        else:
            raise NotImplementedError(f"cannot simulate {cell!r}")

    def _operator(self, cell: Any) -> int:
        name, width = cell.operator, cell.width
        operands = [self._value(nets) for nets in cell.inputs]
        zero = self._constant(0)
        match name, operands:
            case "~", [a]:
                return self._step(Op.XOR, width, a, self._constant((1 << width) - 1))
            case "b" | "r|", [a]:
                return a if len(cell.inputs[0]) == 1 else self._step(Op.LESS, 1, zero, a)
            case "!=", [a, b]:
                return self._step(Op.LESS, 1, zero, self._step(Op.XOR, WORD_BITS, a, b))
            case "u>", [a, b]:
                return self._step(Op.LESS, 1, b, a)
            case "<<", [a, b]:
                return self._step(Op.MERGE_SHIFTED, width, zero, a, b)
            case _, [_, _, *_] if name in _SAME_OPERATORS:
                return self._step(_SAME_OPERATORS[name], width, *operands)
        raise NotImplementedError(f"cannot simulate {cell!r}")

    def _assignments(self, cell: Any) -> int:
        width, result = len(cell.default), self._value(cell.default)
        for assignment in cell.assignments:
            assigned = self._value(assignment.value)
            if len(assignment.value) < width:
                others = (1 << width) - 1 ^ (1 << len(assignment.value)) - 1 << assignment.start
                kept = self._step(Op.AND, width, result, self._constant(others))
                start = self._constant(assignment.start)
                assigned = self._step(Op.MERGE_SHIFTED, width, kept, assigned, start)
            result = self._step(Op.SELECT, width, self._value([assignment.cond]), assigned, result)
        return result

    def _value(self, nets: Sequence[Any]) -> int:
        """Return the word that holds these nets, the first in its lowest bit."""
        zero = self._constant(0)
        result = self._constant(sum(net.const << i for i, net in enumerate(nets) if net.is_const))
        for position, word, first, count in self._runs(nets):
            if first or count < self._widths[word]:
                word = self._step(Op.SHIFT_RIGHT, count, word, self._constant(first))
            if result == zero and position == 0:
                result = word
            else:
                shift = self._constant(position)
                result = self._step(Op.MERGE_SHIFTED, len(nets), result, word, shift)
        return result

    def _runs(self, nets: Sequence[Any]) -> list[list[int]]:
        """Return position, word, first bit and length of each run of neighbouring bits."""
        runs: list[list[int]] = []
        for position, net in enumerate(nets):
            if net.is_const:
                continue
            if net not in self._places:
                self._translate_logic(net.cell)
            word, bit = self._places[net]
            length = runs[-1][3] if runs else 0
            if runs and runs[-1] == [position - length, word, bit - length, length]:
                runs[-1][3] += 1
            else:
                runs.append([position, word, bit, 1])
        return runs

    def _place(self, cell: int, word: int, width: int, first: int = 0) -> int:
        """Note that this word holds a cell's output bits, from `first` up."""
        for bit in range(width):
            self._places[_nir.Net.from_cell(cell, first + bit)] = word, bit
        return word

    def _both(self, a: int, b: int) -> int:
        one = self._constant(1)
        return a if b == one else b if a == one else self._step(Op.AND, 1, a, b)

    def _step(self, op: Op, width: int, a: int, b: int = 0, c: int = 0) -> int:
        key = (op, width, a, b, c)
        if key not in self._known:
            self._known[key] = result = self._new_word(width)
            self.steps.append((op, result, a, b, c, self._constant((1 << width) - 1)))
        return self._known[key]

    def _constant(self, value: int) -> int:
        if value not in self._known:
            self._known[value] = self._new_word(value.bit_length(), value)
        return self._known[value]

    def _new_word(self, width: int, value: int = 0) -> int:
        if width > WORD_BITS:
            raise NotImplementedError(f"cannot simulate a value of {width} bits")
        self._widths[len(self.words)] = width
        self.words.append(value)
        return len(self.words) - 1
