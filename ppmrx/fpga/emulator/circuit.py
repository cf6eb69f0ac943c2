"""A netlist with one clock, compiled to machine code by the LLVM that Numba brings.

The tests hold this simulation against Icarus Verilog, on every pin in every cycle.

On a busy two-core virtual machine the core takes 1.1 us a cycle, after 1 s of compiling. As Yosys's
CXXRTL it took 1.7 us, after 16 s in `g++ -O2`, and that needs a C++ compiler.
"""

import ctypes
from itertools import groupby
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numpy.typing import NDArray

from ppmrx.fpga.emulator.cells import Value, operate, resized
from ppmrx.fpga.emulator.netlist import Cell, Net, Netlist

_WORD = ir.IntType(64)
_TICK = ctypes.CFUNCTYPE(None, ctypes.c_size_t)


class Circuit:
    """The logic of a design. Its state is an array of words, so many copies can share it.

    Attributes:
        pins: The index of each port's word in a state.
        tick: Call it with the address of a state, for one rising edge of the clock.
    """

    def __init__(self, netlist: Netlist) -> None:
        translation = _Translation(netlist)
        self.pins, self._power_up = translation.pins, np.array(translation.words, np.uint64)
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        machine = binding.Target.from_default_triple().create_target_machine(opt=1, jit=True)
        module = binding.parse_assembly(str(translation.module))
        self._engine = binding.create_mcjit_compiler(module, machine)
        self._engine.finalize_object()
        self.tick = _TICK(self._engine.get_function_address("tick"))
        _TICK(self._engine.get_function_address("show"))(self._power_up.ctypes.data)

    def power_up(self) -> NDArray[np.uint64]:
        """Return a new state, with every input low."""
        return self._power_up.copy()


class _Translation:
    """The functions `show`, which sets the outputs' words, and `tick`."""

    def __init__(self, netlist: Netlist) -> None:
        self.module = ir.Module()
        self.words: list[int] = []
        self._netlist = netlist
        # A net is a bit of a word of state, of a cell's result, or of a memory's unclocked read.
        self._sources: list[int | Cell] = []
        self._places: dict[Net, tuple[int, int]] = {}
        self.pins = {name: self._hold(nets) for name, nets in netlist.inputs.items()}
        self.pins |= {name: self._allocate([0]) for name in netlist.outputs}
        registers: list[tuple[int, Cell]] = []
        self._memories: dict[str, int] = {}
        for cell in netlist.cells:
            if cell.kind == "$mem_v2":
                self._add_memory(cell)
            if cell.kind == "$dff":
                registers.append((self._hold(cell.ports["Q"]), cell))
            elif cell.kind == "$mem_v2" and cell.number("RD_CLK_ENABLE"):
                registers.append((self._hold(cell.ports["RD_DATA"]), cell))
            else:
                self._place(cell, cell.ports.get("Y") or cell.ports["RD_DATA"])

        self._begin("show")
        self._show()
        self._begin("tick")
        stores = [(self._address(word), self._following(cell)) for word, cell in registers]
        stores += [self._write(cell) for cell in netlist.cells if cell.kind == "$mem_v2"]
        for address, value in stores:
            self._code.store(resized(self._code, value, _WORD.width), address)
        self._show()

    def _begin(self, name: str) -> None:
        function = ir.Function(self.module, ir.FunctionType(ir.VoidType(), [_WORD]), name)
        self._code = ir.IRBuilder(function.append_basic_block())
        self._state = self._code.inttoptr(function.args[0], _WORD.as_pointer())
        self._known: dict[object, Value] = {}

    def _show(self) -> None:
        self._known = {}
        for name, nets in self._netlist.outputs.items():
            level = resized(self._code, self._value(nets), _WORD.width)
            self._code.store(level, self._address(self.pins[name]))
        self._code.ret_void()

    def _add_memory(self, cell: Cell) -> None:
        ports = (cell.number("RD_PORTS"), cell.number("WR_PORTS"))
        if ports != (1, 1) or cell.number("RD_TRANSPARENCY_MASK") or cell.number("OFFSET"):
            raise NotImplementedError("a memory must have one plain port of each kind")
        width, content = cell.number("WIDTH"), cell.parameters["INIT"].replace("x", "0")
        words = [
            int(content[max(end - width, 0) : end], 2) for end in range(len(content), 0, -width)
        ]
        # The padding keeps every address inside the memory.
        words += [0] * (2 ** cell.number("ABITS") - len(words))
        self._memories[repr(cell.ports["RD_DATA"])] = self._allocate(words)

    def _following(self, cell: Cell) -> Value:
        if cell.kind == "$dff":
            return self._value(cell.ports["D"])
        enabled, before = self._value(cell.ports["RD_EN"]), self._value(cell.ports["RD_DATA"])
        return self._code.select(enabled, self._read(cell, "RD_ADDR")[1], before)

    def _write(self, cell: Cell) -> tuple[Value, Value]:
        code, (address, old) = self._code, self._read(cell, "WR_ADDR")
        changes = code.xor(old, self._value(cell.ports["WR_DATA"]))
        return address, code.xor(old, code.and_(changes, self._value(cell.ports["WR_EN"])))

    def _read(self, cell: Cell, port: str) -> tuple[Value, Value]:
        first = self._address(self._memories[repr(cell.ports["RD_DATA"])])
        index = resized(self._code, self._value(cell.ports[port]), _WORD.width)
        address = self._code.gep(first, [index])
        return address, resized(self._code, self._code.load(address), cell.number("WIDTH"))

    def _value(self, nets: list[Net]) -> Value:
        """Return these nets as one number, the first in its lowest bit."""
        if (key := tuple(nets)) in self._known:
            return self._known[key]
        code, kind = self._code, ir.IntType(max(len(nets), 1))
        result = kind(sum(1 << position for position, net in enumerate(nets) if net == "1"))
        if len(nets) > 1 and len(set(nets)) == 1 and nets[0] in self._places:
            return code.sext(self._value(nets[:1]), kind)
        driven = [(i, *self._places[net]) for i, net in enumerate(nets) if net in self._places]
        runs = groupby(enumerate(driven), lambda x: (x[1][1], x[1][0] - x[0], x[1][2] - x[0]))
        for _, run in runs:
            (position, source, first), *rest = (bit for _, bit in run)
            part = self._source(source)
            part = code.lshr(part, part.type(first)) if first else part
            part = resized(code, resized(code, part, 1 + len(rest)), kind.width)
            part = code.shl(part, kind(position)) if position else part
            result = part if 1 + len(rest) == kind.width else code.or_(result, part)
        self._known[key] = result
        return result

    def _source(self, index: int) -> Value:
        if index not in self._known:
            source = self._sources[index]
            if isinstance(source, int):
                self._known[index] = self._code.load(self._address(source))
            elif source.kind == "$mem_v2":
                self._known[index] = self._read(source, "RD_ADDR")[1]
            else:
                self._known[index] = operate(self._code, source, self._value)
        return self._known[index]

    def _address(self, word: int) -> Any:
        return self._code.gep(self._state, [_WORD(word)])

    def _hold(self, nets: list[Net]) -> int:
        """Give these nets a word of state, and return its index."""
        if len(nets) > _WORD.width:
            raise NotImplementedError(f"cannot hold a value of {len(nets)} bits")
        high = self._netlist.initially_high
        word = self._allocate([sum(1 << bit for bit, net in enumerate(nets) if net in high)])
        self._place(word, nets)
        return word

    def _place(self, source: int | Cell, nets: list[Net]) -> None:
        self._places |= {net: (len(self._sources), bit) for bit, net in enumerate(nets)}
        self._sources.append(source)

    def _allocate(self, words: list[int]) -> int:
        self.words += words
        return len(self.words) - len(words)
