"""Monte Carlo tasks on a Dask cluster."""

from typing import Any

from ppmrx.errors import InputError
from ppmrx.policies.table import Table
from ppmrx.sim.montecarlo import BatchWalker
from ppmrx.sim.sampling import SAMPLER_VERSION, Pending, Task
from ppmrx.support.extras import require_extra
from ppmrx.support.text import quoted
from ppmrx.support.typedefs import Floats

_CONNECT_SECONDS = 10


class Cluster:
    """The workers of a running Dask scheduler. Each needs ppmrx installed."""

    def __init__(self, address: str) -> None:
        require_extra("cluster", "distributed")
        from distributed import Client

        if not address.strip():
            raise InputError("the scheduler's address is empty")
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError, AssertionError) as error:
            raise InputError(f"no Dask scheduler at {quoted(address)}: {error}") from error
        self.capacity = sum(self._client.nthreads().values())
        if self.capacity == 0:
            self.close()
            raise InputError(f"the Dask scheduler at {quoted(address)} has no workers")

    def load(self, table: Table, q0: Floats, q1: Floats) -> None:
        """Use this table and these probabilities for the tasks that follow."""
        # As a task, not scattered data, the walker is built again if its worker dies.
        self._walker = self._client.submit(_build, SAMPLER_VERSION, table, q0, q1, pure=False)

    def submit(self, task: Task) -> Pending:
        """Start a task."""
        future = self._client.submit(BatchWalker.count_errors, self._walker, *task, pure=False)
        return _RemoteCount(future)

    def close(self) -> None:
        """Abandon what is still running."""
        self._client.close()


class _RemoteCount:
    def __init__(self, future: Any) -> None:
        self._future = future

    def result(self) -> int:
        try:
            return int(self._future.result())
        except Exception as error:  # A worker can raise anything.
            raise InputError(
                f"the cluster failed: {error!r}; the counts so far are kept, so run again to resume"
            ) from error

    def cancel(self) -> None:
        self._future.release()


def _build(sampler_version: int, table: Table, q0: Floats, q1: Floats) -> BatchWalker:
    if sampler_version != SAMPLER_VERSION:
        raise InputError("a worker has another version of ppmrx, which would draw other counts")
    return BatchWalker(table, q0, q1)
