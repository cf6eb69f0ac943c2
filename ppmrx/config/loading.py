"""Loading a config, with errors that say where, what is allowed and what was given."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import yaml
from pydantic import BaseModel, ValidationError

from ppmrx.config.document import parse_file, parse_value
from ppmrx.config.optics import DetectorConfig, ReceiverConfig, SignalConfig
from ppmrx.config.schema import Config
from ppmrx.config.section import BadKeyError, UnknownKeyError
from ppmrx.config.values import plain_name
from ppmrx.errors import InputError
from ppmrx.support.files import read_bytes
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import StrPath

MAX_FILE_BYTES = 256 * 1024

ConfigSource: TypeAlias = Config | Mapping[str, Any] | StrPath | None
_OPTICAL_KEYS = {
    key: f"{name}.{key}"
    for name, section in (
        ("signal", SignalConfig),
        ("receiver", ReceiverConfig),
        ("detector", DetectorConfig),
    )
    for key in section.model_fields
}


def load_config(source: ConfigSource = None, overrides: Mapping[str, Any] | None = None) -> Config:
    """Return a checked config.

    Args:
        source: A YAML file, nested dicts, another config, or None for the defaults.
        overrides: Values by dotted key, such as `{"signal.photons": 1.5}`. A dict changes only
            the keys that it names, and None removes a section.

    Raises:
        InputError: With the file, line and key at fault.
    """
    if isinstance(source, Config) and not overrides:
        return source
    file, lines = None, {}
    if isinstance(source, str | PathLike):
        file = Path(source)
        document = parse_file(read_bytes(file, MAX_FILE_BYTES), str(file))
        tree, lines = document.data, document.lines
        _anchor_paths(tree, file.parent)
    else:
        tree = _plain_tree(source)
    changes = {_plain_key(key): value for key, value in (overrides or {}).items()}
    if len(changes) < len(overrides or {}):
        raise InputError(f"a key is overridden twice among {quoted(list(overrides or {}))}")
    for key, value in changes.items():
        tree = _with_value(tree, key.split("."), _plain_tree(value))
    _anchor_paths(tree, Path())
    try:
        return Config.model_validate(tree)
    except ValidationError as error:
        key, problem = _explain(error)
        where = _locate(key, file, lines, changes)
        raise InputError(f"{where}{key or 'the config'} {problem}") from None


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Turn `section.key=value` texts into the overrides that `load_config` takes."""
    overrides: dict[str, Any] = {}
    for assignment in assignments:
        spelling, equals, text = assignment.partition("=")
        key = _plain_key(spelling)
        if not equals or not key:
            raise InputError(f"--set takes section.key=value, got {quoted(assignment)}")
        if key in overrides:
            raise InputError(f"--set {key} is given twice")
        overrides[key] = parse_value(text, f"--set {key}")
    return overrides


def dump_config(config: Config) -> str:
    """Return YAML text that loads as this config."""
    return yaml.safe_dump(config.to_dict(), sort_keys=False, allow_unicode=True)


def _plain_key(dotted: str) -> str:
    return ".".join(plain_name(part) for part in dotted.split(".", 8))


def _plain_tree(source: Any) -> Any:
    """Copy nested data, with its keys in the schema's spelling."""
    if isinstance(source, Config):
        return source.to_dict()
    if isinstance(source, BaseModel):
        return source.model_dump(mode="json")
    if not isinstance(source, Mapping):
        return str(source) if isinstance(source, PathLike) else source
    tree = {plain_name(str(key)): _plain_tree(value) for key, value in source.items()}
    if len(tree) < len(source):
        raise InputError(f"a key is given twice among {quoted(list(source))}")
    return tree


def _with_value(tree: Any, path: list[str], value: Any) -> Any:
    if not path:
        if not (isinstance(tree, dict) and isinstance(value, dict)):
            return value
        return tree | {key: _with_value(tree.get(key), [], new) for key, new in value.items()}
    if tree and not isinstance(tree, dict):
        raise InputError(f"cannot set {'.'.join(path)} inside {quoted(tree)}: it is not a section")
    branch = dict(tree or {})
    branch[path[0]] = _with_value(branch.get(path[0]), path[1:], value)
    return branch


def _anchor_paths(tree: Any, folder: Path) -> None:
    receiver = tree.get("receiver") if isinstance(tree, dict) else None
    if isinstance(receiver, dict) and isinstance(file := receiver.get("menu_file"), str) and file:
        receiver["menu_file"] = str((folder / file).absolute())


def _explain(error: ValidationError) -> tuple[str, str]:
    """Return the dotted key and the problem of the first thing wrong."""
    detail = error.errors()[0]
    path = [str(part) for part in detail["loc"]]
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, UnknownKeyError):
        return ".".join([*path, cause.key]), f"{cause.problem}; {_suggestion(cause)}"
    if isinstance(cause, BadKeyError):
        return ".".join([*path, cause.key]), cause.problem
    if detail["type"] == "missing":
        return ".".join(path), "is required"
    return ".".join(path), str(cause or f"is wrong: {detail['msg']}, got {quoted(detail['input'])}")


def _suggestion(unknown: UnknownKeyError) -> str:
    if unknown.key.isdigit():
        return "is it the rest of a number with a decimal comma? Write a decimal point"
    if ":" in unknown.key:
        return "a colon needs a space after it"
    spellings = _OPTICAL_KEYS | {key: key for key in unknown.known}
    nearest = get_close_matches(unknown.key[:100], spellings, n=1)
    guess = f"did you mean {spellings[nearest[0]]}? " if nearest else ""
    return f"{guess}Allowed here: {', '.join(unknown.known)}"


def _locate(key: str, file: Path | None, lines: dict[str, int], changes: Iterable[str]) -> str:
    """Return the start of an error message: where the key, or else its section, was given."""
    if any(f"{key}.".startswith(f"{c}.") or c.startswith(f"{key}.") for c in changes):
        return f"{file}, as overridden: " if file else ""
    if file is None:
        return ""
    while key and key not in lines:
        key = key.rpartition(".")[0]
    return f"{file}, line {lines.get(key, 1)}: "
