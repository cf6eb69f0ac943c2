"""Monte Carlo tasks on a Dask cluster.

Every worker and the scheduler must have the same ppmrx, which is checked before any count. A sweep
ends with the cause if the scheduler is lost or silent, or if for `_TIMEOUT_SECONDS` every worker is
gone, silent or paused for memory. Its counts are kept.
"""

import logging
import os
import pkgutil
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from threading import Thread
from typing import Any

from ppmrx.errors import InputError
from ppmrx.sim.sampling import SAMPLER_VERSION, Pending, Task, Walker
from ppmrx.support.extras import require_extra
from ppmrx.support.text import quoted

_CONNECT_SECONDS = 10
_IMPORT_SECONDS = 120
_CLOSE_SECONDS = 2
_LOOK_SECONDS = 1.0
_TIMEOUT_SECONDS = 15.0
"""Longer than a worker's slowest heartbeat, 5 s, and than its restart."""

# Sent as a name for the standard library to look up: a task that refers to ppmrx would end a
# worker that lacks it, without a word to us.
_PROBE = f"{__name__}:SAMPLER_VERSION"
_OTHER_VERSION = "has another version of ppmrx, which would draw other counts"
_log = logging.getLogger("ppmrx")


class Cluster:
    """The workers of a running Dask scheduler. Each needs ppmrx, and so does the scheduler."""

    def __init__(self, address: str) -> None:
        require_extra("cluster", "distributed")
        from distributed import Client

        if not address.strip():
            raise InputError("the scheduler's address is empty")
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError, AssertionError) as error:
            raise InputError(f"no Dask scheduler at {quoted(address)}: {error}") from error
        self._heard: dict[str, tuple[float, float]] = {}
        self._said: set[str] = set()
        try:
            self.capacity = sum(worker["nthreads"] for worker in self._workers().values())
            if self.capacity == 0:
                raise InputError(f"the Dask scheduler at {quoted(address)} has no workers")
            self._check_installations()
        except BaseException:
            self.close()
            raise

    def load(self, build: Callable[[], Walker]) -> None:
        """Use the walker that `build` makes for the tasks that follow."""
        # As a task, not scattered data, the walker is built again if its worker dies.
        self._walker = self._submit(_build, SAMPLER_VERSION, build)

    def submit(self, task: Task) -> Pending:
        """Start a task."""
        return _RemoteCount(self._submit(_count, self._walker, *task), self._wait_for)

    def close(self) -> None:
        """Abandon what is still running."""
        # A lost scheduler has been reported already. Dask would add a page of traceback.
        dask_log = logging.getLogger("distributed.client")
        was_disabled, dask_log.disabled = dask_log.disabled, True
        try:
            with suppress(OSError):
                self._client.close(timeout=_CLOSE_SECONDS)
        finally:
            dask_log.disabled = was_disabled

    def _submit(self, *call: Any) -> Any:
        try:
            return self._client.submit(*call, pure=False)
        except Exception as error:  # Dask raises a plain one once the scheduler is gone.
            raise _failure(f"the scheduler takes no more work ({error})") from error

    def _workers(self) -> dict[str, Any]:
        client = self._client
        answer = _ask("the scheduler", lambda: client.sync(client.scheduler.identity))
        return dict(answer["workers"])

    def _check_installations(self) -> None:
        client, look_up = self._client, pkgutil.resolve_name
        _ask("a worker", lambda: client.run(os.getpid))
        versions = _ask(
            "a worker", lambda: client.run(look_up, _PROBE, on_error="return"), _IMPORT_SECONDS
        )
        for address, version in versions.items():
            if isinstance(version, BaseException):
                raise _failure(f"the worker {address} cannot import ppmrx ({version})")
            if version != SAMPLER_VERSION:
                raise _failure(f"the worker {address} {_OTHER_VERSION}")
        _ask("the scheduler", lambda: client.run_on_scheduler(look_up, _PROBE), _IMPORT_SECONDS)

    def _wait_for(self, future: Any) -> int:
        """Return a count. Dask itself would wait for ever on a cluster that cannot work."""
        last_able = time.monotonic()
        while True:
            try:
                return int(future.result(timeout=_LOOK_SECONDS))
            except Exception as error:  # A worker can raise anything.
                if future.cancelled():
                    raise _failure("the scheduler is lost, or has dropped the work") from error
                if not isinstance(error, TimeoutError) or future.status == "error":
                    raise _failure(repr(error)) from error
            states = self._worker_states()
            troubles = [f"the worker {name} is {state}" for name, state in states.items() if state]
            troubles = troubles if states else ["no worker is left; see their logs"]
            if not all(states.values()):
                last_able = time.monotonic()
            elif time.monotonic() - last_able > _TIMEOUT_SECONDS:
                raise _failure(", ".join(troubles[:3]))
            for trouble in set(troubles) - self._said:
                _log.warning("warning: waiting for the cluster: %s", trouble)
            self._said = set(troubles)

    def _worker_states(self) -> dict[str, str]:
        """Return what keeps each worker from working, or an empty text."""
        states, now = {}, time.monotonic()
        for name, worker in self._workers().items():
            # The scheduler's clock is not ours, so only a change in its time stamp tells.
            if self._heard.get(name, (None,))[0] != worker["last_seen"]:
                self._heard[name] = (worker["last_seen"], now)
            silent = now - self._heard[name][1] > _TIMEOUT_SECONDS / 2
            paused = worker["status"] == "paused"
            states[name] = "silent" if silent else "paused, for want of memory" if paused else ""
        return states


class _RemoteCount:
    def __init__(self, future: Any, wait_for: Callable[[Any], int]) -> None:
        self._future, self._wait_for = future, wait_for

    def result(self) -> int:
        return self._wait_for(self._future)

    def cancel(self) -> None:
        self._future.release()


def _ask(whom: str, question: Callable[[], Any], seconds: float = _CONNECT_SECONDS) -> Any:
    """Return the answer to a call that Dask gives no time limit."""
    answer: Future[Any] = Future()

    def call() -> None:
        try:
            answer.set_result(question())
        except BaseException as error:
            answer.set_exception(error)

    Thread(target=call, daemon=True).start()
    try:
        return answer.result(seconds)
    except ImportError as error:
        raise _failure(f"{whom} cannot import ppmrx ({error})") from error
    except TimeoutError:
        raise _failure(f"{whom} has not answered for {seconds:g} s") from None
    except Exception as error:
        raise _failure(f"{whom} is lost ({error!r})") from error


def _failure(cause: str) -> InputError:
    return InputError(
        f"the cluster failed: {cause}; the counts so far are kept, so run again to resume"
    )


def _build(sampler_version: int, build: Callable[[], Walker]) -> Walker:
    # A worker may have joined since the check.
    if sampler_version != SAMPLER_VERSION:
        raise InputError(f"a worker {_OTHER_VERSION}")
    return build()


def _count(walker: Walker, *task: Any) -> int:
    return walker.count_errors(*task)
