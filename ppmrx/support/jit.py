"""Numba compilation with the options that every hot loop uses, and a cache that cannot fail."""

import functools
import hashlib
import inspect
import logging
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])
_SHARED: list[Callable[..., Any]] = []


def jit(function: _Function) -> _Function:
    """Compile a function on first use, cache it on disk, and run it without the GIL.

    Numba renews a cache only when the function's own file changes. So of other modules, a
    compiled function calls only what is marked `shared`, imported by name.
    """
    # The wrapper is for passing a function as a value, and would only lengthen the first use.
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    try:
        # This is what `cache=True` does, with Numba's own class.
        compiled._cache = _ForgivingCache(function)
    except Exception:  # Mostly for want of a writable folder.
        _say_that_nothing_is_kept()
    return cast(_Function, compiled)


def shared(function: _Function) -> _Function:
    """Let compiled code of any module call a function, which also stays plain Python.

    A call from Python into compiled code takes microseconds if it passes a random generator.
    """
    _SHARED.append(function)
    register_jitable(error_model="numpy")(function)
    return function


def inlined(function: _Function) -> _Function:
    """As `shared`, with its code put in place of each call. A call with many arrays is slow."""
    _SHARED.append(function)
    register_jitable(error_model="numpy", forceinline=True)(function)
    return function


def _shared_sources(function: Callable[..., Any]) -> list[str]:
    """Return a checksum of the file of each shared function that this one's module has."""
    imported = list(function.__globals__.values())
    files = [Path(inspect.getfile(each)) for each in _SHARED if any(each is x for x in imported)]
    return [hashlib.sha256(file.read_bytes()).hexdigest() for file in files]


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """Takes any trouble for a miss. Unpickling a damaged file can raise anything."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = (self._impl.locator.get_source_stamp(), *_shared_sources(function))
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            found = super().load_overload(signature, context)
        except Exception:
            found = None
        if found is None:
            _say_that_code_is_compiled()
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:
            _say_that_nothing_is_kept()


class _SealedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Stores machine code with a checksum, and with the source and types that it is for.

    Numba would run damaged code. It also writes its index first, so after a full disk or a race
    the index can point at other code.
    """

    def save(self, key: Any, data: Any) -> None:
        sealed = self._dump((self._version, self._source_stamp, key, data))
        super().save(key, (hashlib.sha256(sealed).digest(), sealed))

    def load(self, key: Any) -> Any:
        digest, sealed = super().load(key) or (None, b"")
        if hashlib.sha256(sealed).digest() != digest:
            return None
        *made_for, data = pickle.loads(sealed)
        return data if made_for == [self._version, self._source_stamp, key] else None

    def _load_index(self) -> Any:
        try:
            return dict(super()._load_index())
        except Exception:
            return {}  # The next save then replaces it.


@functools.cache
def _say_that_code_is_compiled() -> None:
    """Explain the wait. The command line shows this; a script does if it turns on INFO logging."""
    if not _say_that_nothing_is_kept.cache_info().currsize:
        logging.getLogger(__name__).info(
            "compiling machine code for this kind of job. This happens once; it is then kept."
        )


@functools.cache
def _say_that_nothing_is_kept() -> None:
    # Not a Python warning, which a user's filter could turn into an error.
    logging.getLogger("ppmrx").warning(
        "warning: compiled code cannot be kept, so every start compiles anew; "
        "set NUMBA_CACHE_DIR to a writable folder with free space"
    )
