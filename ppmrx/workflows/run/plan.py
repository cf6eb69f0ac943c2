"""Settling what a run will play, and refusing what it cannot, before any output moves.

A resumed simulation gives the file of an unbroken one byte for byte, unless it goes click by click,
as it does with drift, tracking or a detector's memory.
"""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np

from ppmrx.analysis.prediction import differences
from ppmrx.config import Config, ConfigSource, load_config
from ppmrx.config.phase import tracked_share
from ppmrx.controller.description import describe_link
from ppmrx.controller.levels import dac_codes
from ppmrx.errors import InputError
from ppmrx.policies.policy import Policy, compile
from ppmrx.policies.policy_file import PolicySource, as_policy
from ppmrx.records.folder import MANIFEST, RunFolder, check_unused, open_run
from ppmrx.records.message import Message
from ppmrx.records.message_input import MessageSource, read_message
from ppmrx.support.files import check_writable
from ppmrx.support.suffixes import check_folder_name
from ppmrx.support.typedefs import Progress
from ppmrx.tracking.layout import check_trackable
from ppmrx.workflows.inputs import config_and_policy


@contextmanager
def plan_new(
    path: Path,
    config: ConfigSource,
    policy: PolicySource | None,
    seed: int,
    symbols: int | None,
    send: MessageSource | None,
    progress: Progress | None,
) -> Iterator[RunFolder]:
    """Yield a run that is not yet on the disk. Its message is kept until the block ends."""
    check_unused(path)
    check_writable(path / MANIFEST)
    check_folder_name(path)
    if config is not None:
        config = load_config(config)
        check_bench(config)
    played = None if policy is None else as_policy(policy)
    order = played.table.order if played and not config else load_config(config).signal.order
    with nullcontext() if send is None else read_message(send, order) as message:
        symbols_to_hold(symbols, message)  # Compiling may take long, so this is refused first.
        played = played or compile(config, progress=progress)
        yield RunFolder(path, *_playable(config, played), seed, message=message)


def plan_resumed(
    path: Path, config: ConfigSource, policy: PolicySource | None, seed: int | None
) -> RunFolder:
    """Return the run in a folder. What the caller gives must be what that run began with."""
    run = open_run(path)
    refusal = f"cannot resume {path}"
    if seed not in (None, run.seed):
        raise InputError(f"{refusal}: its seed is {run.seed}, got {seed}")
    if policy is not None and not _same_policy(as_policy(policy), run.policy):
        raise InputError(f"{refusal}: it began with another policy, the one in that folder")
    if config is None:
        return run
    loaded = load_config(config) if policy is None else config_and_policy(config, run.policy)[0]
    return with_config(run, loaded)


def check_same_message(run: RunFolder, send: MessageSource) -> None:
    """Refuse to resume with any symbols but those that the run began with."""
    refusal = f"cannot resume {run.path}"
    if run.message is None:
        raise InputError(f"{refusal}: it began with random symbols; send these to another folder")
    with read_message(send, run.policy.table.order) as message:
        if difference := run.message.difference(message):
            raise InputError(
                f"{refusal}: it began with other symbols ({difference}); "
                "leave out --send to go on with the folder's own copy"
            )


def symbols_to_hold(symbols: int | None, message: Message | None) -> int:
    """Return how long the record should be in the end. A message is never repeated or padded."""
    if message is None:
        if symbols is None:
            raise InputError("say what to send: --symbols N for random ones, or --send SYMBOLS")
        return symbols
    if symbols is not None and symbols > len(message):
        raise InputError(
            f"symbols is {symbols:,}, but only {len(message):,} were given to send, and they are "
            "not repeated; leave out --symbols to send them all"
        )
    return symbols or len(message)


def with_config(run: RunFolder, config: Config) -> RunFolder:
    """Return the run with this config, which may differ from its own in little but addresses."""
    changes = [text for key, text in differences(run.config, config).items() if _defines_run(key)]
    if changes:
        raise InputError(f"cannot resume {run.path}: the config has changed: {'; '.join(changes)}")
    return replace(run, config=config)


def check_bench(config: Config) -> None:
    """Refuse a config that no table could be run on."""
    if tracked_share(config.tracking, config.phase_shifter):
        check_trackable(config)
    if describe_link(config).timing and config.detector.has_memory and config.pace == "continuous":
        raise InputError(
            "receiver.pace is continuous, but this computer steps the bench, so its count windows "
            "are far apart and the detector's memory acts otherwise than predicted; "
            "leave receiver.pace out"
        )


def _playable(config: ConfigSource, policy: PolicySource) -> tuple[Config, Policy]:
    played = as_policy(policy)
    loaded = played.config if config is None else load_config(config)
    if loaded.modulator or not describe_link(loaded).simulated:
        dac_codes(played, loaded.modulator)
    return config_and_policy(loaded, played)


def _defines_run(key: str) -> bool:
    """Tell a change of experiment from an instrument that came back at another address."""
    free = key.endswith(".address") or key in ("bench.timing.max_faults", "fpga.pinout")
    return not free and key.partition(".")[0] != "emulator"


def _same_policy(one: Policy, other: Policy) -> bool:
    return not differences(one.config, other.config) and all(
        np.array_equal(part, vars(other.table)[name]) for name, part in vars(one.table).items()
    )
