"""What to expect of a policy on a bench, whatever optics it was compiled for."""

from collections.abc import Iterator, Mapping
from typing import Any

from ppmrx.config import Config
from ppmrx.policies.measurements.displacement import displacement_menu
from ppmrx.policies.measurements.light import WindowLight
from ppmrx.policies.policy import Policy

# These choose among settings or convert units. They do not alter what a given setting does.
_NOT_LIGHT = ("modulator", "receiver.menu_size", "signal.slot_length")


def model_of(policy: Policy, config: Config) -> Policy:
    """Return the policy's table with the outcome probabilities of the config's optics."""
    if not changed_optics(policy, config):
        return policy
    if config.measurement == "displacement":
        menu = displacement_menu(WindowLight.of(config), policy.table.settings[:, 0])
        return Policy(config.optics(), policy.table, menu.q0, menu.q1)
    from ppmrx.sim.optics import Optics

    return Policy(config.optics(), policy.table, *Optics(config).table_probabilities(policy.table))


def optics_warnings(policy: Policy, config: Config) -> list[str]:
    """Return a warning if the policy was compiled for other optics than the config's."""
    changes = changed_optics(policy, config)
    warning = (
        f"the policy was compiled for other optics ({'; '.join(changes)}), so it may not be the "
        "best one. The prediction is for the config's optics; for its own it was "
        f"{policy.error_probability:.4e}"
    )
    return [warning] if changes else []


def changed_optics(policy: Policy, config: Config) -> list[str]:
    """Describe each way in which the config's optics are not those of the policy."""
    changes = differences(policy.config, config.optics())
    return [change for key, change in changes.items() if not key.startswith(_NOT_LIGHT)]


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
