import signal
from concurrent.futures import ThreadPoolExecutor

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
