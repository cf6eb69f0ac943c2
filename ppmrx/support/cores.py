"""How many threads can work at once."""

import os
from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController


def usable_cores() -> int:
    """Return the cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def one_blas_thread() -> AbstractContextManager[object]:
    """Keep NumPy to one thread. More only slow small matrices, a hundredfold on a busy machine."""
    limit: AbstractContextManager[object] = _loaded_pools().limit(limits=1)
    return limit


@cache
def _loaded_pools() -> ThreadpoolController:
    """Search the loaded libraries, which takes milliseconds."""
    return ThreadpoolController()
