import errno
import importlib.util
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from ppmrx.cli.display import compiling_noted, warnings_shown
from ppmrx.support import jit

SOURCE = "from ppmrx.support.jit import jit\n@jit\ndef scaled(x):\n    return x * FACTOR\n"


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Load a module as a new process would; return its result and whether the cache served."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    jit._say_that_nothing_is_kept.cache_clear()
    jit._say_that_code_is_compiled.cache_clear()

    def run(factor=None):
        if factor:
            (tmp_path / "loop.py").write_text(f"FACTOR = {factor}\n{SOURCE}")
        spec = importlib.util.spec_from_file_location("loop", tmp_path / "loop.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "loop", module)
        spec.loader.exec_module(module)
        return module.scaled(3), bool(module.scaled.stats.cache_hits)

    return run


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda content: b""),
        ("nbc", lambda content: content[:100]),
        ("nbc", lambda content: content[:400] + bytes(200) + content[600:]),
    ],
    ids=["empty index", "code cut short", "zeros in the code"],
)
def test_a_damaged_cache_is_made_anew(start, tmp_path, suffix, damage):
    assert start(2) == (6, False)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [start(), start()] == [(6, False), (6, True)]


def test_a_full_disk_neither_stops_a_job_nor_revives_old_code(start, monkeypatch, caplog):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    start(2)
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    assert [start(10), start()] == [(30, False), (30, False)]
    assert caplog.text.count("NUMBA_CACHE_DIR") == 1


def test_a_change_to_a_shared_function_renews_its_callers(start, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(globals(), "SOURCE", SOURCE.replace("x * FACTOR", "times(x)"))

    def with_factor(factor):
        text = f"from ppmrx.support.jit import shared\n@shared\ndef times(x): return x * {factor}"
        (tmp_path / "common.py").write_text(text)
        sys.modules.pop("common", None)

    with_factor(2)
    assert [start("0; from common import times"), start()] == [(6, False), (6, True)]
    with_factor(10)
    assert start() == (30, False)


def test_compiling_is_explained_once_and_only_on_a_miss(start, capsys):
    with compiling_noted():
        assert [start(2), start(10)] == [(6, False), (30, False)]
        said = capsys.readouterr()
        assert (said.out, said.err.count("note: compiling")) == ("", 1)
        assert "This happens once" in said.err
        jit._say_that_code_is_compiled.cache_clear()
        assert start() == (30, True)
    assert not capsys.readouterr().err


def test_a_script_hears_of_compiling_only_if_it_asks(start, caplog):
    start(2)
    assert not caplog.text
    jit._say_that_code_is_compiled.cache_clear()
    with caplog.at_level("INFO", "ppmrx"):
        start(10)
    assert "This happens once" in caplog.text


def test_code_that_cannot_be_kept_is_not_said_to_compile_once(start, monkeypatch, capsys):
    monkeypatch.setattr(jit, "_ForgivingCache", None)
    with compiling_noted(), warnings_shown():
        assert start(2) == (6, False)
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("warning: compiled code cannot be kept")
