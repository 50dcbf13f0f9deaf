"""Dask workers in processes of their own, with emulated GPUs."""

import builtins
import contextlib
import inspect
import os
import pickle
import re
import sys

import dask
import networkx
import numpy as np
import pytest
from distributed import Client, LocalCluster

import gpunbt
from gpunbt.backend import FAMILIES, Placement, _current, gpu_backend
from gpunbt.cluster import Cluster, connect, in_flight
from gpunbt.cluster._local import PATIENCE, start_cluster
from gpunbt.percolation._process import Batch
from gpunbt.percolation._runner import split
from gpunbt.report import Options
from gpunbt.report._bounds import solve_bounds_on_worker
from tests.emulator import cupy
from tests.gallery import GALLERY

#: Every worker runs this when it starts. A file in the folder makes its next runs fail: `once` or `always` by a dead
#: context, and `exit` or `always exit` by the end of the process. So does a graph of a sweep that is named `fatal`.
PRELOAD = """
import os, pathlib, sys
sys.path.insert(0, {site!r})
os.environ["GPUNBT_CACHE"] = {folder!r}
import cupy
from tests.emulator.arrays import memory

folder = pathlib.Path({folder!r})
(folder / f"started {{os.getpid()}}").touch()

class Launches(list):
    def append(self, name):
        for fault in ("once", "always", "exit", "always exit"):
            if name.startswith(("percolate", "run_groups")) and (folder / fault).exists():
                if "always" not in fault:
                    (folder / fault).unlink()
                if "exit" in fault:
                    os._exit(1)
                memory.is_dead = True

memory.launches = Launches()

work = sys.modules["gpunbt.sweep._work"]
work._member = lambda task, *rest, member=work._member: os._exit(1) if task.name == "fatal" else member(task, *rest)
"""
JOBS = {
    "percolate": lambda **where: gpunbt.percolate("ring:n=30", runs=10, **where).s2,
    "sweep": lambda **where: gpunbt.sweep("ring:n=30,31,32", runs=10, orders=0, **where)["simulated"],
}


def set_verdict(family, verdict):
    gpu_backend().trust._keep(family, verdict)


def has_context():
    from tests.emulator.arrays import memory

    return memory.has_context


@contextlib.contextmanager
def gpu_cluster(folder, workers):
    """All its workers see one GPU, whose kernels have passed their checks."""
    preload = PRELOAD.format(site=cupy.SITE, folder=str(folder))
    options = {"n_workers": workers, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set(PATIENCE),
        LocalCluster(preload=[preload], **options) as made,
        Client(made, set_as_default=False) as client,
    ):
        for family in FAMILIES:
            client.run(set_verdict, family, "passed")
        yield client


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gpu")
    with gpu_cluster(folder, 1) as client:
        yield client, folder


def starts(folder):
    return len(list(folder.glob("started *")))


@pytest.mark.parametrize("device", ["cuda", "auto"])
def test_the_workers_do_everything_with_one_copy_of_the_graph(device, cluster, emulator, tempting, monkeypatch):
    client, sent, scatter = cluster[0], [], cluster[0].scatter
    monkeypatch.setattr(client, "scatter", lambda data, **options: sent.append(data) or scatter(data, **options))
    report = gpunbt.threshold(GALLERY["karate"], runs=70, device=device, client=client)
    assert report.to_dict()["device"] == "cuda" and len(sent) == 1 and not _current._found
    assert report.spectral[2].radius == pytest.approx(4.7694914337)


def test_bounds_from_a_worker_get_their_labels_back(cluster, emulator):
    class Unsendable:
        def __reduce__(self):
            raise AssertionError("a label left the driver")

    clique_with_tail = networkx.relabel_nodes(networkx.lollipop_graph(12, 300), lambda node: Unsendable())
    there = gpunbt.threshold(clique_with_tail, runs=70, device="cuda", client=cluster[0])
    here = gpunbt.threshold(clique_with_tail, runs=70, device="cpu")
    assert there.spectral[1].centrality == pytest.approx(here.spectral[1].centrality)
    assert there.localized_on == here.localized_on != ()


@pytest.mark.parametrize("job", JOBS)
def test_a_dead_context_costs_a_worker_and_no_task(cluster, job):
    client, folder = cluster
    before = starts(folder)
    (folder / "once").touch()
    assert np.array_equal(JOBS[job](device="cuda", client=client), JOBS[job](device="cpu"))
    assert starts(folder) == before + 1


def test_a_worker_prints_no_traceback_for_a_gpu_that_fails(tmp_path, capfd):
    with gpu_cluster(tmp_path, 1) as client:
        (tmp_path / "once").touch()
        JOBS["sweep"](device="cuda", client=client)
        client.run(set_verdict, "batched runs", "peaks: wrong")
        with pytest.raises(gpunbt.DeviceError, match="peaks: wrong"):
            JOBS["sweep"](device="cuda", client=client)
    assert starts(tmp_path) == 2
    assert not re.search("Compute Failed|Run Failed", capfd.readouterr().err)


def test_a_broken_gpu_stops_a_sweep_with_one_error(cluster, tempting, tmp_path):
    client, folder = cluster
    before = starts(folder)
    (folder / "always").touch()
    try:
        with pytest.raises(gpunbt.DeviceError, match=r"GPU was lost.*again after its worker was restarted"):
            gpunbt.sweep("ring:n=30,31,32", runs=10, device="cuda", client=client, out=tmp_path)
        assert starts(folder) == before + 1 and not list(tmp_path.iterdir())
        table = gpunbt.sweep("ring:n=30,31,32", runs=10, client=client)
        assert set(table.device) == {"cpu"} and table.error.isna().all() and "was lost" in table.attrs["notes"][0]
    finally:
        (folder / "always").unlink()
    assert np.array_equal(JOBS["sweep"](device="cuda", client=client), JOBS["sweep"](device="cpu"))


@pytest.mark.slow
def test_a_gpu_that_kills_its_workers_gets_no_graph_blamed(cluster, tempting):
    client, folder = cluster
    (folder / "always exit").touch()
    try:
        table = gpunbt.sweep("ring:n=30,31,32", runs=10, client=client)
    finally:
        (folder / "always exit").unlink()
    assert set(table.device) == {"cpu"} and table.error.isna().all() and "even on a graph" in table.attrs["notes"][0]


@pytest.mark.slow
@pytest.mark.parametrize("device", ["cpu", "cuda"])
def test_a_graph_that_kills_its_workers_is_blamed_alone(cluster, device):
    graphs = {"fatal": GALLERY["karate"], "sound": GALLERY["petersen"]}
    table = gpunbt.sweep(graphs, runs=0, orders=0, device=device, client=cluster[0])
    assert table.error.fillna("").tolist() == [
        "every worker that took this graph died, most likely for lack of memory",
        "",
    ]
    assert table.device[1] == device


def test_a_gpu_that_failed_its_check_costs_no_worker(cluster, tempting):
    client, folder = cluster
    before = starts(folder)
    client.run(set_verdict, "batched runs", "peaks: wrong")
    try:
        with pytest.raises(gpunbt.DeviceError, match=r"peaks: wrong.*bug report"):
            JOBS["sweep"](device="cuda", client=client)
        assert np.array_equal(JOBS["sweep"](client=client), JOBS["sweep"](device="cpu")) and starts(folder) == before
    finally:
        client.run(set_verdict, "batched runs", "passed")


def test_workers_that_share_a_gpu_leave_it_to_one(tmp_path, tempting, monkeypatch):
    monkeypatch.setattr(sys.modules["gpunbt.sweep._batches"], "_GPU_SECONDS", 0)  # a graph is a batch
    with gpu_cluster(tmp_path, 3) as client:
        table = gpunbt.sweep("erdos-renyi:n=9,m=12", replicates=12, runs=4, client=client)
        assert set(table.device) == {"cuda"} and sorted(client.run(has_context).values()) == [False, False, True]
        (tmp_path / "exit").touch()  # and another takes over if that one dies
        assert np.array_equal(JOBS["sweep"](device="cuda", client=client), JOBS["sweep"](device="cpu"))
        assert not (tmp_path / "exit").exists() and sum(client.run(has_context).values()) == 1


def test_a_result_that_dies_with_its_worker_is_made_again(tmp_path):
    with gpu_cluster(tmp_path, 2) as client:
        cluster = Cluster(client)
        cluster.survey(())
        (tmp_path / "armed").touch()

        class DiesOnceWhenSent:
            def __reduce__(self):
                with contextlib.suppress(FileNotFoundError):
                    (tmp_path / "armed").unlink()
                    os._exit(1)
                return str, ("arrived",)

        results = in_flight(cluster, "cuda", lambda item: DiesOnceWhenSent(), iter([7]))
        assert list(results) == [(7, "arrived")] and not (tmp_path / "armed").exists()


def test_the_bounds_of_a_worker_travel_without_its_gpu(emulator):
    graph = gpunbt.as_graph(GALLERY["karate"], weight=np.arange(1, 79))
    defaults = gpunbt.threshold.__kwdefaults__
    options = Options.checked(**{name: defaults[name] for name in inspect.signature(Options.checked).parameters})
    solved = solve_bounds_on_worker(Placement("cuda"), graph, options, None)
    assert emulator.launches
    emulator.is_dead = True
    arrived = pickle.loads(pickle.dumps(solved))[1]["spectral"][2]
    assert arrived.centrality == pytest.approx(gpunbt.spectral_radius(graph, order=2, device="cpu").centrality)


def test_a_dead_context_stops_a_sweep_without_workers(emulator):
    emulator.is_dead = True
    with pytest.raises(gpunbt.DeviceError, match=r"GPU was lost.*illegal"):
        gpunbt.sweep("ring:n=30", device="cuda")


def test_each_gpu_gets_one_part_and_the_pilot_is_whole():
    assert [part.end for part in split(Batch(0, 64, 1000, 9), 4, "cuda")] == [298, 532, 766, 1000]
    assert split(pilot := Batch(0, 0, 64, 9), 4, "cuda") == [pilot]


def test_our_gpu_cluster_has_no_memory_limit_and_the_driver_no_context(emulator, monkeypatch, tmp_path):
    refusal = "def LocalCUDACluster(memory_limit, **options): raise LookupError(f'{memory_limit=}')"
    (tmp_path / "dask_cuda.py").write_text(refusal)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(gpunbt.DeviceError, match=r"could not start.*memory_limit=0"), connect(None, gpus=True):
        pass
    assert not emulator.has_context


@pytest.mark.parametrize(
    ("missing", "words"),
    [("dask_cuda", "install gpunbt's dask-cuda extra"), ("cuda.bindings", "installed, but.*bindings")],
)
def test_only_a_missing_dask_cuda_is_said_to_be_missing(missing, words, monkeypatch, tmp_path):
    def failing_import(name, *arguments, real=builtins.__import__, **keywords):
        if name == "dask_cuda":
            raise ModuleNotFoundError(f"No module named {missing!r}", name=missing)
        return real(name, *arguments, **keywords)

    monkeypatch.setattr(builtins, "__import__", failing_import)
    with pytest.raises(gpunbt.DeviceError, match=words):
        start_cluster(None, 1, str(tmp_path))
