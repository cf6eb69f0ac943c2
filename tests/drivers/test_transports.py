"""The traps of pyserial and PyVISA, through real connections."""

import os
import socket
import time
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest
import serial

from ppmrx import InputError, InstrumentError
from ppmrx.drivers import ReplyError
from ppmrx.drivers.dialogue import Dialogue
from ppmrx.drivers.serial_transport import SerialTransport
from ppmrx.drivers.visa_transport import VisaTransport
from ppmrx.sim.emulators.servers import serve_serial, serve_visa

posix = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
PTY = pytest.param("pty", marks=posix)
every_transport = pytest.mark.parametrize("kind", [PTY, "socket", "visa"])
PATIENT = 20


@pytest.fixture
def connect():
    """Return a server that runs a handler, and a transport to it."""
    with ExitStack() as stack:

        def make(kind, handler):
            if kind == "visa":
                server = stack.enter_context(closing(serve_visa(handler)))
                transport = VisaTransport(server.address, library="py", timeout=PATIENT)
            else:
                server = stack.enter_context(closing(serve_serial(handler, kind)))
                transport = SerialTransport(server.address, baud_rate=9600, timeout=PATIENT)
            stack.callback(transport.close)
            return server, transport

        yield make


def answering(*replies):
    """Answer each command line with the next reply."""

    def handler(stream):
        waiting = list(replies)
        while True:
            for _ in range(stream.read().count(b"\n")):
                stream.write(waiting.pop(0) if waiting else b"")

    return handler


def dialogue_on(transport, timeout=PATIENT, reply_end=b"\n"):
    return Dialogue(transport, timeout, b"\n", reply_end)


@every_transport
@pytest.mark.parametrize(("early", "late"), [(b"12", b"34\n"), (b"", b"1234\n")])
def test_no_part_of_a_late_reply_answers_a_later_query(connect, kind, early, late):
    _, transport = connect(kind, answering(early, late + b"ID\n", b"7\n"))
    dialogue = dialogue_on(transport, 0.3)
    with pytest.raises(ReplyError, match="timed out"):
        dialogue.query("COUNT")
    with pytest.raises(ReplyError, match="not resynchronised"):
        dialogue.query("COUNT")
    dialogue.synchronise("ID?", lambda line: line == "ID", PATIENT)
    dialogue._timeout = PATIENT
    assert dialogue.query("COUNT") == "7"


@every_transport
def test_a_doubled_reply_does_not_shift_the_later_ones(connect, kind):
    dialogue = dialogue_on(connect(kind, answering(b"1\n2\n", b"ID\n", b"7\n"))[1])
    with pytest.raises(ReplyError, match="more than one reply"):
        dialogue.query("COUNT")
    dialogue.synchronise("ID?", lambda line: line == "ID")
    assert dialogue.query("COUNT") == "7"


@every_transport
def test_a_line_that_nobody_asked_for_is_no_answer(connect, kind):
    _, transport = connect(kind, answering(b"5\n", b"7\n"))
    dialogue = dialogue_on(transport)
    dialogue.send("SETTING")
    deadline = time.perf_counter() + PATIENT
    while not transport.has_input() and time.perf_counter() < deadline:
        time.sleep(0.001)
    with pytest.raises(ReplyError, match="unasked"):
        dialogue.query("COUNT")


@pytest.mark.usefixtures("coarse_clocks")
@every_transport
def test_the_coarse_clock_of_windows_cuts_no_timeout_short(connect, kind):
    _, transport = connect(kind, answering())
    for _ in range(8):
        start = time.perf_counter()
        with pytest.raises(ReplyError, match="timed out"):
            dialogue_on(transport, 0.02).query("COUNT")
        assert time.perf_counter() - start >= 0.02


def test_a_question_asked_twice_leaves_no_answer_behind(connect):
    dialogue = dialogue_on(connect("visa", answering(b"", b"ID\nID\n", b"7\n"))[1], 0.5)
    dialogue.synchronise("ID?", lambda line: line == "ID")
    dialogue._timeout = PATIENT
    assert dialogue.query("COUNT") == "7"


@pytest.mark.parametrize("kind", [PTY, "socket"])
def test_a_reply_that_ends_in_a_carriage_return_costs_no_timeout(connect, kind):
    dialogue = dialogue_on(connect(kind, answering(b"15\r"))[1], reply_end=b"\r")
    start = time.perf_counter()
    assert dialogue.query("QA") == "15"
    assert time.perf_counter() - start < PATIENT / 2


@every_transport
def test_an_endless_reply_ends_every_read(connect, kind):
    def babble(stream):
        stream.read()
        while True:
            stream.write(b"1" * 512)
            stream.wait(0.001)

    dialogue = dialogue_on(connect(kind, babble)[1], 0.05)
    with pytest.raises(ReplyError, match="has no end"):
        dialogue.query("COUNT", PATIENT)
    with pytest.raises(InstrumentError, match="no proper answer"):
        dialogue.synchronise("ID?", lambda line: line == "ID")


@every_transport
def test_a_lost_instrument_is_fatal_and_not_a_timeout(connect, kind):
    def vanish(stream):
        stream.read()
        stream.unplug()

    _, transport = connect(kind, vanish)
    transport.write(b"COUNT\n")
    with pytest.raises(InstrumentError, match=r"lost|no connection"):  # noqa: PT012
        for _ in range(100):
            transport.read(time.perf_counter() + 0.2)
    with pytest.raises(InstrumentError) as caught:
        dialogue_on(transport, 0.2).synchronise("ID?", bool)
    assert not isinstance(caught.value, ReplyError)


@pytest.mark.parametrize("as_on_windows", [False, True])
def test_a_refused_port_is_reported_whether_or_not_it_opens(monkeypatch, as_on_windows):
    if as_on_windows:  # There a refused socket is neither readable nor writable.
        never_ready = SimpleNamespace(select=lambda *_: ([], [], []))
        monkeypatch.setattr("pyvisa_py.tcpip.select", never_ready)
    with socket.socket() as bound_but_deaf:
        bound_but_deaf.bind(("127.0.0.1", 0))
        address = f"TCPIP0::127.0.0.1::{bound_but_deaf.getsockname()[1]}::SOCKET"
        with (
            pytest.raises(InstrumentError, match="refused"),
            closing(VisaTransport(address, library="py", timeout=0.3)) as transport,
        ):
            dialogue_on(transport).query("*IDN?")


@pytest.mark.parametrize("kind", ["socket", "visa"])
def test_nagles_algorithm_is_off(connect, kind):
    _, transport = connect(kind, answering())
    connection = transport._socket if kind == "visa" else transport._port._socket
    assert connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


@posix
def test_a_serial_port_is_opened_exclusively(connect):
    server, _ = connect("pty", answering())
    with pytest.raises(serial.SerialException, match="lock"):
        serial.Serial(server.address, exclusive=True)


@posix
def test_a_write_that_nobody_reads_times_out():
    with closing(serve_serial(lambda stream: stream.wait(60), "pty")) as server:
        transport = SerialTransport(server.address, baud_rate=9600, timeout=0.1)
        with closing(transport), pytest.raises(InstrumentError, match="timeout"):
            transport.write(bytes(10**6))


@pytest.mark.parametrize("address", ["loop://", "socket://127.0.0.1", "ASRL::nothing::INSTR"])
def test_only_ports_and_sockets_reach_pyserial(address, monkeypatch):
    monkeypatch.delattr(serial, "serial_for_url")
    with pytest.raises(InputError, match="must be a serial port"):
        SerialTransport(address, baud_rate=9600, timeout=1)


def test_addresses_that_lead_nowhere_are_explained(tmp_path):
    with pytest.raises(InstrumentError, match="cannot open the port"):
        SerialTransport(str(tmp_path / "absent"), baud_rate=9600, timeout=1)
    with pytest.raises(InputError, match="must be a VISA resource name"):
        VisaTransport("127.0.0.1", library="py", timeout=1)


def test_a_pseudo_terminal_of_macos_is_not_asked_for_a_baud_rate_that_it_refuses(monkeypatch):
    rates = []
    monkeypatch.setattr(serial, "serial_for_url", lambda _, baudrate, **__: rates.append(baudrate))
    monkeypatch.setattr(os.path, "realpath", str)
    for port in ("/dev/ttys004", "/dev/tty.usbserial-1", "/dev/ttyS0"):
        SerialTransport(port, baud_rate=1_000_000, timeout=1)
    assert rates == [9600, 1_000_000, 1_000_000]
