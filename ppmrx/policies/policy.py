"""The policy that users hold: a compiled receiver, beside its baselines."""

from dataclasses import dataclass
from functools import cached_property

from ppmrx.config import ConfigSource, load_config
from ppmrx.policies.comparison import Summary, summarise
from ppmrx.policies.compiler.kinds import best_receiver
from ppmrx.policies.menu import Menu
from ppmrx.policies.receiver import Receiver
from ppmrx.support.typedefs import Progress


@dataclass(frozen=True, eq=False, repr=False)
class Policy(Receiver):
    """A receiver's strategy, with its exact error. `compile` and `load_policy` make one.

    Its baselines are worked out when first asked for. A custom menu has no optics, and so none.

    Attributes:
        config: The optics that it was compiled for.
        table: The strategy.
        q0: Shape (settings, outcomes): the outcome probabilities in an empty slot.
        q1: The same in the pulsed slot.
    """

    @cached_property
    def _summary(self) -> Summary:
        return summarise(self)

    @property
    def direct(self) -> float | None:
        """The error probability of direct detection, which may discard some of the same light."""
        return self._summary.direct

    @property
    def direct_light_kept(self) -> float | None:
        """The share of the light that direct detection keeps; 1 if no attenuator helps it."""
        return self._summary.direct_light_kept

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
        """How much more light uncoded direct detection needs to err as rarely, if any will do."""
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
        """The information that direct detection carries, with its attenuator set for that."""
        return self._summary.direct_bits

    @property
    def static_bits(self) -> float | None:
        """The information of the kind `static`; None unless the objective is information."""
        return self._summary.static_bits


def compile(
    config: ConfigSource = None, *, menu: Menu | None = None, progress: Progress | None = None
) -> Policy:
    """Return the policy of the configured kind that does best on the configured optics.

    Args:
        config: A config, its file or its data; None for the defaults.
        menu: Your own measurements, in place of the optical model. The kind becomes `custom`.
        progress: Called with the steps done and the steps in all.
    """
    optics = load_config(config).optics()
    if menu is not None:
        optics = load_config(optics, {"receiver.kind": "custom", "receiver.menu_file": None})
    best = best_receiver(optics, menu, progress)
    return Policy(best.config, best.table, best.q0, best.q1)
