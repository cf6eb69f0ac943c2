"""The policy file. docs/formats.md gives the layout."""

import hashlib
import json
import math
import re
from typing import Any, TypeAlias

import numpy as np

from ppmrx.config import load_config
from ppmrx.errors import InputError
from ppmrx.policies.menu import Menu
from ppmrx.policies.policy import Policy
from ppmrx.policies.table import Table
from ppmrx.support.files import read_bytes
from ppmrx.support.output_kinds import POLICY
from ppmrx.support.outputs import Outputs
from ppmrx.support.typedefs import StrPath

PolicySource: TypeAlias = Policy | StrPath

FORMAT_VERSION = 1
MAX_FILE_BYTES = 320 * 2**20

_MAGIC = b"ppmrx-policy "
_VERSION = re.compile(rb"ppmrx-policy (\d{1,9}) ")
_FIRST_LINE = re.compile(rb"ppmrx-policy 1 (\d{1,12}) sha256:([0-9a-f]{64})\n")
_FIRST_LINE_BYTES = 90


def save_policy(policy: Policy, path: StrPath) -> None:
    """Write a policy to one file, atomically. Only another policy is ever replaced."""
    output = Outputs().claim(path, POLICY)
    table = policy.table
    sizes = {"nodes": table.nodes, "settings": len(table.settings), "outcomes": table.outcomes}
    header = json.dumps({**sizes, "config": policy.config.to_dict()})
    arrays = {**vars(table), "q0": policy.q0, "q1": policy.q1}
    body = f"{header}\n".encode() + b"".join(
        arrays[name].astype(dtype).tobytes()
        for name, dtype, _ in _layout(windows=table.windows, **sizes)
    )
    first_line = f"{FORMAT_VERSION} {len(body)} sha256:{hashlib.sha256(body).hexdigest()}\n"
    output.write(_MAGIC + first_line.encode() + body)


def load_policy(path: StrPath) -> Policy:
    """Read a policy file.

    Raises:
        InputError: If the file is truncated, altered, malformed or from a newer ppmrx.
    """
    content = read_bytes(path, MAX_FILE_BYTES)
    try:
        return _parse(_verified_body(content))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def as_policy(policy: PolicySource) -> Policy:
    """Return the policy, reading it if it is a file."""
    return policy if isinstance(policy, Policy) else load_policy(policy)


def check_replaceable(path: StrPath) -> None:
    """Refuse now, before the compiling, a file that `save_policy` would refuse."""
    Outputs().claim(path, POLICY)


def _layout(
    windows: int, nodes: int, settings: int, outcomes: int
) -> list[tuple[str, str, tuple[int, ...]]]:
    return [
        ("settings", "<f8", (settings, 2)),
        ("q0", "<f8", (settings, outcomes)),
        ("q1", "<f8", (settings, outcomes)),
        ("window_start", "<i4", (windows + 1,)),
        ("node_setting", "<i4", (nodes,)),
        ("next_node", "<i4", (nodes, outcomes)),
        ("take", "u1", (nodes, outcomes)),
    ]


def _verified_body(content: bytes) -> bytes:
    if not _MAGIC.startswith(content[: len(_MAGIC)]):
        raise InputError("not a ppmrx policy file; `ppmrx compile` writes one")
    if (version := _VERSION.match(content)) and int(version[1]) > FORMAT_VERSION:
        raise InputError(
            f"the policy has format version {int(version[1])}, which needs a newer ppmrx; "
            f"this one reads up to version {FORMAT_VERSION}"
        )
    first_line = _FIRST_LINE.match(content)
    if first_line is None:
        cause = "truncated" if len(content) < _FIRST_LINE_BYTES + 12 else "altered"
        raise InputError(f"the policy is {cause}: its first line is not whole")
    body, length = content[first_line.end() :], int(first_line[1])
    if len(body) < length:
        raise InputError(f"the policy is truncated: it has {len(body)} of {length} bytes")
    if len(body) > length or hashlib.sha256(body).hexdigest().encode() != first_line[2]:
        raise InputError("the policy was altered or damaged: its checksum does not match")
    return body


def _parse(body: bytes) -> Policy:
    header_line, _, payload = body.partition(b"\n")
    try:
        header = json.loads(header_line)
        sizes = [header[name] for name in ("nodes", "settings", "outcomes")]
        config = load_config(header["config"]) if isinstance(header["config"], dict) else None
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError(f"the policy's header is malformed: {error}") from None
    if config is None or not all(type(size) is int and size > 0 for size in sizes):
        raise InputError("the policy's header is malformed: bad config or sizes")
    order, slices = config.signal.order, config.receiver.slices
    arrays = _split(payload, _layout(order * slices, *sizes))
    menu = Menu(arrays.pop("q0"), arrays.pop("q1"))
    table = Table(order, slices, **arrays)
    if config.measurement != "custom" and table.outcomes != config.detector.resolution + 1:
        raise InputError("the table is malformed: its outcomes do not fit the detector")
    return Policy(config, table, menu.q0, menu.q1)


def _split(payload: bytes, layout: list[tuple[str, str, tuple[int, ...]]]) -> dict[str, Any]:
    lengths = [math.prod(shape) * np.dtype(dtype).itemsize for _, dtype, shape in layout]
    if sum(lengths) != len(payload):
        raise InputError("the policy is malformed: its arrays do not have the declared sizes")
    arrays, offset = {}, 0
    for (name, dtype, shape), length in zip(layout, lengths, strict=True):
        arrays[name] = np.frombuffer(payload, dtype, math.prod(shape), offset).reshape(shape)
        offset += length
    return arrays
