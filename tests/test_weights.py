import json
import math

import igraph
import networkx as nx
import numpy as np
import pandas
import pytest

import gpunbt
from gpunbt.percolation._weighted import Rates
from tests import reference
from tests.gallery import random_graph, theta
from tests.io.helpers import by_edge
from tests.real_data import FOLDER, needs_data

KARATE = nx.karate_club_graph()
BOUNDS = [0.049386123847, 0.064469830703, 0.074698408360]


def weighted(graph, seed, decades):
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(graph, {edge: 10 ** (decades * (rng.random() - 0.5)) for edge in graph.edges}, "weight")
    return graph


def test_every_source_of_weights(tmp_path):
    expected = {frozenset((u, v)): w for u, v, w in KARATE.edges(data="weight")}
    plain = nx.Graph((u, v, {"weight": w}) for u, v, w in KARATE.edges(data="weight"))
    for name in ("gml", "graphml", "gexf", "weighted_edgelist"):
        getattr(nx, f"write_{name}")(plain, tmp_path / name)
    (tmp_path / "json").write_text(json.dumps(nx.node_link_data(plain, edges="links")))
    frame = nx.to_pandas_edgelist(KARATE)
    frame.to_parquet(tmp_path / "parquet")
    nx.to_pandas_adjacency(KARATE).to_csv(tmp_path / "matrix")
    objects = [KARATE, KARATE.edges, list(KARATE.edges(data="weight")), frame, igraph.Graph.from_networkx(KARATE)]
    for source in (*tmp_path.iterdir(), *objects, nx.to_scipy_sparse_array(KARATE), nx.to_numpy_array(KARATE)):
        assert by_edge(gpunbt.as_graph(source, weight="weight")) == expected, source
    assert by_edge(gpunbt.as_graph(frame[["source", "target"]].to_numpy(), weight=frame.weight)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 5\n3 2 0.5\n",
        "*Vertices 3\n*Edges\n1 2 5\n2 3 0.5\n",
        "p sp 3 2\na 1 2 5\na 2 3 0.5\n",
        "3 2 1\n2 5\n1 5 3 0.5\n2 0.5\n",
    ],
)
def test_formats_with_one_value(text, write):
    assert by_edge(gpunbt.read_graph(write(text), weight="value")) == {frozenset((1, 2)): 5, frozenset((2, 3)): 0.5}


@pytest.mark.parametrize(
    ("cell", "cause"), [("-1", "negative"), ("", "missing"), ("NA", "missing"), ("inf", "infinite")]
)
def test_a_bad_weight_names_its_row(cell, cause, write):
    path = write(f"u,v,w\n1,2,1\n# note\n2,3,{cell}\n")
    with pytest.raises(gpunbt.InputError, match=f"line 4: .*{cause}"):
        gpunbt.read_graph(path, weight="w")
    with pytest.raises(gpunbt.InputError, match=f"row 1: .*{cause}"):
        gpunbt.as_graph(pandas.read_csv(path, comment="#"), weight="w")
    with pytest.raises(gpunbt.InputError, match=r"row 2 of the edges, \('b', 'c'\): .*missing"):
        gpunbt.as_graph(nx.Graph([("a", "b", {"w": 1}), ("b", "c")]), weight="w")


def test_karate(device):
    report = gpunbt.threshold(KARATE, weight="weight", runs=100 if device == "cuda" else 40_000, device=device)
    assert [bound.threshold for bound in report.spectral] == pytest.approx(BOUNDS, rel=1e-9)
    if device == "cpu":
        assert report.simulation.onset == pytest.approx(0.084, abs=0.0015)
    found = report.to_dict()
    assert found["spectral"][2]["rate"] == pytest.approx(-math.log1p(-BOUNDS[2]))
    assert found["degree_moment"] is found["finite_size"] is None


@needs_data
def test_the_hospital_ward(run, tmp_path):
    arguments = ("threshold", FOLDER / "weighted/hospital-contacts.dat.gz", "--weight", "count")
    report = json.loads(run(*arguments, "--precision", 0.02, "--json")[1])
    expected = [0.00052128236333, 0.00064429392160, 0.00071882719152]
    assert [bound["threshold"] for bound in report["spectral"]] == pytest.approx(expected, rel=1e-9)
    assert report["simulation"]["onset"] == pytest.approx(0.00090, rel=0.03)
    assert "rate β" in run(*arguments, "--plot", tmp_path / "p.png")[1]


def check_bounds(graph, orders, **options):
    ours = gpunbt.as_graph(graph, weight="weight")
    for order in orders:
        result, plain = gpunbt.spectral_radius(ours, order=order, **options), reference.radius(graph, order)
        if plain <= 1:
            assert (result.radius, result.rate) == (plain, math.inf)
        else:
            below, above = (reference.weighted_radius(graph, order, result.rate * (1 + e)) for e in (-1e-9, 1e-9))
            assert below <= 1 + 3e-14 and above >= 1 - 3e-14, order


@pytest.mark.parametrize("decades", [1, 9])
@pytest.mark.parametrize("seed", range(20))
def test_bounds_against_the_definition(seed, decades):
    graph = random_graph(seed, 8) if decades == 1 else nx.gnm_random_graph(14, 24, seed=seed)
    check_bounds(weighted(graph, seed, decades), range(4))


def test_every_solver_agrees(device, only):
    graph = weighted(nx.gnp_random_graph(11, 0.7, seed=1), 1, 1)
    graph.add_edge(0, 11, weight=0.3)
    for order in (1, 2):
        result = gpunbt.spectral_radius(gpunbt.as_graph(graph, weight="weight"), order=order, device=device)
        values, vectors = np.linalg.eig(reference.weighted_matrix(graph, order, result.rate).toarray())
        chances = [
            np.prod([-math.expm1(-result.rate * graph[u][v]["weight"]) for u, v in nx.utils.pairwise(path)])
            for path in reference.paths(graph, order)
        ]
        scores = np.bincount(
            np.array(reference.paths(graph, order))[:, 0], np.abs(vectors[:, values.real.argmax()]) * chances
        )
        assert list(result.centrality.values()) == pytest.approx(scores / np.linalg.norm(scores), abs=1e-8)
    for name, orders in (("lanczos", (0,)), ("node-form", (1, 2)), ("elimination", (1, 2)), ("arnoldi", (1, 2))):
        only(name)
        check_bounds(graph, orders, device=device)


@pytest.mark.parametrize("lead", [-1e-2, -1e-7, 1e-7, 1e-2])
@pytest.mark.parametrize("order", range(4))
def test_a_part_that_leads_at_low_rates_may_be_overtaken(order, lead, only):
    """A small clique of heavy edges saturates, and a large one of light edges reaches 1 at nearly the same rate."""
    only("lanczos", "node-form", "arnoldi")
    small, large = (-math.log1p(-1 / (n - 1 - order)) for n in (6, 9))
    graph = nx.disjoint_union(nx.complete_graph(6), nx.complete_graph(9))
    weights = [1 if u < 6 else large / small * (1 + lead) for u, _ in graph.edges]
    found = gpunbt.spectral_radius(gpunbt.as_graph(np.array(graph.edges), weight=weights), order=order)
    assert found.rate == pytest.approx(small / max(1, 1 + lead), rel=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_the_form_on_the_nodes_against_the_definition_where_triangles_abound(seed, only):
    only("node-form")
    check_bounds(weighted(nx.powerlaw_cluster_graph(15, 5, 0.9, seed=seed), seed, 1), (2,))


def test_long_chains():
    check_bounds(weighted(theta(20, 30, 25), 0, 1), (1, 2))


@pytest.mark.parametrize("seed", range(6))
def test_rings_of_certain_edges_make_pivots_exactly_zero(seed):
    """Elimination first tries a rate at which every probability rounds to 1."""
    petals = [
        (0 if k == 0 else 10 * ring + k, 0 if k == 4 else 10 * ring + k + 1) for ring in range(3) for k in range(5)
    ]
    check_bounds(weighted(nx.Graph(petals), seed, 2), (2, 3))


def test_equal_weights_rescale_the_plain_answers():
    plain = gpunbt.threshold(KARATE, orders=range(4), runs=20_000)
    ones = gpunbt.threshold(KARATE, weight="count", orders=range(4), runs=20_000)
    assert ones.spectral == plain.spectral and ones.simulation.onset == plain.simulation.onset
    tiny = gpunbt.threshold(KARATE, weight=np.full(78, 1e-6), orders=range(4), runs=20_000)
    assert [1e-6 * bound.rate for bound in tiny.spectral] == pytest.approx([b.rate for b in plain.spectral], rel=1e-9)
    assert tiny.simulation.onset == 1 and 1e-6 * tiny.simulation.onset_rate == pytest.approx(
        plain.simulation.onset_rate, rel=0.04
    )


@pytest.mark.parametrize("order", range(4))
def test_the_explicit_matrix(order, device):
    graph = weighted(nx.wheel_graph(6), 0, 2)
    found = gpunbt.nonbacktracking_matrix(gpunbt.as_graph(graph, weight="weight"), order=order, p=0.3, device=device)
    expected = reference.weighted_matrix(graph, order, -math.log(0.7)).toarray()
    assert (found if device == "cpu" else found.get()).toarray() == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("decades", [1, 9])
def test_the_simulation_against_every_subset(decades):
    graph, runs = weighted(nx.barbell_graph(3, 1), 2, decades), 60_000
    result = gpunbt.percolate(gpunbt.as_graph(graph, weight="weight"), runs=runs, between=([0], [5, 6]))
    chosen = np.linspace(0, len(result.p) - 2, 40).astype(int)

    def measure(edges):
        s1, s2 = reference.two_largest(graph, edges, "bond")
        joined = nx.Graph([*edges, (0, "a"), (5, "b"), (6, "b")])
        return np.array([s1, s2, nx.has_path(joined, "a", "b")]) ** np.array([[1], [2]])

    means, squares = reference.exact_weighted(graph, result.rate[chosen], lambda edges: measure(edges).ravel()).reshape(
        2, 3, -1
    )
    found = np.array([7 * result.s1, 7 * result.s2, result.spanning])[:, chosen]
    assert (np.abs(found - means) <= 4.5 * np.sqrt(np.abs(squares - means**2) / runs) + 3 / runs).all()


def test_smoothing_against_its_formula():
    law = Rates(np.random.default_rng(0).lognormal(0, 2, 500))
    values = np.random.default_rng(1).random((len(law.rates), 3))
    found, expected = law(values, law.rates), []
    for at, (lo, hi) in enumerate(zip(*law.window(law.rates), strict=True)):
        z = (np.arange(lo, hi) - at) / max(law._widths[at], 0.05)
        expected.append(np.average(values[lo:hi], axis=0, weights=(3 - z * z) * np.exp(-z * z / 2)))
    assert found == pytest.approx(np.array(expected), abs=1e-11)


def test_the_simulation_is_identical_everywhere(device):
    graph = gpunbt.as_graph(weighted(nx.gnm_random_graph(300, 1000, seed=0), 0, 3), weight="weight")
    first, second = (
        gpunbt.percolate(graph, runs=9, device=device),
        gpunbt.percolate(graph, runs=9, device="cpu", threads=3, batch_size=2),
    )
    assert np.array_equal(first.s2, second.s2) and first.onset_interval == second.onset_interval


def test_stopping_early_and_the_interval():
    graph = gpunbt.as_graph(weighted(nx.gnm_random_graph(2000, 12_000, seed=0), 0, 3), weight="weight")
    full, short = (gpunbt.percolate(graph, runs=300, curves=curves) for curves in (True, False))
    assert (short.onset, short.threshold) == (full.onset, full.threshold) and len(short.p) < 0.7 * len(full.p)
    graph = gpunbt.as_graph(KARATE, weight="weight")
    truth = gpunbt.percolate(graph, runs=200_000, seed=10**6).onset
    intervals = [gpunbt.percolate(graph, runs=300, seed=seed, p=[0]).onset_interval for seed in range(200)]
    assert 0.9 <= np.mean([low <= truth <= high for low, high in intervals]) <= 0.99


def test_what_has_no_weighted_meaning_is_refused():
    graph = gpunbt.as_graph(KARATE, weight="weight")
    calls = [
        gpunbt.attack,
        gpunbt.reduced_matrix,
        gpunbt.nonbacktracking_matrix,
        lambda g: gpunbt.percolate(g, kind="site"),
    ]
    for call in (
        *calls,
        lambda g: gpunbt.threshold(g, bracket=True),
        lambda g: gpunbt.threshold(g, kind="site", runs=0),
    ):
        with pytest.raises(gpunbt.InputError, match="weight"):
            call(graph)


def test_a_sweep_is_keyed_on_the_weights(tmp_path):
    doubled = nx.Graph((u, v, {"weight": 2 * w}) for u, v, w in KARATE.edges(data="weight"))
    tables = [
        gpunbt.sweep(g, weight=w, out=tmp_path, runs=10)
        for g, w in ((KARATE, "weight"), (doubled, "weight"), (KARATE, None))
    ]
    assert tables[0].threshold.tolist() == pytest.approx(BOUNDS) and len({table.key[0] for table in tables}) == 3
    assert tables[1].rate.tolist() == pytest.approx((tables[0].rate / 2).tolist())


def test_scaling_the_weights_leaves_the_errors_as_they_were(run, write, tmp_path):
    reports = []
    for scale in (1, 1e-6):
        path = write("".join(f"{u} {v} {w * scale}\n" for u, v, w in KARATE.edges(data="weight")))
        reports.append(json.loads(run("threshold", path, "--weight", 3, "--json")[1]))
    whole, tiny = ([bound["relative_error"] for bound in report["spectral"]] for report in reports)
    assert tiny == pytest.approx(whole, abs=1e-6) and min(tiny) > 0.05
    assert [report["tightest_order"] for report in reports] == [2, 2]
    low, high = reports[1]["simulation"]["rate_interval"]
    assert f"95%: β {low:#.4g} to {high:#.4g}" in run("threshold", path, "--weight", 3)[1] and high < 1.3 * low
    assert "as rates β" in run("sweep", path, "--weight", 3)[1]
    axes = gpunbt.threshold(path, weight=3).plot(tmp_path / "p.png").axes[0]
    assert "rate" in axes.get_xlabel() and 1e4 < axes.get_xlim()[0] < low < high < axes.get_xlim()[1] < 1e7
