"""A compiled policy: a table, the optics it was made for, and its predicted error."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ppmrx.config import Config
from ppmrx.errors import InputError
from ppmrx.policies.evaluation import symbol_errors
from ppmrx.policies.information import Bits, calculated_bits, sampled_bits
from ppmrx.policies.measurements.displacement import displacement_chain, displacement_menu
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.chain import COARSE, Chain, memoryless_chain
from ppmrx.policies.memory.evaluation import Evaluation, evaluate
from ppmrx.policies.table import Table, parse_outcomes
from ppmrx.support.typedefs import Floats

if TYPE_CHECKING:
    from ppmrx.policies.comparison import Summary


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
class Policy:
    """A receiver's strategy. `compile` and `load_policy` make one.

    Its yardsticks are worked out when first asked for. A custom menu has no optics, and so none.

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
    def _stream(self) -> tuple[Chain, Evaluation] | None:
        light = WindowLight.of(self.config)
        if not light.carries_over:
            return None
        chain = displacement_chain(light, self.table.settings[:, 0])
        return chain, evaluate(self.table, chain)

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

    @cached_property
    def _summary(self) -> "Summary":
        from ppmrx.policies.comparison import summarise  # It compiles, and the compiler needs us.

        return summarise(self)

    @property
    def direct(self) -> float | None:
        """The error probability of direct detection with the same light, detector and slices."""
        return self._summary.direct

    @property
    def helstrom(self) -> float | None:
        """The least error probability that any measurement of this pulse can reach."""
        return self._summary.helstrom

    @property
    def gain_db(self) -> float | None:
        """The ratio of `direct` to `error_probability`, in dB."""
        return self._summary.gain_db

    @property
    def light_saved_db(self) -> float | None:
        """How much more light direct detection needs to err as rarely; None if none will do."""
        return self._summary.light_saved_db

    @property
    def bits(self) -> float:
        """The information in a symbol's outcomes."""
        return self._summary.bits

    @property
    def bits_error(self) -> float:
        """The standard deviation of `bits` if it had to be sampled, and else 0."""
        return self._summary.bits_error

    @property
    def direct_bits(self) -> float | None:
        """The information that direct detection carries."""
        return self._summary.direct_bits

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
            f"<Policy {self.config.receiver.kind}, order {self.table.order}, "
            f"{self.nodes} nodes, error probability {self.error_probability:.6g}>"
        )


def hidden_chain(policy: Policy) -> tuple[Chain, Floats] | None:
    """Return the detector's chain and its state between symbols, if windows affect each other."""
    return policy._stream and (policy._stream[0], policy._stream[1].between)


def information(policy: Policy) -> Bits:
    """Return the information in a symbol's outcomes: calculated if that can be, else sampled."""
    table, q0, q1 = policy.table, policy.q0, policy.q1
    if WindowLight.of(policy.config).carries_over:
        chain = displacement_chain(WindowLight.of(policy.config), table.settings[:, 0], 2 * COARSE)
        return sampled_bits(table, chain, evaluate(table, chain).between)
    if table.slices > 1:
        return sampled_bits(table, memoryless_chain(q0, q1), np.ones(1))
    return calculated_bits(table, q0, q1)


def played_on(optics: Config, table: Table) -> Policy:
    """Return the policy that plays a table of displacements on these optics."""
    menu = displacement_menu(WindowLight.of(optics), table.settings[:, 0])
    return Policy(optics, table, menu.q0, menu.q1)
