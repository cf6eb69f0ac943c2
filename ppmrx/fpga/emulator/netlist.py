"""A design as Yosys's documented JSON netlist, flattened."""

import json
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from ppmrx.fpga.tools import ToolError, run_yosys

Net: TypeAlias = str | tuple[str, int]
"""A constant, such as `0`, `1` or `x`; or an instance's path and the number of a bit in it."""


class Cell(NamedTuple):
    """One of Yosys's internal cells. Each port lists its nets from the lowest bit up."""

    kind: str
    parameters: dict[str, str]
    ports: dict[str, list[Net]]

    def number(self, parameter: str) -> int:
        """Return a parameter, with its undefined bits as 0."""
        return int(self.parameters.get(parameter, "0").replace("x", "0"), 2)


class Netlist:
    """The cells of a module and of all the instances in it.

    Args:
        script: Yosys commands that read the design.
        top: The module.
        folder: Where the script's files are.

    Attributes:
        cells: Their ports name nets by their drivers.
        inputs: The nets of each input.
        outputs: The nets of each output.
        initially_high: Nets whose registers power up as 1.
    """

    def __init__(self, script: str, top: str, folder: Path | None = None) -> None:
        written = run_yosys(f"{script}\nproc -norom\nmemory_collect\nwrite_json\n", folder)
        try:
            self._modules = json.loads(written)["modules"]
        except (ValueError, LookupError) as error:
            raise ToolError(f"Yosys wrote a netlist that cannot be read: {error}") from error
        self._drivers: dict[Net, Net] = {}
        self.cells: list[Cell] = []
        self.initially_high: set[Net] = set()
        self._add(top, "")
        for cell in self.cells:
            cell.ports.update({name: self._driven(nets) for name, nets in cell.ports.items()})
        self.initially_high = set(self._driven(list(self.initially_high)))
        self.inputs, self.outputs = (
            {
                name: self._driven(_nets("", port["bits"]))
                for name, port in self._modules[top]["ports"].items()
                if port["direction"] == direction
            }
            for direction in ("input", "output")
        )

    def _add(self, module: str, path: str) -> None:
        for wire in self._modules[module]["netnames"].values():
            start = wire["attributes"].get("init", "")[::-1]
            bits = zip(_nets(path, wire["bits"]), start, strict=False)
            self.initially_high.update(net for net, level in bits if level == "1")
        for name, cell in self._modules[module]["cells"].items():
            ports = {port: _nets(path, bits) for port, bits in cell["connections"].items()}
            if cell["type"] not in self._modules:
                self.cells.append(Cell(cell["type"], cell["parameters"], ports))
                continue
            self._add(cell["type"], f"{path}/{name}")
            for port, outer in ports.items():
                declared = self._modules[cell["type"]]["ports"][port]
                inner = _nets(f"{path}/{name}", declared["bits"])
                ends = (inner, outer) if declared["direction"] == "input" else (outer, inner)
                self._drivers.update(zip(*ends, strict=True))

    def _driven(self, nets: list[Net]) -> list[Net]:
        def source(net: Net) -> Net:
            while net in self._drivers and not isinstance(net, str):
                net = self._drivers[net]
            return net

        return list(map(source, nets))


def _nets(path: str, bits: list[Any]) -> list[Net]:
    return [bit if isinstance(bit, str) else (path, bit) for bit in bits]
