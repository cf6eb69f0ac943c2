"""Numba compilation with the options that every hot loop uses."""

import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def jit(function: _Function) -> _Function:
    """Compile a function on first use, cache it on disk, and run it without the GIL.

    Numba renews a cache only when the function's own file changes, so a compiled function
    calls compiled functions of its own module only.
    """
    options = {"nogil": True, "error_model": "numpy"}
    try:
        compiled = numba.njit(function, cache=True, **options)
    except RuntimeError:
        warnings.warn(
            "no writable folder for compiled code, so every start compiles anew; "
            "set NUMBA_CACHE_DIR to one",
            stacklevel=1,
        )
        compiled = numba.njit(function, **options)
    return cast(_Function, compiled)
