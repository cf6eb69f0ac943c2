"""Choosing the config and the policy of a job from what the caller gave."""

from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.errors import InputError
from ppmrx.policies.policy import Policy, compile
from ppmrx.policies.policy_file import PolicySource, as_policy
from ppmrx.support.typedefs import Progress


def config_and_policy(
    config: ConfigSource, policy: PolicySource | None, progress: Progress | None = None
) -> tuple[Config, Policy]:
    """Return the optics to work with and the policy to play on them.

    With no policy, one is compiled for the config. With no config, the policy's own is used.
    With both, the config describes the bench and the policy sets the receiver's kind.
    """
    if policy is None:
        loaded = load_config(config)
        return loaded, compile(loaded, progress=progress)
    played = as_policy(policy)
    if config is None:
        return played.config, played
    loaded, receiver = load_config(config), played.config.receiver
    played.check_fits(loaded)
    try:
        changes = receiver.model_dump(include={"kind", "menu_file", "objective"})
        if loaded.detector.has_memory and loaded.pace == "continuous":
            changes["objective"] = "error"  # Any table can be played there, though not compiled.
        return load_config(loaded, {"receiver": changes}), played
    except InputError as error:
        raise InputError(f"the policy does not fit the config: {error}") from None
