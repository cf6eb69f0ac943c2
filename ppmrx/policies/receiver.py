"""A table on given optics, and its predicted error. The compiler builds and compares these."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ppmrx.config import Config
from ppmrx.errors import InputError
from ppmrx.policies.evaluation import symbol_errors
from ppmrx.policies.information import Bits, calculated_bits, sampled_bits
from ppmrx.policies.measurements.displacement import displacement_chain, displacement_menu
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.chain import COARSE, memoryless_chain
from ppmrx.policies.memory.edges import Edges, edges_of
from ppmrx.policies.memory.evaluation import Evaluation, stream
from ppmrx.policies.table import Table, parse_outcomes
from ppmrx.support.cores import one_blas_thread
from ppmrx.support.typedefs import Floats


class Lookup(NamedTuple):
    """What a policy does after a prefix of outcomes.

    Attributes:
        setting: The next beta or angle; None once the symbol is complete.
        squeezing: The next squeezing parameter; None once the symbol is complete.
        decision: The decided symbol; None until the symbol is complete.
    """

    setting: float | None
    squeezing: float | None
    decision: int | None


@dataclass(frozen=True, eq=False, repr=False)
class Receiver:
    """A table with the outcome probabilities of some optics, and so with an exact error.

    Attributes:
        config: The optics that it was compiled for.
        table: The strategy.
        q0: Shape (settings, outcomes): the compiler's outcome probabilities in an empty slot.
        q1: The same in the pulsed slot. If the detector's memory carries from one window into
            the next, both are for a detector that starts ready, and the errors do not follow
            from them alone.
    """

    config: Config
    table: Table
    q0: Floats
    q1: Floats

    @cached_property
    def _stream(self) -> tuple[Edges, Evaluation] | None:
        light = WindowLight.of(self.config)
        if not light.carries_over:
            return None
        with one_blas_thread():
            return stream(self.table, displacement_chain(light, self.table.settings[:, 0]))

    @cached_property
    def symbol_errors(self) -> Floats:
        """The exact error probability of the table for each sent symbol."""
        if self._stream is None:
            errors = symbol_errors(self.table, self.q0, self.q1)
        else:
            errors = self._stream[1].symbol_errors
        errors.flags.writeable = False
        return errors

    @property
    def error_probability(self) -> float:
        """The exact error probability of the table, for equally likely symbols."""
        return float(self.symbol_errors.mean())

    @property
    def nodes(self) -> int:
        """Nodes in the table."""
        return self.table.nodes

    def lookup(self, prefix: str | Sequence[int] = "") -> Lookup:
        """Return the next setting or the decision after these outcomes, such as `"010"`."""
        outcomes = parse_outcomes(prefix) if isinstance(prefix, str) else prefix
        node, guess = self.table.walk(outcomes)
        if len(outcomes) == self.table.windows:
            return Lookup(None, None, guess)
        value, squeezing = self.table.settings[self.table.node_setting[node]].tolist()
        return Lookup(value, squeezing, None)

    def check_fits(self, config: Config) -> None:
        """Refuse a config whose symbols or outcomes are not those of the table."""
        for key in ("signal.order", "receiver.slices", "detector.resolution"):
            if config.value(key) != self.config.value(key):
                raise InputError(
                    f"the policy was compiled for {key} = {self.config.value(key)}, "
                    f"but the config has {config.value(key)}"
                )

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} {self.config.receiver.kind}, order {self.table.order}, "
            f"{self.nodes} nodes, error probability {self.error_probability:.6g}>"
        )


def hidden_chain(receiver: Receiver) -> tuple[Edges, Floats] | None:
    """Return the detector's chain and its state between symbols, if windows affect each other."""
    return receiver._stream and (receiver._stream[0], receiver._stream[1].between)


def information(receiver: Receiver) -> Bits:
    """Return the information in a symbol's outcomes: calculated if that can be, else sampled."""
    table, q0, q1 = receiver.table, receiver.q0, receiver.q1
    if WindowLight.of(receiver.config).carries_over:
        chain = displacement_chain(
            WindowLight.of(receiver.config), table.settings[:, 0], 2 * COARSE
        )
        edges, steady = stream(table, chain)
        return sampled_bits(table, edges, steady.between)
    if table.slices > 1:
        return sampled_bits(table, edges_of(table, memoryless_chain(q0, q1)), np.ones(1))
    return calculated_bits(table, q0, q1)


def played_on(optics: Config, table: Table) -> Receiver:
    """Return the receiver that plays a table of displacements on these optics."""
    menu = displacement_menu(WindowLight.of(optics), table.settings[:, 0])
    return Receiver(optics, table, menu.q0, menu.q1)
