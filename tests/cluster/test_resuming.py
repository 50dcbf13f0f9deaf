"""A sweep of one's own graphs on two workers, stopped by SIGTERM and resumed."""

import subprocess
import sys

import networkx
import pandas
import pytest

from tests.cluster.conftest import eventually

STUDY = """
import functools, sys, gpunbt, networkx
from distributed import Client

client = Client(sys.argv[1]) if sys.argv[1:] else None
own = {"made": functools.partial(networkx.powerlaw_cluster_graph, 1500, 2, 0.5)}
own["listed"] = [networkx.random_regular_graph(3, 1000, seed) for seed in range(20)]
table = gpunbt.sweep(own, replicates=60, runs=2000, independent_runs=True, out="out", client=client)
table.to_csv("table.csv", index=False)
gpunbt.plot_summary(table, "figure.svg")
"""


def assert_resumes(command, on_cluster, tmp_path, status):
    stopped, undisturbed = tmp_path / "stopped", tmp_path / "undisturbed"
    for folder in (stopped, undisturbed):
        folder.mkdir()
    with subprocess.Popen([*command, *on_cluster], cwd=stopped, stderr=subprocess.PIPE) as driver:
        eventually(lambda: list(stopped.glob("out/*.parquet")))
        driver.terminate()
        assert (driver.stderr.read(), driver.wait()) == (b"", status)
    early = pandas.read_parquet(stopped / "out")
    subprocess.run([*command, *on_cluster], cwd=stopped, check=True, capture_output=True)
    subprocess.run(command, cwd=undisturbed, check=True, capture_output=True)

    found, expected = (pandas.read_csv(folder / "table.csv") for folder in (stopped, undisturbed))
    pandas.testing.assert_frame_equal(found.drop(columns="seconds"), expected.drop(columns="seconds"), check_exact=True)
    assert (stopped / "figure.svg").read_bytes() == (undisturbed / "figure.svg").read_bytes()
    stored = pandas.read_parquet(stopped / "out")
    assert len(early) < len(stored) == len(expected) and set(early.seconds) < set(stored.seconds)


@pytest.mark.slow
def test_in_python(machines, tmp_path):
    machines.scheduler()
    for _ in range(2):
        machines.worker()
    assert_resumes([sys.executable, "-c", STUDY], [machines.address], tmp_path, -15)


@pytest.mark.slow
def test_in_the_command(tmp_path):
    (networks := tmp_path / "networks").mkdir()
    for seed in range(30):
        networkx.write_edgelist(networkx.barabasi_albert_graph(1000, 2, seed), networks / f"{seed}.txt", data=False)
    command = [sys.executable, "-m", "gpunbt", "sweep", networks, "--runs", "5000", "--out", "out"]
    assert_resumes([*command, "--csv", "table.csv", "--plot", "figure.svg"], ["--workers", "2"], tmp_path, 143)
