"""A compiled policy: a table, the optics it was made for, and its predicted error."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ppmrx.config import Config
from ppmrx.errors import InputError
from ppmrx.policies.evaluation import symbol_errors
from ppmrx.policies.measurements.displacement import displacement_chain
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.memory.chain import Chain
from ppmrx.policies.memory.evaluation import Evaluation, evaluate
from ppmrx.policies.table import Table, parse_outcomes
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
class Policy:
    """A receiver's strategy. `compile` and `load_policy` make one.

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
