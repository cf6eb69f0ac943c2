"""What to expect of a policy on a bench, whatever optics it was compiled for."""

from collections.abc import Iterator, Mapping
from typing import Any

from ppmrx.analysis.core_timing import timing_factors, with_core_timing
from ppmrx.config import Config
from ppmrx.config.cycles import early_pulse_warnings, timeline_warnings
from ppmrx.controller.description import stated_gate
from ppmrx.policies.receiver import Receiver, played_on

# These choose among settings. They do not alter what a given setting does.
_NOT_LIGHT: tuple[str, ...] = ("modulator", "receiver.menu_size", "receiver.objective")
_ONLY_WITH_MEMORY = (
    "signal.slot_length",
    "signal.guard",
    "receiver.pace",
    "detector.dead_time",
    "detector.afterpuls",
    "detector.gated",
)
_SHORT = 10e-6
"""Seconds. In shorter count windows, the dead time of a common detector matters."""
_NOTABLE = 0.03
"""Of an error probability: the accuracy of its prediction for a core whose delays are stated."""


def model_of(policy: Receiver, config: Config) -> Receiver:
    """Return the policy's table on the config's optics, and with its FPGA core's timing."""
    return with_core_timing(_on_optics(policy, config), config)


def _on_optics(policy: Receiver, config: Config) -> Receiver:
    if not changed_optics(policy, config):
        return policy
    if config.measurement == "displacement":
        return played_on(config.optics(), policy.table)
    from ppmrx.sim.optics import Optics

    return Receiver(
        config.optics(), policy.table, *Optics(config).table_probabilities(policy.table)
    )


def timing_range(model: Receiver, config: Config) -> tuple[float, float]:
    """Return the least and the greatest factor on the model's error that a core's timing allows."""
    return timing_factors(model.table, config)()


def unstated_delay_warnings(model: Receiver, config: Config) -> list[str]:
    """Say how far a core's error may be from the prediction, for want of its delays."""
    keys = [key for key in ("fpga.code_delay", "fpga.transmit_delay") if config.value(key) is None]
    if not keys:
        return []
    timed, error = model_of(model, config), model.error_probability
    least, greatest = (each * timed.error_probability for each in timing_range(timed, config))
    if max(greatest - error, error - least) <= _NOTABLE * error:
        return []
    return [
        f"without {' and '.join(keys)} the core's error probability can be from {least:.2e} to "
        f"{greatest:.2e}; `ppmrx calibrate` measures the delays"
    ]


def optics_warnings(policy: Receiver, config: Config) -> list[str]:
    """Say if the policy was compiled for other optics, or the detector is taken to be ideal."""
    warnings = _dead_time_warnings(config) + early_pulse_warnings(config)
    if changes := changed_optics(policy, config):
        warnings.append(
            f"the policy was compiled for other optics ({'; '.join(changes)}), so it may not be "
            "the best one. The prediction is for the config's optics; for its own it was "
            f"{policy.error_probability:.4e}"
        )
    return warnings


def detector_warnings(config: Config) -> list[str]:
    """Say what a prediction from the optics alone leaves out: a dead time, or a core's timing."""
    return _dead_time_warnings(config) + timeline_warnings(config)


def _dead_time_warnings(config: Config) -> list[str]:
    """Warn of count windows so short that a dead time which is not stated would matter."""
    if config.detector.dead_time is not None:
        return []
    window = stated_gate(config)
    if window is None or round(window / _SHORT, 9) >= 1:
        return []
    remedy = "give detector.dead_time, which `ppmrx detector` measures, or set it to 0"
    if config.measurement != "displacement":
        remedy = "this kind cannot model one, and detector.dead_time: 0 silences this"
    return [
        f"the prediction assumes an ideal detector with no dead time, but count windows are "
        f"shorter than {1e6 * _SHORT:g} us, where a real one can err several times as often; "
        + remedy
    ]


def changed_optics(policy: Receiver, config: Config) -> list[str]:
    """Describe each way in which the config's optics are not those of the policy."""
    old, new = policy.config, config.optics()
    idle = _NOT_LIGHT
    if not (old.detector.has_memory or new.detector.has_memory):
        idle += _ONLY_WITH_MEMORY
    elif old.pace == new.pace:
        idle += ("receiver.pace",)
    return [change for key, change in differences(old, new).items() if not key.startswith(idle)]


def differences(old: Config, new: Config) -> dict[str, str]:
    """Return, for each dotted key whose value differs, a phrase that says how."""
    return dict(_differences("", old.model_dump(mode="json"), new.model_dump(mode="json")))


def _differences(key: str, old: Any, new: Any) -> Iterator[tuple[str, str]]:
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for name in {**old, **new}:
            yield from _differences(f"{key}.{name}".lstrip("."), old.get(name), new.get(name))
    elif old != new:
        yield key, f"{key} was {_shown(old)} and is now {_shown(new)}"


def _shown(value: object) -> object:
    return "absent" if value is None else "present" if isinstance(value, Mapping) else value
