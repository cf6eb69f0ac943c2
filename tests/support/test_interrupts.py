import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from ppmrx.support.interrupts import Interrupts


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_measurement_and_a_second_spares_the_parking(number):
    steps, before = [], signal.getsignal(number)

    def measure():
        with Interrupts() as interrupts:
            try:
                with interrupts.allowed():
                    signal.raise_signal(number)
                    steps.append("measured")
            finally:
                signal.raise_signal(number)
                steps.append("parked")

    with pytest.raises(KeyboardInterrupt):
        measure()
    assert steps == ["parked"]
    assert signal.getsignal(number) == before


@pytest.mark.parametrize("measures_again", [False, True])
def test_a_signal_that_was_held_back_is_not_lost(measures_again):
    steps = []

    def measure():
        with Interrupts() as interrupts:
            signal.raise_signal(signal.SIGTERM)
            steps.append("written")
            if measures_again:
                with interrupts.allowed():
                    steps.append("measured")

    with pytest.raises(KeyboardInterrupt):
        measure()
    assert steps == ["written"]


def test_works_outside_the_main_thread():
    def measure():
        with Interrupts() as interrupts, interrupts.allowed():
            return "measured"

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(measure).result() == "measured"


def test_a_closed_console_of_windows_waits_for_the_parking(monkeypatch):
    handlers, steps, measuring = {}, [], threading.Event()
    kernel = SimpleNamespace(SetConsoleCtrlHandler=handlers.__setitem__)
    monkeypatch.setattr("ppmrx.support.interrupts.sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr("ctypes.windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setattr("ctypes.WINFUNCTYPE", lambda *types: lambda call: call, raising=False)

    def close_console():
        assert measuring.wait(60)
        [handler] = handlers
        ctrl_c, close = 0, 2
        assert not handler(ctrl_c)
        handler(close)
        steps.append("ended by Windows")

    def measure(closing):
        with Interrupts() as interrupts:
            try:
                with interrupts.allowed():
                    measuring.set()
                    while not closing.done():
                        time.sleep(0.001)
            finally:
                time.sleep(0.05)
                steps.append("parked")

    with ThreadPoolExecutor(1) as windows, pytest.raises(KeyboardInterrupt):
        measure(windows.submit(close_console))
    assert steps == ["parked", "ended by Windows"]
    assert list(handlers.values()) == [False], "the handler is removed"
