"""The host side of the CUDA back end, on the emulator."""

import sys

import networkx as nx
import numpy as np
import pytest

import gpunbt
from gpunbt.backend import _cuda, select
from gpunbt.backend._source import cuda_source, entries
from gpunbt.cli import _selfcheck
from tests.emulator import cupy, rapids
from tests.emulator.arrays import ndarray
from tests.gallery import GALLERY

KARATE = np.array(GALLERY["karate"].edges)


def test_the_stand_in_refuses_to_mix_host_and_device(emulator):
    xp = select("cuda").xp
    on_device, on_host = xp.ones(3), np.ones(3)
    for mix in (lambda: on_device + on_host, lambda: on_host * on_device, lambda: np.asarray(on_device),
                lambda: xp.maximum(on_device, on_host), lambda: on_device.__setitem__(..., on_host)):  # fmt: skip
        with pytest.raises(TypeError):
            mix()


def test_every_entry_point_runs_and_agrees_with_the_cpu(emulator, monkeypatch):
    monkeypatch.setattr(_selfcheck, "LARGE_NODES", 1600)
    monkeypatch.setattr(_cuda, "WARP_NODES", 1550)
    monkeypatch.setattr(_cuda, "WARP_ROW", 4)
    monkeypatch.setattr(_cuda, "BLOCK_ROW", 12)
    assert [each for each in _selfcheck.check_device("cuda") if each.problem] == []
    assert gpunbt.spectral_radius(nx.complete_graph(20), memory_limit=50_000, device="cuda").radius == pytest.approx(17)
    assert entries().keys() - set(emulator.launches) == {"percolate_huge_block"}  # which tests/percolation runs


def test_the_graph_goes_to_the_device_once_and_vectors_stay_there(emulator):
    edges = gpunbt.generate("forest-fire", n=3000, q=0.25, device="cpu").edges
    graph = gpunbt.as_graph(edges, device="cuda").largest_component()
    for order in range(4):
        gpunbt.spectral_radius(graph, order=order, bracket=order == 1, device="cuda")
    gpunbt.nonbacktracking_matrix(graph, device="cuda")
    gpunbt.reduced_matrix(graph, device="cuda")
    assert [size for size in emulator.uploads if size > 1000] == [edges.size]
    assert max(emulator.downloads) <= 49  # a column of the Hessenberg matrix


def test_lack_of_memory_halves_the_batch(emulator):
    graph = gpunbt.as_graph(nx.disjoint_union(nx.cycle_graph(20), nx.empty_graph(20_000)), device="cuda")
    emulator.taken_by_others = emulator.capacity - emulator.used[0] - 5_000_000
    found = gpunbt.percolate(graph, runs=100, device="cuda")
    assert emulator.refusals > 0 and np.array_equal(found.s2, gpunbt.percolate(graph, runs=100, device="cpu").s2)


def test_batches_follow_free_memory(emulator):
    graph = gpunbt.as_graph(nx.disjoint_union(nx.cycle_graph(20), nx.empty_graph(20_000)), device="cuda")
    emulator.capacity = 8_000_000
    gpunbt.percolate(graph, runs=100, device="cuda")
    assert emulator.refusals == 0


def test_a_job_that_cannot_fit_says_what_it_needs(emulator):
    graph = gpunbt.generate("ring", n=50_000, device="cuda")
    emulator.capacity = emulator.used[0] + 600_000
    with pytest.raises(gpunbt.MemoryLimitError, match=r"one percolation run needs [\d.]+ MB"):
        gpunbt.percolate(graph, device="cuda")
    with pytest.raises(gpunbt.MemoryLimitError, match=r"out of memory on cuda: .* [\d,]+ bytes"):
        gpunbt.spectral_radius(graph, device="cuda")


def test_long_launches_are_cut(emulator, monkeypatch):
    monkeypatch.setattr(_cuda.CudaBackend, "launch_steps", 40)
    assert gpunbt.spectral_radius(KARATE, device="cuda").radius == pytest.approx(4.7694914337)
    assert emulator.launches.count("pack_pairs_solo") > 1


def test_auto_uses_a_gpu_that_works(emulator):
    assert gpunbt.threshold(KARATE, runs=0).device == "cuda"


def test_auto_says_why_a_visible_gpu_was_not_used(emulator, monkeypatch, run):
    def fail(self, name):
        raise RuntimeError("no kernel image is available")

    monkeypatch.setattr(cupy.RawModule, "get_function", fail)
    report = gpunbt.threshold(KARATE, runs=0)
    assert report.device == "cpu" and "visible" in report.notes[-1] and "no kernel image" in report.notes[-1]
    with pytest.raises(gpunbt.DeviceError, match="no kernel image"):
        gpunbt.threshold(KARATE, device="cuda")
    status, _, errors = run("doctor")
    assert status == 1 and "no kernel image" in errors


def test_cuda_without_a_gpu_is_an_error(emulator, monkeypatch, run):
    monkeypatch.setattr(sys.modules["cupy"].cuda.runtime, "getDeviceCount", lambda: 0)
    for arguments in (["threshold", "ring:n=5", "--device", "cuda"], ["sweep", "ring:n=5", "--gpus"]):
        assert run(*arguments) == (2, "", "error: device 'cuda' is not usable: CUDA finds no GPU\n")


def test_switching_gpus_is_refused(emulator, monkeypatch):
    graph = gpunbt.as_graph(KARATE, device="cuda")
    monkeypatch.setattr(sys.modules["cupy"].cuda.runtime, "getDevice", lambda: 1)
    with pytest.raises(gpunbt.DeviceError, match="one GPU"):
        gpunbt.spectral_radius(graph)


def test_a_broken_gpu_only_line_is_caught(emulator, monkeypatch):
    source = cuda_source()
    broken = source.replace(
        "for (int step = 16; step > 0; step >>= 1) value +=", "for (int step = 8; step > 0; step >>= 1) value +="
    )
    assert broken != source
    monkeypatch.setattr(_cuda, "cuda_source", lambda: broken)
    monkeypatch.setattr(_selfcheck, "LARGE_NODES", 1600)
    failed = (each.operation for each in _selfcheck.check_device("cuda") if each.problem)
    assert next(failed) == "order 0"


@pytest.fixture
def with_rapids(emulator, monkeypatch):
    for name, module in rapids.modules().items():
        monkeypatch.setitem(sys.modules, name, module)
    rapids.calls.clear()


def test_cugraph_finds_components_and_cores_when_installed(with_rapids):
    graph = nx.disjoint_union(GALLERY["disconnected"], GALLERY["lollipop"])
    found, expected = (gpunbt.threshold(graph, runs=0, device=device) for device in ("cuda", "cpu"))
    assert rapids.calls == ["components", "cores"] and found.nodes == expected.nodes == 25
    assert found.spectral[2].centrality == pytest.approx(expected.spectral[2].centrality)


def test_device_objects_never_visit_the_host(emulator, with_rapids):
    with_isolated = nx.relabel_nodes(GALLERY["karate"], lambda v: 10 * v)
    with_isolated.add_node(999)
    sources = [
        (ndarray(KARATE.astype(np.uint32)), 34),
        (gpunbt.nonbacktracking_matrix(KARATE, order=0, device="cuda"), 34),
        (rapids.DataFrame({"weight": [1.0] * 78, "src": KARATE[:, 0], "dst": KARATE[:, 1]}), 34),
        (rapids.Graph(with_isolated), 35),
    ]
    for source, nodes in sources:
        emulator.downloads.clear(), emulator.uploads.clear()
        graph = gpunbt.as_graph(source)
        assert (graph.n_nodes, graph.n_edges) == (nodes, 78) and not emulator.uploads and max(emulator.downloads) == 1
        assert gpunbt.spectral_radius(source, device="cpu").radius == pytest.approx(4.7694914337)
    assert graph.labels.tolist() == sorted(with_isolated) and graph.notes == ()
    with pytest.raises(gpunbt.InputError, match="whole numbers"):
        gpunbt.as_graph(ndarray(KARATE / 2))
