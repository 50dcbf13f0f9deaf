"""Workers that come late, and a scheduler that dies."""

import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import gpunbt
from gpunbt.cluster import Cluster, in_flight
from tests.cluster.conftest import eventually

COMMAND = [sys.executable, "-m", "gpunbt"]


def has_tasks(client):
    return any(client.processing().values())


@pytest.mark.slow
def test_threads_that_join_late_are_filled_while_no_task_finishes(machines, tmp_path):
    def hold(item):
        (tmp_path / f"started {item}").touch()
        while not (tmp_path / "go").exists():
            time.sleep(0.05)

    machines.scheduler()
    machines.worker()
    with ThreadPoolExecutor() as pool:
        results = pool.submit(list, in_flight(Cluster(machines.client), "cpu", hold, iter(range(60))))
        try:
            eventually(lambda: has_tasks(machines.client))
            machines.worker(threads=12)
            eventually(lambda: len(list(tmp_path.glob("started *"))) == 13)
        finally:
            (tmp_path / "go").touch()
    assert len(results.result()) == 60


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        "threshold square-lattice:side=100 --runs 10000000",
        "scaling erdos-renyi:n=1000,2000,4000,k=4 --runs 100000000 --replicates 200",
        "attack square-lattice:side=100 --by search --runs 1000",
    ],
)
def test_a_job_that_began_on_one_thread_has_parts_for_twelve_more(machines, arguments):
    machines.scheduler()
    machines.worker()
    machines.processes.append(subprocess.Popen([*COMMAND, *arguments.split(), "--scheduler", machines.address]))
    eventually(lambda: has_tasks(machines.client))
    _, address = machines.worker(threads=12)
    eventually(lambda: len(machines.client.processing()[address]) >= 12)


@pytest.mark.slow
def test_batches_shrink_as_the_cluster_grows(machines, monkeypatch):
    machines.scheduler()
    machines.worker()
    sweeping, sizes = sys.modules["gpunbt.sweep._cluster"], []

    def watched(batches):
        for batch in batches:
            if not sizes:
                machines.worker(threads=12)
                time.sleep(1)  # the driver counts the workers twice a second
            sizes.append(len(batch.tasks))
            yield batch

    def watching(cluster, device, function, batches, *arguments):
        return in_flight(cluster, device, function, watched(batches), *arguments)

    monkeypatch.setattr(sweeping, "in_flight", watching)
    gpunbt.sweep("erdos-renyi:n=30,m=60", replicates=520, runs=10, client=machines.client)
    assert sum(sizes) == 520 and sizes[0] > 10 * max(sizes[1:])


def test_a_call_says_once_that_it_waits_for_workers(machines, monkeypatch, caplog):
    monkeypatch.setattr(sys.modules["gpunbt.cluster._roster"], "_SECONDS_OF_SILENCE", 0)
    machines.scheduler()
    with ThreadPoolExecutor() as pool:
        result = pool.submit(gpunbt.percolate, "ring:n=9", runs=10, client=machines.client)
        eventually(lambda: "no workers" in caplog.text)
        machines.worker()
    assert result.result().runs == 10
    assert [record.message for record in caplog.records if record.name == "gpunbt"] == [
        f"the Dask scheduler at {machines.address} has no workers; waiting up to 10 minutes for one to join"
    ]


@pytest.mark.slow
def test_the_command_notes_that_it_waits_and_sees_the_scheduler_die_meanwhile(machines):
    scheduler = machines.scheduler()
    command = [*COMMAND, "threshold", "ring:n=9", "--scheduler", machines.address]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as driver:
        machines.processes.append(driver)
        assert re.fullmatch("note: .* has no workers; waiting .*\n", driver.stderr.readline())
        scheduler.kill()
        assert re.fullmatch("error: the Dask scheduler at .* was lost.*\n", driver.communicate(timeout=90)[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "ending"),
    [
        ("sweep square-lattice:side=100,101 --runs 10000000", signal.SIGKILL),
        ("sweep square-lattice:side=100,101 --runs 10000000", signal.SIGTERM),
        ("threshold square-lattice:side=100 --runs 10000000", signal.SIGKILL),
        ("scaling erdos-renyi:n=1000,2000,4000,k=4 --runs 10000000", signal.SIGKILL),
        ("attack square-lattice:side=100 --by search --runs 1000", signal.SIGKILL),
    ],
)
def test_a_scheduler_that_dies_gives_one_line(machines, arguments, ending):
    scheduler = machines.scheduler()
    machines.worker()
    driver = subprocess.Popen([*COMMAND, *arguments.split(), "--scheduler", machines.address], stderr=subprocess.PIPE)
    machines.processes.append(driver)
    eventually(lambda: has_tasks(machines.client))
    scheduler.send_signal(ending)
    errors = driver.communicate(timeout=90)[1].decode()
    assert re.fullmatch(f"error: the Dask scheduler at {machines.address} was lost; .*\n", errors)
    assert driver.returncode == 2
