"""Schedulers and workers that lack gpunbt, or have another version."""

import re
import time

import pytest

import gpunbt
from gpunbt.cluster import Cluster, sharing

#: What a process runs to become such a one, and what the error then says that it has.
UNFIT = {
    "missing": ("import sys; sys.modules['gpunbt'] = None", "no gpunbt that it can import"),
    "other": ("import gpunbt; gpunbt.__version__ = '0.0.1'", "gpunbt 0.0.1"),
}
JOBS = [
    lambda client: gpunbt.sweep("ring:n=9", client=client),
    lambda client: gpunbt.scaling("square-lattice:side=4,8,16", client=client),
    lambda client: gpunbt.percolate("ring:n=9", client=client),
    lambda client: gpunbt.threshold("ring:n=9", client=client),
    lambda client: gpunbt.attack("ring:n=9", client=client),
]


def one_line(role, address, found):
    return f"the Dask {role} at {re.escape(address)} has {found}.*, but this process has gpunbt {gpunbt.__version__};.*"


def tasks_seen(client):
    return len(client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.task_prefixes)))


@pytest.mark.parametrize("fault", ["missing", pytest.param("other", marks=pytest.mark.slow)])
def test_a_worker_is_checked_before_any_task(machines, run, fault):
    before, found = UNFIT[fault]
    machines.scheduler()
    machines.worker()
    process, address = machines.worker(before)
    for job in JOBS:
        with pytest.raises(gpunbt.DeviceError, match=one_line("worker", address, found)):
            job(machines.client)
    status, output, errors = run("sweep", "ring:n=9", "--scheduler", machines.address)
    assert (status, output) == (2, "") and re.fullmatch(f"error: {one_line('worker', address, found)}\n", errors)
    assert tasks_seen(machines.client) == 0 and process.poll() is None


@pytest.mark.parametrize("fault", UNFIT)
def test_the_scheduler_is_checked_before_any_worker_has_come(machines, fault):
    before, found = UNFIT[fault]
    machines.scheduler(before)
    for job in JOBS:
        with pytest.raises(gpunbt.DeviceError, match=one_line("scheduler", machines.address, found)):
            job(machines.client)


@pytest.mark.slow
@pytest.mark.parametrize("fault", UNFIT)
def test_a_worker_that_joins_a_sweep_computes_nothing_and_lives(machines, tmp_path, fault):
    before, found = UNFIT[fault]
    machines.scheduler()
    first, _ = machines.worker()
    late = []

    def graphs():
        late.extend(machines.worker(before))
        first.kill()  # so that every task must go to the other
        yield "ring:n=9"

    with pytest.raises(gpunbt.DeviceError) as caught:
        gpunbt.sweep(graphs(), client=machines.client, out=tmp_path / "out", device="cpu")
    process, address = late
    assert re.fullmatch(one_line("worker", address, found), str(caught.value))
    assert not list(tmp_path.glob("out/*.parquet"))
    assert process.poll() is None and machines.client.submit(abs, -1).result() == 1


@pytest.mark.slow
def test_a_worker_that_joins_after_the_graph_was_sent_lives(machines):
    before, found = UNFIT["missing"]
    machines.scheduler()
    machines.worker()
    with sharing(gpunbt.as_graph("ring:n=9"), Cluster(machines.client)) as shared:
        assert list(shared.map("cpu", lambda item, graph: graph.n_nodes, [0])) == [(0, 9)]
        process, address = machines.worker(before, threads=4)
        with pytest.raises(gpunbt.DeviceError, match=one_line("worker", address, found)):
            list(shared.map("cpu", lambda item, graph: time.sleep(0.2), list(range(40))))
    assert process.poll() is None and address in machines.client.nthreads()
