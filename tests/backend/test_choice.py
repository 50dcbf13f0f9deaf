"""What ``auto`` chooses beside an A100. Jobs too large for the emulator are stopped as soon as they have chosen."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import gpunbt
from gpunbt.backend import _choice, _trust, using, would_choose
from gpunbt.graph import GraphSize
from gpunbt.percolation import runs_job
from tests.emulator import cupy

A100 = {"multiProcessorCount": 108, "totalGlobalMem": 40 * 10**9}


class Chosen(BaseException):
    pass


@pytest.fixture
def a100(emulator, monkeypatch):
    for name, value in A100.items():
        monkeypatch.setitem(cupy.PROPERTIES, name, value)
    emulator.capacity = A100["totalGlobalMem"]
    return emulator


@pytest.fixture
def choice(a100, monkeypatch):
    """Gives the device that a public function chooses for its job."""

    def stop(*arguments):
        raise Chosen(_choice.choose(*arguments).device)

    def call(function, *arguments, threads=2, **options):
        with monkeypatch.context() as patch, pytest.raises(Chosen) as stopped:
            module = "gpunbt.sweep._compute" if function is gpunbt.sweep else function.__module__
            patch.setattr(sys.modules[module], "choose", stop)
            function(*arguments, threads=threads, **options)
        return stopped.value.args[0]

    return call


def random_graph(edges):
    return gpunbt.generate("erdos-renyi", n=edges // 5, m=edges)


def test_the_cores_count(choice):
    assert choice(gpunbt.percolate, random_graph(60_000), threads=64) == "cpu"  # about a second for one core
    graph = random_graph(600_000)
    assert [choice(gpunbt.percolate, graph, threads=threads) for threads in (2, 64)] == ["cuda", "cpu"]


def test_kernels_that_are_not_compiled_count(choice, monkeypatch):
    graph = random_graph(300_000)
    assert choice(gpunbt.threshold, graph) == "cuda"
    monkeypatch.setattr(_trust.Trust, "_load", lambda trust, family: None)
    gpunbt.backend.gpu_backend().trust.verdicts.clear()
    assert choice(gpunbt.threshold, graph) == choice(gpunbt.threshold, random_graph(60_000), threads=1) == "cpu"


def test_small_jobs_that_look_large_touch_no_gpu(a100, write):
    assert gpunbt.threshold(nx.petersen_graph(), orders=12, threads=2).device == "cpu"
    assert set(gpunbt.sweep("erdos-renyi:n=20,m=30", replicates=400, threads=2).device) == {"cpu"}
    assert gpunbt.threshold(random_graph(39_000), precision=0.05, threads=2).device == "cpu"
    assert not a100.has_context


def test_a_tight_precision_or_a_high_order_is_a_large_job(choice):
    graph = random_graph(39_000)
    assert choice(gpunbt.threshold, graph, precision=0.002) == choice(gpunbt.spectral_radius, graph, order=6) == "cuda"


def test_cleaning_is_done_where_the_edges_are(a100):
    pairs = np.column_stack((np.arange(11 * 10**6), np.arange(1, 11 * 10**6 + 1)))
    assert gpunbt.as_graph(pairs).n_edges == len(pairs) and not a100.has_context
    on_gpu = gpunbt.as_graph(cupy.ndarray(pairs[:9]))
    assert "pack_pairs_solo" in a100.launches and gpunbt.threshold(on_gpu, runs=0, orders=0).device == "cuda"


def test_a_sweep_is_weighed_as_a_whole(choice):
    grid = "erdos-renyi:n=12000,m=60000"
    assert [choice(gpunbt.sweep, grid, replicates=count) for count in (1, 20, 5000)] == ["cpu", "cuda", "cuda"]


def test_the_graphs_of_a_sweep_go_where_it_goes(emulator, tempting):
    table = gpunbt.sweep(["ring:n=5", "ring:n=6"], orders=3, runs=2)
    assert set(table.device) == {"cuda"} and "batch" not in set(table.method)


def test_a_graph_that_is_larger_than_its_file_suggests_chooses_for_itself(a100, write, monkeypatch):
    path = write("".join(f"{u} {v}\n" for u, v in random_graph(400_000).edges))
    monkeypatch.setattr(sys.modules["gpunbt.sweep._sources"], "_BYTES_PER_EDGE", 10_000)

    def stop(graph, options, placement, progress):
        raise Chosen(placement.device)

    monkeypatch.setattr(sys.modules[gpunbt.threshold.__module__], "_report_on", stop)
    with pytest.raises(Chosen, match="cuda"):
        gpunbt.sweep(path, threads=2)


def test_directed_runs_need_room_for_many(a100):
    def chosen(arcs):
        with using("cpu", 1):
            return would_choose(runs_job(GraphSize(arcs // 5, arcs, directed=True), 1000))

    job = runs_job(GraphSize(6_000_000, 30_000_000, directed=True), 1000)
    assert 30 <= (A100["totalGlobalMem"] - job.bytes) // job.work[0].chain_bytes <= 45
    assert (chosen(1_000_000), chosen(30_000_000)) == ("cuda", "cpu")


def test_a_search_needs_many_starts(choice):
    graph = random_graph(5000)
    assert [choice(gpunbt.attack, graph, by="search", runs=runs) for runs in (8, 1000)] == ["cpu", "cuda"]


def test_a_resume_is_weighed_by_what_is_left(choice, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.modules["gpunbt.percolation._job"], "_SECONDS_PER_EDGE", 1e-4)  # 0.3 s for each graph
    call = {"runs": 100, "out": tmp_path}
    assert choice(gpunbt.sweep, "erdos-renyi:n=20,m=30", replicates=100, **call) == "cuda"
    gpunbt.sweep("erdos-renyi:n=20,m=30", replicates=98, device="cpu", **call)
    assert choice(gpunbt.sweep, "erdos-renyi:n=20,m=30", replicates=100, **call) == "cpu"


def test_the_explicit_matrices_take_a_gpu_at_any_size(a100):
    for matrix in (gpunbt.nonbacktracking_matrix, gpunbt.reduced_matrix):
        assert isinstance(matrix("ring:n=4"), cupy.csr_matrix)


def test_a_small_job_does_not_import_cupy():
    jobs = "; ".join(f"gpunbt.{job}('ring:n=50')" for job in ("threshold", "percolate", "spectral_radius", "attack"))
    code = f"import gpunbt, sys; {jobs}; gpunbt.sweep('ring:n=9'); print('cupy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "False\n"
