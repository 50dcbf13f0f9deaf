"""Kernels that pause between launches give the same results, bit for bit, wherever they pause."""

import collections
import zlib

import networkx as nx
import numpy as np
import pytest

import gpunbt
from gpunbt.attack import _search
from gpunbt.attack._starts import Starts, best_start
from gpunbt.backend import CPU, select, using
from gpunbt.graph import on_device
from gpunbt.spectral.operators._arc_form import ArcForm, _cut_rows
from gpunbt.spectral.operators._trie import CycleTrie, count_states

ANY_AREAS = (2**63, 2**63)
ANY_STATES = 10**9
#: The CRC-32 of the order that a search of 6 starts and 20 sweeps finds. A seed's order never changes.
PINNED_ORDERS = [
    ("barabasi-albert:n=300,m=3,seed=1", 0, 123976619),
    ("barabasi-albert:n=300,m=3,seed=1", 7, 3366207323),
    ("square-lattice:side=15", 0, 835715241),
    ("square-lattice:side=15", 7, 2440792320),
    ("erdos-renyi:n=400,m=500,seed=2", 0, 1292049325),
    ("erdos-renyi:n=400,m=500,seed=2", 7, 2938339842),
    ("watts-strogatz:n=150,k=4,p=0.2,seed=3", 0, 3356149992),
    ("watts-strogatz:n=150,k=4,p=0.2,seed=3", 7, 3879522593),
]


@pytest.fixture
def limit(monkeypatch):
    """Gives a back end so many steps a launch, and returns the count of each kernel's launches from then on."""

    def call(backend, **steps):
        launches = collections.Counter()
        bind = type(backend).bind

        def counting(self, kernel, *items, **arguments):
            launch = bind(self, kernel, *items, **arguments)

            def counted():
                launches[kernel] += 1
                launch()

            return counted

        monkeypatch.setattr(type(backend), "bind", counting)
        for name, value in steps.items():
            monkeypatch.setattr(type(backend), name, value)
        return launches

    return call


def with_hub(n):
    """A ring of small triangles, and a node that is joined to two in three of its nodes."""
    graph = nx.watts_strogatz_graph(n, 4, 0.2, seed=1)
    graph.add_edges_from((n, v) for v in range(n) if v % 3)
    return graph


def arcs_with_hub(n):
    edges = np.array(with_hub(n).edges)
    place = np.arange(len(edges))
    return np.concatenate((edges[place % 4 != 0], edges[place % 3 != 1, ::-1]))


def topology(graph, backend, **options):
    return on_device(gpunbt.as_graph(graph, device="cpu", **options), backend)


@pytest.mark.parametrize(("graph", "seed", "checksum"), PINNED_ORDERS)
def test_a_seed_keeps_its_order(graph, seed, checksum, monkeypatch):
    monkeypatch.setattr(_search, "_MOST_SWEEPS", 20)
    order = gpunbt.attack(graph, by="search", runs=6, seed=seed, device="cpu").order
    assert zlib.crc32(order.astype("<i8").tobytes()) == checksum


@pytest.mark.parametrize("serial_steps", [1, 56, 800])
def test_the_search_for_an_attack_finds_one_order(serial_steps, device, limit):
    graph = gpunbt.as_graph(with_hub(24), device="cpu")
    starts = Starts(seed=3, first=1, end=3, sweeps=10)
    backend = select(device)
    expected = best_start(backend, graph, starts, ANY_AREAS, lambda _: None)
    launches = limit(backend, serial_steps=serial_steps)
    shares = []
    found = best_start(backend, graph, starts, ANY_AREAS, shares.append)
    assert (found.areas, found.start) == (expected.areas, expected.start)
    assert np.array_equal(found.order, expected.order)
    assert launches["search_removals"] > 5 * starts.sweeps
    assert sum(shares) == pytest.approx(starts.end - starts.first)


def test_the_search_for_an_attack_pauses_inside_rows(limit):
    """With no sweep, every row is read three times: to score, to remove, and to put back."""
    n = 40
    graph = gpunbt.as_graph(nx.complete_graph(n), device="cpu")
    launches = limit(CPU, serial_steps=1)
    best_start(CPU, graph, Starts(seed=0, first=0, end=1, sweeps=0), ANY_AREAS, lambda _: None)
    assert launches["search_removals"] >= 3 * n * (n - 2)


def trie_arrays(graph, order):
    counts = count_states(graph, order, ANY_STATES)
    trie = CycleTrie(graph, order, counts)
    return [graph.backend.to_host(array).tolist() for array in (counts, *trie._links.values())]


@pytest.mark.parametrize("steps", [1, 13])
@pytest.mark.parametrize(("order", "directed"), [(2, False), (4, False), (0, True), (3, True)])
def test_the_search_for_cycles_builds_one_trie(order, directed, steps, device, limit):
    backend = select(device)
    graph = topology(arcs_with_hub(18), backend, directed=directed)
    expected = trie_arrays(graph, order)
    launches = limit(backend, serial_steps=steps)
    assert trie_arrays(graph, order) == expected
    assert launches["search_cycles"] > 4


def test_the_search_for_cycles_pauses_in_a_hash_table_and_in_the_roots_row(limit, monkeypatch):
    """The hub's row is over 16 times as long as the others, so theirs are scanned for it."""
    graph = topology(nx.disjoint_union(nx.wheel_graph(60), nx.cycle_graph(400)), CPU)
    expected = trie_arrays(graph, 2)
    launches = limit(CPU, serial_steps=1)
    monkeypatch.setattr("gpunbt.spectral.operators._trie.search_scratch", lambda *_: (2, 60, 256))
    assert trie_arrays(graph, 2) == expected
    assert launches["search_cycles"] > graph.n


@pytest.mark.parametrize("budget", ["serial_steps", "launch_steps"])
def test_the_search_for_cycles_pauses_in_the_ball_the_row_and_the_erasing(budget, limit):
    """At order 1, each of the three takes a step for every neighbour of the root."""
    n = 30
    graph = topology(nx.complete_graph(n), CPU)
    launches = limit(CPU, **{budget: 1})
    with using("cpu", 1):
        count_states(graph, 1, ANY_STATES)
    assert launches["search_cycles"] >= 3 * n * (n - 3)


def shares_of(graph):
    form = ArcForm(graph, 2)
    form.move_to(-2.0)
    form.measure(graph.backend.xp.asarray(1 + np.arange(graph.n) / 7))
    return graph.backend.to_host(form._terms["shares"])


@pytest.mark.parametrize("is_weighted", [False, True])
def test_a_pass_over_directed_triangles_gives_the_same_bits_in_any_pieces(is_weighted, device, limit, monkeypatch):
    backend = select(device)
    arcs = arcs_with_hub(60)
    graph = topology(arcs, backend, directed=True, weight=1 + np.arange(len(arcs)) % 3 if is_weighted else None)
    with monkeypatch.context() as patch:
        patch.setattr(type(backend), "resident", lambda *_: 0)
        assert _cut_rows(graph, 1).cuts.size == 2
        expected = shares_of(graph)
    limit(backend, serial_steps=10)
    cuts = backend.to_host(_cut_rows(graph, 1).cuts)
    assert not np.isin(cuts, backend.to_host(graph.adjacency.indptr)).all()
    assert expected.any()
    assert np.array_equal(shares_of(graph), expected)


@pytest.mark.parametrize("outward", [1, 0])
def test_no_piece_of_directed_triangles_scans_much_more_than_its_steps(outward, device, limit):
    """A clique costs far more an arc than the ring beside it, so pieces of equal length would fail."""
    clique = 20
    steps = 100
    backend = select(device)
    both = nx.disjoint_union(nx.complete_graph(clique, nx.DiGraph), nx.cycle_graph(3000, nx.DiGraph))
    both.add_edges_from((clique, v) for v in range(clique))  # so that the rows inward are the ones that are scanned
    graph = topology(both.reverse() if not outward else both, backend, directed=True)
    limit(backend, serial_steps=steps)
    cuts = backend.to_host(_cut_rows(graph, outward).cuts)
    assert (cuts[0], cuts[-1]) == (0, graph.n_edges)
    in_clique = np.diff(np.minimum(cuts, clique * (clique - 1)))
    assert (in_clique.max() - 1) * (clique - 1) <= steps


@pytest.mark.parametrize(("serial_steps", "fewest_launches"), [(1, 90), (112, 12)])
def test_long_chains_are_peeled_over_several_launches(serial_steps, fewest_launches, device, limit):
    graph = nx.cycle_graph(5)
    nx.add_path(graph, [0, *range(5, 95)])
    nx.add_path(graph, [40, *range(95, 120)])
    nx.add_path(graph, [2, *range(120, 127)])
    attached = len(graph)
    nx.add_path(graph, range(attached, attached + 31))  # a tree of its own, in which two chains meet
    backend = select(device)
    launches = limit(backend, serial_steps=serial_steps)
    degrees, toward = map(backend.to_host, topology(np.array(graph.edges), backend).peeling)
    parents = dict(nx.bfs_predecessors(graph, 0))
    assert np.flatnonzero(degrees >= 2).tolist() == [0, 1, 2, 3, 4]
    assert toward[:attached].tolist() == [-1] * 5 + [parents[v] for v in range(5, attached)]
    assert (toward[attached:] >= attached).all()
    assert launches["peel_leaves"] >= fewest_launches
