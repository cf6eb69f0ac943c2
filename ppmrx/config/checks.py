"""Checks of function arguments, with the wording and the rules of config values."""

from typing import Any

from pydantic import BeforeValidator

from ppmrx.config.values import MAX_SYMBOLS, number, rate_of_code, whole
from ppmrx.errors import InputError


def checked_whole(name: str, value: object, low: int, high: int = MAX_SYMBOLS) -> int:
    """Return a whole number from `low` to `high`. `1e6` is one."""
    return int(_checked(name, value, whole(low, high)))


def checked_number(name: str, value: object, low: float, high: float) -> float:
    """Return a finite number from `low` to `high`."""
    return float(_checked(name, value, number(low, high)))


def checked_seed(seed: object) -> int:
    """Return a seed for the random generator."""
    return checked_whole("seed", seed, 0, 2**64 - 1)


def checked_confidence(confidence: object) -> float:
    """Return the probability with which an interval must hold the true rate."""
    return checked_number("confidence", confidence, 0.5, 1 - 1e-12)


def checked_rate(rate: object) -> str:
    """Return a rate of the error-correcting code."""
    return str(_checked("the code rate", rate, rate_of_code()))


def checked_workers(workers: object) -> int | None:
    """Return a number of threads, or None for one on each core."""
    return None if workers is None else checked_whole("workers", workers, 1, 1024)


def _checked(name: str, value: object, validator: BeforeValidator) -> Any:
    try:
        return validator.func(value)  # type: ignore[call-arg]
    except ValueError as error:
        raise InputError(f"{name} {error}") from None
