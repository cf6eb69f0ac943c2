"""The exported Verilog itself, in Icarus Verilog."""

import shutil
import subprocess
from contextlib import suppress

import numpy as np
import pytest

pytest.importorskip("amaranth")

import ppmrx
from ppmrx.controller.link import Correction, Probe
from ppmrx.controller.symbols import GivenSymbols
from ppmrx.fpga.description import INPUTS, MEMORY_FILE, describe, memory_text
from ppmrx.fpga.emulator.board import as_emulated, core_circuit
from ppmrx.fpga.protocol import Flag, Histogrammed, ProbePlan
from ppmrx.fpga.verilog import to_verilog
from ppmrx.workflows.export import export
from tests.fpga.rig import MODULATOR, PINS, SHIFTER, SYMBOLS, Rig, random_core, sync_generator
from tests.helpers import IMPERFECT, config

pytestmark = pytest.mark.skipif(
    not (shutil.which("iverilog") and shutil.which("vvp")),
    reason="Icarus Verilog is not installed (on Debian: apt-get install iverilog)",
)

REPLAY = """
module replay;
  reg clk = 0;
  {declarations}
  ppmrx_core core(.clk(clk), {connections});
  reg [{top}:0] trace [0:{cycles} - 1];
  integer cycle;
  initial begin
    $readmemb("trace.mem", trace);
    for (cycle = 0; cycle < {cycles}; cycle = cycle + 1) begin
      {{{inputs}}} = trace[cycle] >> {output_bits};
      #1 if ({{{pins}}} !== trace[cycle]) begin
        $display("FAIL in cycle %0d: %b, not %b", cycle, {{{pins}}}, trace[cycle]);
        $finish;
      end
      clk = 1;
      #1 clk = 0;
    end
    $display("PASS: %0d cycles", cycle);
  end
endmodule
"""


def icarus(folder, bench):
    options = {"cwd": folder, "check": True, "timeout": 300}
    subprocess.run(["iverilog", "-g2001", "-o", "bench", bench, "ppmrx_core.v"], **options)
    return subprocess.run(["vvp", "bench"], capture_output=True, text=True, **options).stdout


@pytest.mark.parametrize(
    "values",
    [
        {"order": 64, "fpga": {"window": 1, "blanking": 3}},
        {"order": 5, **IMPERFECT, "fpga": {"sync": "external", "guard": 9, "table_words": 999}},
        {
            "order": 3,
            "photons": 1,
            "slices": 2,
            "blanking": 0.1,
            "phase_shifter": SHIFTER,
            "fpga": {"dac_format": "twos_complement", "transmit_lead": 300, "table_words": 500},
        },
    ],
)
def test_the_export_passes_its_test_bench(tmp_path, values):
    optics = config(modulator=MODULATOR, **values)
    export(ppmrx.compile(optics), tmp_path, config=optics)
    assert icarus(tmp_path, "test/ppmrx_testbench.v").startswith("PASS")


def test_the_test_bench_fails_on_a_wrong_memory_image(tmp_path):
    optics = config(order=4, modulator=MODULATOR, fpga={"table_words": 64, "fifo_words": 16})
    result = export(ppmrx.compile(optics), tmp_path, config=optics)
    words = [int(line, 16) for line in (tmp_path / MEMORY_FILE).read_text().split()]
    for bit, failure in ((0, "DAC code"), (result.word_bits - 1, "wrong decision")):
        (tmp_path / MEMORY_FILE).write_text("\n".join(f"{word ^ 1 << bit:x}" for word in words))
        assert failure in icarus(tmp_path, "test/ppmrx_testbench.v")


def test_the_verilog_and_the_emulated_core_agree_on_every_pin_in_every_cycle(tmp_path):
    """A whole session, so the other tests of the emulated core speak for the Verilog too."""
    random = np.random.default_rng(1)
    exported = as_emulated(random_core(random, fifo_words=24, dac_format="inverted")[0])
    rig = Rig(exported, core_circuit(exported))  # The trace must start at power-up.
    rig.add_noise(random)
    rig.board.wired.append(sync_generator(55))
    trace = rig.watch()
    assert rig.host.stop().flags == Flag.EMULATED | Flag.INVERTED
    rig.board["enable"] = 1
    rig.board.advance(300)
    rig.board["enable"] = 0
    rig.image = random_core(random, 3, 2, 2, window=5, blanking=3, guard=3, fifo_words=24)[0]
    rig.host.load(rig.image.words)
    assert sum(rig.link().probe(Probe(True, 2.0, 30, -3.0))) == 30
    assert rig.link().tally(ProbePlan(1, 2, 1, 0, Histogrammed.GAPS), 5, 20).any()
    link = rig.link(external_sync=1, watchdog=4000, park=7, lead=9)
    link.correct(Correction(3.0, -5))
    assert len(list(link.records(SYMBOLS, range(12)))) == 12
    assert link.totals["dropped"] > 0
    given = link.records(GivenSymbols(np.array([2, 0, 1, 1, 2, 0])), range(6))
    assert [record.sent for record in given] == [2, 0, 1, 1, 2, 0]
    rig.start(0)
    rig.board.advance(4000)
    rig.start(0)
    rig.pulse("rst")
    with suppress(ppmrx.InstrumentError):
        rig.host.read()

    bits = {pin: port["bits"] for pin, port in describe(exported)["ports"].items() if pin in PINS}
    rows = [
        "".join(f"{v:0{bits[pin]}b}" for pin, v in zip(PINS, row, strict=True))
        for row in trace.rows
    ]
    bench = REPLAY.format(
        declarations=" ".join(
            f"{'reg' if pin in INPUTS else 'wire'} [{bits[pin] - 1}:0] {pin};" for pin in PINS
        ),
        connections=", ".join(f".{pin}({pin})" for pin in PINS),
        inputs=", ".join(pin for pin in PINS if pin in INPUTS),
        pins=", ".join(PINS),
        output_bits=sum(bits[pin] for pin in PINS if pin not in INPUTS),
        top=sum(bits.values()) - 1,
        cycles=len(rows),
    )
    (tmp_path / "replay.v").write_text(bench)
    (tmp_path / "trace.mem").write_text("\n".join(rows))
    (tmp_path / "ppmrx_core.v").write_text(to_verilog(exported))
    (tmp_path / MEMORY_FILE).write_text(memory_text(exported))
    assert icarus(tmp_path, "replay.v") == f"PASS: {len(rows)} cycles\n"
