"""The public surface as lines of text. `python -m tests.surface` prints them, for a release."""

import contextlib
import inspect
import io
import json
import sys
import tempfile
from pathlib import Path
from typing import get_args
from unittest import mock

import numpy as np
from pydantic import BaseModel
from typer.main import get_command

import ppmrx
import ppmrx.drivers
from ppmrx.cli.app import app, main
from tests.drivers.benches import bench_config
from tests.tags import clicks, picoseconds

CONSTRUCTED = (ppmrx.Menu, ppmrx.Controller, ppmrx.ReplyError, ppmrx.drivers.Output)


def python_names():
    for module in (ppmrx, ppmrx.drivers):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            if inspect.isclass(thing):
                yield from _members(path, thing)
            else:
                yield from _arguments(path, thing)


def _members(path, cls):
    own = [base for base in cls.__mro__ if base.__module__.startswith("ppmrx.")]
    yield from (
        f"{path} is a {base.__name__}" for base in cls.__mro__ if issubclass(base, Exception)
    )
    for base in own:
        for name in {*vars(base), *inspect.get_annotations(base)} - {"model_config"}:
            made_by_users = name == "__init__" and cls in CONSTRUCTED
            if made_by_users or not name.startswith(("_", "model_")):
                yield f"{path}.{name}"
                if inspect.isfunction(member := getattr(cls, name, None)):
                    yield from _arguments(f"{path}.{name}", member)


def _arguments(path, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.name == "self":
            continue
        if argument.kind in (argument.POSITIONAL_ONLY, argument.POSITIONAL_OR_KEYWORD):
            yield f"{path} takes {argument.name} at {place}"
        if argument.kind in (argument.KEYWORD_ONLY, argument.POSITIONAL_OR_KEYWORD):
            yield f"{path} takes {argument.name}="
        if argument.default is argument.empty:
            yield f"{path} requires {argument.name}"


def config_keys(annotation=ppmrx.Config, path="config"):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"{path}.{name}"
            if field.is_required():
                yield f"{path} requires {name}"
            yield from config_keys(field.annotation, f"{path}.{name}")
    for part in get_args(annotation):
        yield from [f"{path} may be {part}"] if isinstance(part, str) else config_keys(part, path)


def commands():
    for name, command in {"": get_command(app), **get_command(app).commands}.items():
        path = f"command:{name}"
        yield path
        for argument in command.params:
            spellings = argument.opts if argument.opts[0][0] == "-" else ["an argument"]
            yield from (f"{path} takes {spelling}" for spelling in spellings)
            if argument.required:
                yield f"{path} requires {spellings[0]}"


def json_fields(folder):
    """Run every command on a tiny job."""
    bench, policy, run = folder / "bench.yaml", folder / "policy", folder / "run"
    with ppmrx.emulate(bench_config(**{"bench.timing.deadline": 1}), bench):
        yield from _printed("calibrate", bench, "-o", folder / "measured.yaml", "--windows", 1000)
        yield from _printed("run", bench, "--symbols", 3, "-o", run)
    yield from _printed("report", run)
    yield from _printed("compile", bench, "-o", policy)
    yield from _printed("show", policy)
    yield from _printed("validate", "--symbols", 1000)
    yield from _printed("sweep", "-o", folder / "curves", "--photons", "1,2", "--symbols", 1000)
    yield from _printed("export", policy, "-o", folder / "core")
    with mock.patch.object(ppmrx.Emulation, "check", side_effect=[KeyboardInterrupt, None]):
        yield from _printed("emulate", bench, "-o", folder / "again.yaml")
    yield from _printed("compare", run, "-o", folder / "compared")
    yield from _printed("measure", "--photons", 1, "--symbols", 20, "-o", folder / "measured")
    np.save(folder / "tags.npy", picoseconds(clicks(20_000)))
    yield from _printed("detector", folder / "tags.npy", "--unit", "ps")
    symbols, sent = folder / "symbols.txt", folder / "sent"
    yield from _printed("encode", folder / "again.yaml", "-o", symbols)
    yield from _printed("run", "--send", symbols, "-o", sent)
    yield from _printed("decode", sent, "-o", folder / "back")
    coded = ("--code-rate", "1/2", "--codewords", 1)
    yield from _printed("sweep", "-o", folder / "coded", "--photons", "1,2", *coded)


def _printed(command, *arguments):
    with (
        mock.patch.object(sys, "argv", ["ppmrx", command, *map(str, arguments), "--json"]),
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.suppress(SystemExit),
    ):
        main()
    return _paths(f"json:{command}", json.loads(out.getvalue()))


def _paths(path, value):
    yield path
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield from _paths(f"{path}.{key}", inner)
    if isinstance(value, list) and value and isinstance(value[0], dict):
        yield from _paths(f"{path}[]", value[0])


def surface(folder):
    return {*python_names(), *config_keys(), *commands(), *json_fields(folder)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(*sorted(surface(Path(scratch))), sep="\n")
