"""Workers with Dask's memory limit."""

import builtins
import contextlib
import math
import sys
import time

import dask
import psutil
import pytest
from distributed import Client, LocalCluster

import gpunbt
from gpunbt.cluster import Cluster, in_flight
from gpunbt.cluster._local import PATIENCE
from tests.cluster.conftest import eventually

pytestmark = pytest.mark.slow
LIMIT = 400_000_000


@contextlib.contextmanager
def limited(workers=1, threads=1):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "memory_limit": LIMIT}
    with (
        dask.config.set(PATIENCE),
        LocalCluster(n_workers=workers, threads_per_worker=threads, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def fill_until_paused(client, worker):
    """Leave a worker holding 87% of its limit: above Dask's pause at 80%, and below its nanny's kill at 95%."""

    def fill():
        builtins.ballast = b"x" * (int(0.87 * LIMIT) - psutil.Process().memory_info().rss)

    client.run(fill, workers=[worker])
    eventually(lambda: client.scheduler_info()["workers"][worker]["status"] == "paused")


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(sys.modules["gpunbt.cluster._roster"], "_SECONDS_TO_RESUME", 1)


def test_a_workers_limit_is_the_budget_of_its_tasks():
    with limited() as client:
        before = client.nthreads()
        table = gpunbt.sweep(["ring:n=8000000", "ring:n=20"], runs=10, orders=0, client=client)
        assert table.error[0].endswith("needs 800 MB; the limit is 272 MB") and table.error.isna()[1]
        assert client.nthreads() == before


@pytest.mark.parametrize(("workers", "threads"), [(1, 2), (2, 1)])
def test_only_the_graph_that_exhausts_a_worker_fails(workers, threads):
    """The large ring passes the check before it is generated, and then needs more to be cleaned and solved."""
    graphs = ["ring:n=10", "ring:n=2700000", "ring:n=20", "ring:n=30"]
    # At the first death, Dask now gives up on every task that the worker held.
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), limited(workers, threads) as client:
        table = gpunbt.sweep(graphs, runs=10, client=client)
    assert table.dropna(subset="error")[["n", "error"]].to_numpy().tolist() == [
        [2700000, "every worker that took this graph died, most likely for lack of memory"]
    ]
    assert table.dropna(subset="radius").n.unique().tolist() == [10, 20, 30]


def test_a_cluster_that_stays_paused_is_restarted(impatient, caplog):
    with limited() as client:

        def graphs():
            fill_until_paused(client, *client.nthreads())
            yield "ring:n=20"

        assert gpunbt.sweep(graphs(), runs=10, client=client, device="cpu").error.isna().all()
    assert "restarting them" in caplog.text


def test_a_paused_worker_gives_up_its_tasks_and_is_left_alone(impatient):
    def fill_once(item):
        if item == 0:
            builtins.ballast = b"x" * (int(0.87 * LIMIT) - psutil.Process().memory_info().rss)
            time.sleep(1)
        return item

    # Without queuing and stealing, Dask is certain to leave some tasks with the paused worker.
    settings = {"distributed.scheduler.work-stealing": False, "distributed.scheduler.worker-saturation": math.inf}
    with dask.config.set(settings), limited(workers=2) as client:
        before = client.nthreads()
        cluster = Cluster(client)
        assert sorted(in_flight(cluster, "cpu", fill_once, iter(range(8)))) == [(item, item) for item in range(8)]
        assert len(cluster.roster.stuck()) == 1 and client.nthreads() == before
