import collections
import math

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.stats import chisquare

import gpunbt
from gpunbt import percolate
from gpunbt.backend import CPU, select
from gpunbt.percolation import _percolate, schedules
from gpunbt.percolation._curves import Convolution
from gpunbt.percolation._process import Batch, Process, checkpoints
from gpunbt.percolation.schedules import tally
from tests import reference
from tests.gallery import GALLERY, joined

KINDS = pytest.mark.parametrize("kind", ["bond", "site"])


def orders_of(size, runs, seed=0):
    order = np.empty((runs, size), dtype=np.int32)
    CPU.launch("occupation_order", runs, seed=seed, size=size, order=order, work=runs * size)
    return order


def cut_short(monkeypatch, steps):
    """Each run takes several launches."""

    def choose(process, choose=schedules.schedule_for):
        chosen = choose(process)
        if chosen.kernel != "percolate_small":
            chosen.launch_steps = steps
        return chosen

    monkeypatch.setattr(schedules, "schedule_for", choose)


def everything(result):
    arrays = (result.p, result.s1, result.s2, result.susceptibility)
    return result.threshold, result.interval, result.onset, result.onset_interval, [array.tobytes() for array in arrays]


@KINDS
@pytest.mark.parametrize(
    "graph",
    [nx.path_graph(2), nx.path_graph(6), nx.cycle_graph(6), nx.complete_graph(5), nx.barbell_graph(3, 1),
     nx.Graph([(0, 1), (2, 3), (4, 5), (5, 6), (7, 7)])],
)  # fmt: skip
def test_against_every_subset(graph, kind):
    graph = nx.Graph(graph)
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    p, runs = np.array([0, 0.1, 0.37, 0.5, 0.8, 1]), 200_000
    s1, s2, s1_square, s2_square = reference.exact_moments(graph, kind, p)
    result = percolate(graph, kind=kind, runs=runs, p=p)
    for found, mean, square in ((result.s1, s1, s1_square), (result.s2, s2, s2_square)):
        assert (abs(found * len(graph) - mean) <= 4 * np.sqrt(abs(square - mean**2) / runs) + 1e-12).all()
    assert result.susceptibility[1:] == pytest.approx((s1_square - s1**2)[1:] / s1[1:], rel=0.02, abs=1e-9)
    fine = np.linspace(0, 1, 2001)
    exact = reference.exact_moments(graph, kind, fine)[1]
    if exact.max() == 0:
        assert math.isnan(result.threshold)
    elif exact.max() - exact[[0, -1]].max() > 0.01:
        assert result.threshold == pytest.approx(fine[exact.argmax()], abs=0.005)


@KINDS
@pytest.mark.parametrize("name", ["edge", "star", "windmill", "twins", "disconnected", "karate", "large"])
def test_each_run_against_a_fresh_search(name, kind, schedule):
    graph = nx.gnm_random_graph(1030, 1100, seed=2) if name == "large" else GALLERY[name]
    topology = gpunbt.as_graph(graph, device=schedule)._on(select(schedule))
    items = sorted(graph) if kind == "site" else sorted(map(sorted, graph.edges))
    points = checkpoints(len(items))
    sums = tally(Process(topology, kind == "site"), Batch(5, 0, 3, len(points)))
    for run, order in enumerate(orders_of(len(items), 3, seed=5)):
        for k in range(run, len(points), 5 if name == "large" else 1):
            s1, s2 = reference.two_largest(graph, [items[i] for i in order[: points[k]]], kind)
            assert sums[run, k].tolist() == [s1, s2, s1 * s1, 0]


@KINDS
def test_identical_for_any_device_thread_count_or_batch_size(kind, schedule, monkeypatch):
    graph = gpunbt.generate("forest-fire", n=1100, q=0.3, device="cpu")
    runs = 70 if schedule == "cpu" else 3
    expected = everything(percolate(graph, kind=kind, runs=runs, device="cpu", threads=1))
    variants = [{"threads": 3}, {"batch_size": 1}, {"threads": 7, "batch_size": 33}] if schedule == "cpu" else [{}]
    for options in variants:
        assert everything(percolate(graph, kind=kind, runs=runs, device=schedule, **options)) == expected

    cut_short(monkeypatch, 300)
    assert everything(percolate(graph, kind=kind, runs=runs, device=schedule, batch_size=runs // 4 + 2)) == expected


def test_the_seed_matters():
    assert len({percolate(GALLERY["karate"], runs=100, seed=seed).threshold for seed in (0, 1, 2**63 - 1)}) == 3


def test_squares_of_large_clusters():
    result = percolate("ring:n=100000", runs=3, p=[1])
    assert (result.s1[0], result.s2[0], result.susceptibility[0]) == (1, 0, 0)


@pytest.mark.parametrize("size", [2, 3, 4, 5, 6, 7])
def test_small_orders_are_uniform(size):
    counts = collections.Counter(map(bytes, orders_of(size, 300_000).astype(np.uint8)))
    assert len(counts) == math.factorial(size) and chisquare(list(counts.values())).pvalue > 1e-4


@pytest.mark.parametrize("size", [9, 17, 63, 64, 65, 300, 4095, 4096, 4097, 20_000])
@pytest.mark.slow
def test_larger_orders_show_no_pattern(size):
    order = orders_of(size, 20_000_000 // max(size, 200))
    assert (np.sort(order[:50]) == np.arange(size)).all()
    # Two items are neighbours in the order, or both in its first half, as often as by chance.
    when, runs = np.argsort(order), len(order)
    for distance in {1, 2, size // 2, *(2**k for k in range(2, 9) if 2**k < size)}:
        early = when < size // 2
        chance = (size // 2) * (size // 2 - 1) / (size * (size - 1))
        both = (early[:, distance:] & early[:, :-distance]).mean(axis=1)
        assert abs(both.mean() - chance) < 4.5 * both.std() / math.sqrt(runs)
        gaps = np.bincount(((order[:, distance:] - order[:, :-distance]) % size).ravel(), minlength=size)[1:]
        assert chisquare(gaps).statistic < (size - 2) + 6 * math.sqrt(2 * size)


@pytest.mark.parametrize("items", [1, 50, 1024, 1025, 30_000])
def test_convolution_against_the_binomial(items):
    values = np.tanh((np.arange(items + 1) / items - 0.3) * 20) + 1.5
    points, p = checkpoints(items), np.array([0.001, 0.28, 0.3, 0.5, 0.999])
    found = Convolution(points)(values[points, None], p)[:, 0]
    assert found == pytest.approx([reference.binomial_mean(values, x) for x in p], rel=1e-9 if items <= 1024 else 3e-4)


@pytest.mark.parametrize(("kind", "expected"), [("bond", 0.5), ("site", 0.5927)])
def test_square_lattice(kind, expected):
    assert percolate("square-lattice:side=256", kind=kind).threshold == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("graph", "runs"), [(GALLERY["karate"], 1000), (GALLERY["karate"], 40), ("forest-fire:n=600,q=0.3", 300)]
)
@pytest.mark.slow
def test_the_interval_covers_a_long_runs_value(graph, runs):
    graph = gpunbt.as_graph(graph)
    truth = percolate(graph, runs=300_000, seed=10**6)
    results = [percolate(graph, runs=runs, seed=seed, p=[0]) for seed in range(400)]
    assert 0.92 <= np.mean([low <= truth.threshold <= high for low, high in (r.interval for r in results)]) <= 0.98
    assert 0.92 <= np.mean([low <= truth.onset <= high for low, high in (r.onset_interval for r in results)]) <= 0.98


@KINDS
@pytest.mark.slow
def test_a_precision_is_reached_and_its_interval_still_covers(kind):
    graph = gpunbt.as_graph(GALLERY["karate"])
    truth = percolate(graph, kind=kind, runs=500_000, seed=10**6).onset
    results = [percolate(graph, kind=kind, precision=0.04, seed=seed, p=[0]) for seed in range(200)]
    assert all(r.precision_reached and np.ptp(r.onset_interval) <= 0.04 * r.onset for r in results)
    assert 0.9 <= np.mean([low <= truth <= high for low, high in (r.onset_interval for r in results)]) <= 0.99


def test_a_precision_is_reproducible(device):
    found = percolate(nx.wheel_graph(6), precision=0.03, device=device)
    assert found.runs > 512 and everything(found) == everything(
        percolate(nx.wheel_graph(6), runs=found.runs, threads=1)
    )
    capped = percolate(nx.wheel_graph(6), precision=0.001, runs=100, device=device)
    assert (capped.runs, capped.precision_reached) == (100, False)


@KINDS
def test_the_onset_is_the_peak_of_the_exact_susceptibility(kind):
    graph, fine = nx.star_graph(9) if kind == "site" else nx.wheel_graph(6), np.linspace(0.001, 1, 1000)
    s1, _, square, _ = reference.exact_moments(graph, kind, fine)
    exact = (square - s1**2) / s1
    assert percolate(graph, kind=kind, runs=200_000).onset == pytest.approx(fine[exact.argmax()], abs=0.005)


def test_curves_that_only_fall_have_no_peak():
    assert math.isnan(percolate(nx.star_graph(30)).threshold) and math.isnan(percolate([(0, 1)]).threshold)
    assert math.isnan(percolate(nx.complete_graph(9), kind="site").onset)


def plain_run(n, edges, order, points):
    """S₁ and S₂ at each checkpoint, by SciPy's components."""
    for occupied in (edges[order[:m]] for m in points):
        labels = connected_components(coo_array((np.ones(len(occupied)), occupied.T), shape=(n, n)), directed=False)[1]
        yield [*sorted(np.bincount(labels), reverse=True), 0][:2]


@pytest.mark.parametrize(
    ("model", "opening"),
    [("erdos-renyi:n=3000,m=30000", 0), ("erdos-renyi:n=250000,m=700000", 0), ("erdos-renyi:n=9000,m=8000", 0.7)],
)
def test_the_sieve_the_bits_of_the_giant_and_the_bulk_start(model, opening):
    graph = gpunbt.as_graph(model, device="cpu")
    process = Process(graph._on(CPU), False)
    points, first = process.points, int(opening * len(process.points))
    sums = tally(process, Batch(5, 0, 4, len(points), first))
    assert not sums[:, :first].any()
    for run, order in enumerate(orders_of(graph.n_edges, 4, seed=5)):
        chosen = np.linspace(first, len(points) - 1 - 7 * run, 6).astype(int)
        assert sums[run, chosen, :2].tolist() == list(plain_run(graph.n_nodes, graph.edges, order, points[chosen]))


@KINDS
@pytest.mark.parametrize("steps", [7, 10**6])
def test_a_late_opening_changes_no_sum(kind, steps, schedule, monkeypatch):
    cut_short(monkeypatch, steps)
    process = Process(gpunbt.as_graph(GALLERY["karate"], device=schedule)._on(select(schedule)), kind == "site")
    assert np.array_equal(tally(process, Batch(1, 0, 3, 30, 20))[:, 20:], tally(process, Batch(1, 0, 3, 30))[:, 20:])


def test_runs_on_a_road_skip_their_start_and_change_no_peak():
    graph = gpunbt.generate("square-lattice", side=170)
    full, short = (percolate(graph, runs=200, curves=curves) for curves in (True, False))
    assert everything(short)[:4] == everything(full)[:4] and short.p[0] == 0 and short.p[-1] < 0.6
    assert not np.array_equal(short.s1[:400], full.s1[:400]) and short.s1 == pytest.approx(
        full.s1[: len(short.p)], rel=0.15
    )


def test_stopping_early_changes_no_threshold(device):
    graph = gpunbt.generate("barabasi-albert", n=1500, m=8, device=device)
    full, short = percolate(graph, runs=300, device="cpu"), percolate(graph, runs=300, curves=False, device=device)
    assert short.p[-1] < 0.3 and everything(short)[:4] == everything(full)[:4]
    assert np.array_equal(short.s1, full.s1[: len(short.p)])
    assert percolate(graph, runs=300, curves=False, p=[0.9], device="cpu").s1 == percolate(graph, runs=300, p=[0.9]).s1


def two_peaks():
    """A dense graph that percolates early, with a lattice on a long chain that percolates late."""
    return gpunbt.as_graph(joined(nx.gnm_random_graph(1500, 15_000, seed=0), nx.grid_2d_graph(25, 25), 5))


def test_stopping_early_does_not_miss_a_later_peak():
    short = percolate(two_peaks(), runs=400, curves=False)
    assert short.threshold == percolate(two_peaks(), runs=400).threshold > 0.5


def test_a_misleading_pilot_is_overruled(monkeypatch):
    monkeypatch.setattr(_percolate, "needed_window", lambda convolve, pilot: (0, len(convolve.points) // 2))
    assert percolate(two_peaks(), runs=400, curves=False).threshold == percolate(two_peaks(), runs=400).threshold


def test_few_runs_claim_no_precision():
    for runs in range(1, 8):
        assert percolate(GALLERY["karate"], runs=runs).interval == (0, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 0}, "runs must be at least 1"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"kind": "edge"}, "bond, site"),
        ({"p": [0.5, 1.5]}, "got 1.5"),
        ({"p": [math.nan]}, "got nan"),
        ({"p": "abc"}, "list of probabilities"),
        ({"batch_size": 0}, "batch_size"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(gpunbt.InputError, match=message):
        percolate("ring:n=5", **options)
