"""On a real Dask cluster of worker processes, on loopback."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas
import pytest
from distributed import Client, LocalCluster

import gpunbt
from gpunbt.backend import worker_threads
from tests.gallery import GALLERY

GRID = "forest-fire:n=2000,q=0.2"


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster, set_as_default=False) as connected:
        yield connected


def assert_same(first, second):
    pandas.testing.assert_frame_equal(first.drop(columns="seconds"), second.drop(columns="seconds"), check_exact=True)


def test_the_same_table_as_the_serial_run(client, write, tmp_path):
    graphs = [GRID, write("1 2\n2 3\n3 1\n"), write("1 2\n3\n", "broken"), tmp_path / "missing", GALLERY["karate"]]
    options = {"replicates": 5, "runs": 100}
    assert_same(gpunbt.sweep(graphs, client=client, **options), gpunbt.sweep(graphs, **options))
    assert set(client.run(worker_threads).values()) == {1}


def test_scalings_searches_and_directed_runs_are_the_same(client):
    digraph = gpunbt.as_graph(np.random.default_rng(0).integers(300, size=(900, 2)), directed=True)
    for job in (
        lambda **where: gpunbt.scaling("erdos-renyi:n=30,60,120,k=4", runs=90, replicates=9, **where).ratios,
        lambda **where: gpunbt.scaling("square-lattice:side=4,8,16", runs=200, **where).ratios,
        lambda **where: gpunbt.attack("square-lattice:side=9", by="search", runs=5, **where).order,
        lambda **where: gpunbt.percolate(digraph, runs=100, **where).s_in,
    ):
        assert np.array_equal(job(client=client), job())


def test_batches_in_flight_are_bounded(client, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.modules["gpunbt.sweep._batches"], "_CORE_SECONDS", 0)  # a graph is a batch

    def graphs():
        for sent in range(60):
            assert sent - len(list(tmp_path.glob("*.parquet"))) <= 8
            yield f"ring:n={sent + 3}"

    assert len(gpunbt.sweep(graphs(), client=client, out=tmp_path, runs=0)) == 180


@pytest.mark.parametrize("curves", [True, False])
def test_one_simulation_split_by_runs(client, curves):
    split, whole = (
        gpunbt.percolate("barabasi-albert:n=1500,m=8", runs=333, curves=curves, client=c) for c in (client, None)
    )
    assert (split.threshold, split.interval) == (whole.threshold, whole.interval)
    assert np.array_equal(split.s2, whole.s2) and np.array_equal(split.susceptibility, whole.susceptibility)


def test_a_precision_takes_the_same_runs(client):
    split, whole = (gpunbt.percolate(GALLERY["karate"], precision=0.03, client=c) for c in (client, None))
    assert (split.runs, split.onset, split.onset_interval) == (whole.runs, whole.onset, whole.onset_interval)


def test_weights_attacks_and_spanning_are_the_same_on_a_cluster(client):
    weighted = gpunbt.as_graph(GALLERY["karate"], weight=np.arange(1, 79))
    jobs = [
        lambda **where: gpunbt.percolate(weighted, runs=50, between=([0], [33]), **where).spanning,
        lambda **where: gpunbt.attack(GALLERY["karate"], **where).s1,
        lambda **where: gpunbt.attack(GALLERY["karate"], recompute=0.2, **where).s1,
    ]
    assert all(np.array_equal(job(client=client), job()) for job in jobs)


def test_a_killed_worker_loses_nothing(client):
    victim, killed = next(iter(client.run(os.getpid).values())), []

    def graphs():
        for seed in range(24):
            if seed == 12:
                killed.append(os.kill(victim, signal.SIGKILL))
            yield f"{GRID},seed={seed}"

    assert_same(gpunbt.sweep(graphs(), client=client), gpunbt.sweep(GRID, replicates=24))
    assert killed and victim not in client.run(os.getpid).values()


@pytest.mark.slow
def test_a_killed_driver_resumes_and_repeats_nothing(client, tmp_path):
    command = [sys.executable, "-m", "gpunbt", "sweep", GRID, "--replicates", "60", "--out", tmp_path]
    command += ["--scheduler", client.scheduler.address]
    with subprocess.Popen(command) as driver:
        while len(list(tmp_path.glob("*.parquet"))) < 2 and driver.poll() is None:
            time.sleep(0.01)
        driver.kill()
    landed = {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in tmp_path.glob("*.parquet")}
    assert 3 * len(landed) < len(pandas.read_parquet(tmp_path)) < 180

    subprocess.run(command, check=True, capture_output=True)
    assert landed == {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in landed}
    serial = gpunbt.sweep(GRID, replicates=60)
    stored = pandas.read_parquet(tmp_path)[serial.columns]
    assert_same(*(table.sort_values(["graph", "order"], ignore_index=True) for table in (stored, serial)))


def test_local_workers_from_the_command(run):
    status, output, _ = run("sweep", "ring:n=4,5", "--workers", 2, "--runs", 10)
    assert status == 0 and output.count("ring:n=") == 2
