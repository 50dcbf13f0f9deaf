"""The host side of the CUDA back end, on the emulator."""

import sys

import networkx as nx
import numpy as np
import pytest

import gpunbt
from gpunbt.backend import _cuda, select
from gpunbt.percolation import Batch, Process
from gpunbt.percolation.schedules import _gpu
from gpunbt.spectral.operators._trie import count_states
from tests.emulator import rapids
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


@pytest.mark.parametrize(("free", "team"), [(4_000_000, "solo"), (20_000, "block")])
def test_the_cycle_search_takes_scratch_by_the_size_of_a_ball(free, team, emulator, monkeypatch):
    on_cpu, on_gpu = (
        gpunbt.generate("watts-strogatz", n=900, k=4, p=0.1, device=each)._on(select(each)) for each in ("cpu", "cuda")
    )
    expected = count_states(on_cpu, 3, 10**9)
    monkeypatch.setattr(select("cuda"), "free_memory", lambda: free)
    assert (
        np.array_equal(count_states(on_gpu, 3, 10**9).host, expected) and f"search_cycles_{team}" in emulator.launches
    )
    assert emulator.peak < 900 * 900 * 8 / 2


def test_slots_follow_the_registers_and_the_runs(emulator):
    emulator.registers = 100
    assert select("cuda").resident("percolate_large") == 2 and select("cuda").resident("percolate_medium") == 16
    schedule = _gpu.WarpEach(Process(gpunbt.generate("ring", n=9, device="cuda")._on(select("cuda")), False))
    assert [schedule.slots(Batch(0, 0, runs, 9), None) for runs in (3, 100)] == [3, 16]


def test_an_attack_does_not_repeat_its_checkpoints_for_each_run(emulator):
    gpunbt.attack(KARATE, runs=200, device="cuda")
    assert "percolate_small_warp" in emulator.launches and max(emulator.uploads) < 200


@pytest.mark.slow
def test_the_graph_goes_to_the_device_once_and_vectors_stay_there(emulator, no_batch):
    edges = gpunbt.generate("forest-fire", n=3000, q=0.25, device="cpu").edges
    graph = gpunbt.as_graph(edges, device="cuda").largest_component()
    for order in range(4):
        gpunbt.spectral_radius(graph, order=order, bracket=order == 1, device="cuda")
    gpunbt.nonbacktracking_matrix(graph, device="cuda")
    gpunbt.reduced_matrix(graph, device="cuda")
    assert [size for size in emulator.uploads if size > 1000] == [edges.size]
    assert max(emulator.downloads) <= 8 * 49  # the columns of the Hessenberg matrix between two waits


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


def test_the_pool_is_given_back(emulator):
    graph = gpunbt.as_graph(nx.disjoint_union(nx.cycle_graph(20), nx.empty_graph(20_000)), device="cuda")
    gpunbt.percolate(graph, runs=20, device="cuda")
    assert emulator.peak > 2_000_000 and emulator.held < 100_000 and emulator.pinned == 0


@pytest.mark.parametrize(
    "state", [{"limit": 8_000_000}, {"fragments": 1_992_000_000}, {"capacity": 9_000_000, "rmm_pool": 8_900_000}]
)
def test_free_memory_is_what_can_be_allocated(emulator, state):
    vars(emulator).update(state)
    assert 5_000_000 < (free := select("cuda").free_memory()) <= 8_900_000
    assert select("cuda").xp.empty(free, dtype=np.uint8).size == free


def test_a_job_that_cannot_fit_says_what_it_needs(emulator):
    graph = gpunbt.generate("ring", n=50_000, device="cuda")
    emulator.capacity = emulator.used[0] + 600_000
    with pytest.raises(gpunbt.MemoryLimitError, match=r"one percolation run needs [\d.]+ MB"):
        gpunbt.percolate(graph, device="cuda")
    with pytest.raises(gpunbt.MemoryLimitError, match=r"out of memory on cuda: .* [\d,]+ bytes"):
        gpunbt.spectral_radius(graph, device="cuda")


def test_long_launches_are_cut(emulator, no_batch, monkeypatch):
    monkeypatch.setattr(_cuda.CudaBackend, "launch_steps", 40)
    assert gpunbt.spectral_radius(KARATE, device="cuda").radius == pytest.approx(4.7694914337)
    assert emulator.launches.count("pack_pairs_solo") > 1


def test_a_default_job_waits_and_compiles_little(emulator):
    gpunbt.threshold(KARATE, device="cuda").to_dict()
    assert emulator.waits <= 120 and len(emulator.operations) <= 25
    assert not {name for name, *_ in emulator.operations} & {"all", "any", "bincount", "count_nonzero", "sum"}


@pytest.mark.parametrize("size", [1, 33, 2048, 5000])
def test_reductions_and_selections_agree_with_numpy(device, size):
    rng, chosen = np.random.default_rng(size), select(device)
    up, down = chosen.xp.asarray, chosen.to_host
    reals, ids, mask = rng.normal(size=size), rng.integers(-(2**63), 2**63, size), rng.random(size) < 0.3
    labels = rng.integers(0, 9, size, dtype=np.int32)
    for x in (reals, ids, labels):
        assert chosen.extent(up(x)) == (min(x), max(x))
    assert (chosen.total(up(mask)), chosen.total(up(labels))) == (sum(mask), sum(labels))
    assert chosen.total(up(reals), up(reals)) == pytest.approx(reals @ reals, rel=1e-12)
    assert down(chosen.positions(up(mask))).tolist() == [k for k in range(size) if mask[k]]
    assert np.array_equal(down(chosen.kept(up(ids), up(mask))), ids[mask])
    assert down(chosen.label_counts(up(labels), 9)).tolist() == [sum(labels == k) for k in range(9)]
    reals[size // 2] = np.nan
    assert np.isnan(chosen.extent(up(reals))).all()


def test_cuda_without_a_gpu_is_an_error(emulator, monkeypatch, run):
    monkeypatch.setattr(sys.modules["cupy"].cuda.runtime, "getDeviceCount", lambda: 0)
    for arguments in (["threshold", "ring:n=5", "--device", "cuda"], ["sweep", "ring:n=5", "--gpus"]):
        assert run(*arguments) == (2, "", "error: device 'cuda' is not usable: CUDA finds no GPU\n")


def test_switching_gpus_is_refused(emulator, monkeypatch):
    graph = gpunbt.as_graph(KARATE, device="cuda")
    monkeypatch.setattr(sys.modules["cupy"].cuda.runtime, "getDevice", lambda: 1)
    with pytest.raises(gpunbt.DeviceError, match="one GPU"):
        gpunbt.spectral_radius(graph)


@pytest.fixture
def with_rapids(emulator, monkeypatch):
    for name, module in rapids.modules().items():
        monkeypatch.setitem(sys.modules, name, module)
    rapids.calls.clear()


def test_cugraph_finds_components_when_installed(with_rapids):
    graph = nx.disjoint_union(GALLERY["disconnected"], GALLERY["lollipop"])
    found, expected = (gpunbt.threshold(graph, runs=0, device=device) for device in ("cuda", "cpu"))
    assert rapids.calls == ["components"] and found.nodes == expected.nodes == 25
    assert found.spectral[2].centrality == pytest.approx(expected.spectral[2].centrality)


@pytest.mark.parametrize("name", ["SGGraph", "weakly_connected_components"])
def test_a_failure_of_cugraph_falls_back_with_a_note(with_rapids, monkeypatch, name):
    def fail(**arguments):
        raise RuntimeError("non-success value returned: std::bad_alloc: out_of_memory\nObtained 20 stack frames")

    monkeypatch.setattr(sys.modules["pylibcugraph"], name, fail)
    found, expected = (gpunbt.threshold(GALLERY["disconnected"], runs=0, device=device) for device in ("cuda", "cpu"))
    assert found.spectral[1].radius == pytest.approx(expected.spectral[1].radius)
    assert sum("out_of_memory), so our own kernels" in note for note in found.notes) == 1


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
        assert (graph.n_nodes, graph.n_edges) == (nodes, 78)
        assert max(emulator.uploads, default=0) <= 1 and max(emulator.downloads) == 3  # the sums of one tile
        assert gpunbt.spectral_radius(source, device="cpu").radius == pytest.approx(4.7694914337)
    assert graph.labels.tolist() == sorted(with_isolated) and graph.notes == ()
    with pytest.raises(gpunbt.InputError, match="whole numbers"):
        gpunbt.as_graph(ndarray(KARATE / 2))
