"""Dask workers in processes of their own, each with an emulated GPU."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import gpunbt
from gpunbt import backend
from gpunbt.cluster import connect
from gpunbt.percolation._process import Batch
from gpunbt.percolation._runner import split
from tests.emulator.cupy import module
from tests.gallery import GALLERY

#: Every worker runs this when it starts. The context dies at the next launch after the file appears.
PRELOAD = """
import os, sys
sys.path.insert(0, {root!r})
from tests.emulator import cupy
from tests.emulator.arrays import memory
sys.modules.update(cupy.modules())

class Launches(list):
    def append(self, name):
        if name.startswith(("percolate", "run_groups")) and os.path.exists({fault!r}):
            os.remove({fault!r})
            memory.is_dead = True

memory.launches = Launches()
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    fault = tmp_path_factory.mktemp("gpu") / "fault"
    preload = PRELOAD.format(root=str(Path(__file__).parents[2]), fault=str(fault))
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(preload=[preload], **options) as made, Client(made, set_as_default=False) as client:
        yield client, fault


def test_the_workers_do_everything_with_one_copy_of_the_graph(cluster, monkeypatch):
    client, sent, scatter = cluster[0], [], cluster[0].scatter
    monkeypatch.setattr(client, "scatter", lambda data, **options: sent.append(data) or scatter(data, **options))
    monkeypatch.setattr(backend, "_probed", {})
    report = gpunbt.threshold(GALLERY["karate"], runs=70, device="cuda", client=client)
    assert report.to_dict()["device"] == "cuda" and len(sent) == 1 and not backend._probed
    assert report.spectral[2].radius == pytest.approx(4.7694914337)


@pytest.mark.parametrize("job", ["percolate", "sweep"])
def test_a_dead_context_costs_a_worker_and_no_task(cluster, job):
    def answer(**where):
        if job == "percolate":
            return gpunbt.percolate("ring:n=30", runs=10, **where).s2
        return gpunbt.sweep(["ring:n=30", "ring:n=31"], runs=10, orders=0, **where)["simulated"]

    client, fault = cluster
    before = set(client.run(os.getpid).values())
    fault.touch()
    assert np.array_equal(answer(device="cuda", client=client), answer(device="cpu"))
    assert not before & set(client.run(os.getpid).values())


def test_a_dead_context_stops_a_sweep_without_workers(emulator):
    backend.select("cuda")
    emulator.is_dead = True
    with pytest.raises(gpunbt.DeviceError, match=r"GPU was lost.*illegal"):
        gpunbt.sweep("ring:n=30", device="cuda")


def test_each_gpu_gets_one_part_and_the_pilot_is_whole():
    assert [part.end for part in split(Batch(0, 64, 1000, 9), 4, 4, on_gpus=True)] == [298, 532, 766, 1000]
    assert split(pilot := Batch(0, 0, 64, 9), 4, 4, on_gpus=True) == [pilot]


def test_our_gpu_cluster_has_no_memory_limit_and_the_driver_no_context(emulator, monkeypatch):
    def refuse(**options):
        raise LookupError(f"memory_limit={options['memory_limit']}")

    monkeypatch.setitem(sys.modules, "dask_cuda", module("dask_cuda", LocalCUDACluster=refuse))
    with pytest.raises(gpunbt.DeviceError, match="memory_limit=0"), connect(None, gpus=True):
        pass
    assert not backend._probed
