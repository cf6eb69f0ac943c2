"""Fitting a policy into the core, or finding what would make it fit."""

from collections.abc import Iterator
from typing import NamedTuple

from ppmrx.config import Config, load_config
from ppmrx.config.fpga import MAX_TABLE_WORDS
from ppmrx.controller.levels import Playable, dac_codes
from ppmrx.errors import InputError
from ppmrx.fpga.image import (
    Image,
    TableTooLargeError,
    empty_image,
    with_table,
    words_needed,
)
from ppmrx.policies.policy import compile
from ppmrx.policies.receiver import played_on

_SHRINKING_KEYS = ("modulator.dac_bits", "receiver.slices", "detector.resolution")


class _Trial(NamedTuple):
    changes: dict[str, int]
    words: int
    error_probability: float


def fit_policy(config: Config, policy: Playable, dac_delay: int = 0) -> Image:
    """Return the core that a config describes, holding this policy.

    `dac_delay` is that of `Build`.

    Raises:
        InputError: If the core cannot play, time or hold it. For a table that is too large,
            smaller ones are compiled, and the message gives their sizes and errors.
    """
    if config.modulator is None and policy.config.measurement == "displacement":
        raise InputError(
            "the core plays DAC codes, but the policy was compiled with no modulator section; "
            "add one to its config (v_pi, full_scale, v_min, v_max, dac_bits) and compile it again"
        )
    codes = dac_codes(policy, config.modulator)
    core = empty_image(config, dac_delay)
    try:
        return with_table(core, policy.table, codes)
    except TableTooLargeError as error:
        optics = load_config(policy.config, {"modulator": config.modulator})
        remedies = _remedies(optics, policy, core.build.table_words)
        raise InputError("\n  ".join([f"{error}. To make it fit:", *remedies])) from None


def _remedies(optics: Config, policy: Playable, room: int) -> Iterator[str]:
    needed = words_needed(policy.table)
    error = played_on(policy.config, policy.table).error_probability
    if needed <= MAX_TABLE_WORDS:
        yield f"export with fpga.table_words={needed} or more: the error stays {error:.4e}"
    keys = [key for key in _SHRINKING_KEYS if optics.value(key) > 1]
    trials = [_largest_that_fits(optics, key, {}, room) for key in keys]
    if len(keys) > 1 and all(trial.words > room for trial in trials):
        trials.append(_largest_that_fits(optics, keys[0], dict.fromkeys(keys[1:], 1), room))
    for trial in trials:
        changes = " and ".join(f"{key}={value}" for key, value in trial.changes.items())
        if trial.words > room:
            yield f"(even {changes} is not enough: {trial.words:,} words)"
        else:
            yield (
                f"compile with {changes}: {trial.words:,} words, "
                f"and the error goes from {error:.4e} to {trial.error_probability:.4e}"
            )


def _largest_that_fits(optics: Config, key: str, others: dict[str, int], room: int) -> _Trial:
    """Bisect for a lower value of one key that fits; if none does, return the trial of 1."""
    best, low, high = None, 1, optics.value(key) - 1
    while low <= high:
        middle = (low + high) // 2
        changes = {key: middle, **others}
        smaller = compile(load_config(optics, changes))
        trial = _Trial(changes, words_needed(smaller.table), smaller.error_probability)
        if trial.words <= room:
            best, low = trial, middle + 1
        else:
            high = middle - 1
    return best or trial
