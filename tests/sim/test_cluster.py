"""A cluster that cannot work says why. Its parts run in this process, to be broken at will."""

import threading
from contextlib import closing

import pytest

from ppmrx import InputError
from ppmrx.sim import cluster
from ppmrx.sim.sampling import Task
from tests.helpers import local_cluster

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
RELEASED = threading.Event()


class Slow:
    def count_errors(self, stream, start, stop):
        RELEASED.wait(60)
        return stop - start


@pytest.fixture
def local(tmp_path):
    RELEASED.clear()
    # Else closing would try for half a minute to reach a scheduler that a test has ended.
    impatient = dask.config.set({"distributed.comm.timeouts.connect": "3s"})
    with impatient, local_cluster(tmp_path, threads_per_worker=1) as running:
        yield running
        RELEASED.set()


@pytest.mark.parametrize(
    ("probe", "cause"),
    [
        ("absent_package:VERSION", "worker tcp.* cannot import ppmrx .No module named"),
        ("sys:maxsize", "worker tcp.* has another version of ppmrx"),
    ],
)
def test_an_unfit_worker_is_named_before_any_work(local, monkeypatch, probe, cause):
    monkeypatch.setattr(cluster, "_PROBE", probe)
    with pytest.raises(InputError, match=cause):
        cluster.Cluster(local.scheduler_address)


@pytest.mark.parametrize(
    ("part", "cause"), [("worker", "no worker is left"), ("scheduler", "the scheduler")]
)
def test_a_loss_ends_the_wait(local, monkeypatch, part, cause):
    with closing(cluster.Cluster(local.scheduler_address)) as workers:
        workers.load(Slow)
        pending = workers.submit(Task(None, 0, 7))
        monkeypatch.setattr(cluster, "_LOOK_SECONDS", 0.05)
        monkeypatch.setattr(cluster, "_TIMEOUT_SECONDS", 0.5)
        local.sync(local.workers[0].close, executor_wait=False)
        if part == "scheduler":
            local.sync(local.scheduler.close)
        with pytest.raises(InputError, match=f"{cause}.* counts so far are kept"):
            pending.result()


def test_a_slow_task_on_a_sound_cluster_is_waited_for(local, monkeypatch):
    monkeypatch.setattr(cluster, "_LOOK_SECONDS", 0.05)
    with closing(cluster.Cluster(local.scheduler_address)) as workers:
        workers.load(Slow)
        threading.Timer(0.5, RELEASED.set).start()
        assert workers.submit(Task(None, 0, 7)).result() == 7
