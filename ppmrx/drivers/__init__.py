"""Instruments and their roles. The names here are those that a plug-in needs."""

from ppmrx.drivers.protocols import CounterDriver, GeneratorDriver, Output
from ppmrx.drivers.roles import ReplyError

__all__ = ["CounterDriver", "GeneratorDriver", "Output", "ReplyError"]
