"""Each method by itself, with no fallback; and which one the plan picks."""

import functools

import pytest

import gpunbt
from gpunbt.backend import select
from gpunbt.spectral._plan import METHODS, attempt
from gpunbt.spectral._problem import Problem, Solution
from tests import reference
from tests.gallery import GALLERY, beads, random_graph, theta
from tests.real_data import FOLDER, needs_data

#: tests/directed/ forces the other.
UNDIRECTED = [name for name in METHODS if name != "arc-form"]


@functools.cache
def expected(name, order):
    return reference.radius(GALLERY[name], order)


def forced(method, graph, order, device="cpu"):
    """None if the method does not suit the problem."""
    problem = Problem(gpunbt.as_graph(graph, device=device)._on(select(device)), order)
    return attempt(problem, [METHODS[method]]) if METHODS[method].suits(problem) else None


def check(method, outcome, radius, order):
    if not isinstance(outcome, Solution):  # the only reasons to give up on a small graph
        assert (method == "node-form" and radius < (1.15, 2.5)[order - 1]) or (method, radius) == ("batch", 1), outcome
    else:
        assert outcome.method == method and outcome.rate is None
        assert outcome.radius == (radius if radius in (0, 1) and order else pytest.approx(radius, rel=1e-9))


@pytest.mark.parametrize("method", UNDIRECTED)
def test_each_method_on_the_gallery(method, device):
    outcomes = {(name, order): forced(method, GALLERY[name], order, device) for name in GALLERY for order in range(4)}
    for (name, order), outcome in outcomes.items():
        if outcome is not None:
            check(method, outcome, expected(name, order), order)
    assert sum(isinstance(outcome, Solution) for outcome in outcomes.values()) >= 6


@pytest.mark.parametrize("method", UNDIRECTED)
def test_each_method_on_random_graphs(method):
    for seed in range(150):
        for order in range(3):
            if (outcome := forced(method, random_graph(seed), order)) is not None:
                check(method, outcome, reference.radius(random_graph(seed), order), order)


@pytest.mark.parametrize(
    ("graph", "order", "method"),
    [
        ("barabasi-albert:n=1000,m=3", 2, "batch"),
        ("erdos-renyi:n=200,p=0.5", 2, "node-form"),
        ("barabasi-albert:n=30000,m=3", 0, "lanczos"),
        ("barabasi-albert:n=30000,m=3", 2, "node-form"),
        ("square-lattice:side=180", 1, "node-form"),
        ("barabasi-albert:n=2000,m=3", 3, "arnoldi"),
        ("triangle-ring:n=20000", 2, "structure"),
        (lambda: beads(3, 30_000), 2, "structure"),
        (lambda: theta(30_000, 20_000, 10_000), 1, "elimination"),
    ],
)
def test_the_method_of_each_generated_family(graph, order, method):
    assert gpunbt.spectral_radius(graph() if callable(graph) else graph, order=order).method == method


@needs_data
@pytest.mark.parametrize(
    ("name", "methods"),
    [
        ("large/email-Enron.txt.gz", ["lanczos", "node-form", "node-form"]),
        ("corpus/dimacs9-NY.edges.xz", ["lanczos", "node-form", "node-form"]),
        ("corpus/mesh-bunny.edges.xz", ["lanczos", "node-form", "node-form"]),
        ("corpus/cfinder-google.edges.xz", ["lanczos", "node-form", "node-form"]),
        ("corpus/road-sydney.edges.xz", ["lanczos", "node-form", "node-form"]),
        ("paper/us-power.edges", ["batch", "batch", "batch", "arnoldi"]),
    ],
)
def test_the_method_of_each_real_family(name, methods):
    report = gpunbt.threshold(FOLDER / name, orders=range(len(methods)), runs=0).to_dict()
    assert [bound["method"] for bound in report["spectral"]] == methods


def test_long_chains_that_cannot_be_factored_are_contracted(monkeypatch):
    monkeypatch.setattr("gpunbt.spectral._problem.is_sparse", lambda walks: False)
    graph = theta(400, 300, 31)
    result = gpunbt.spectral_radius(graph, order=3)
    assert result.method == "contracted" and sum(1 / (result.radius**k + 1) for k in (400, 300, 31)) == pytest.approx(
        1, rel=1e-8
    )


def test_a_failure_gives_each_methods_reason(only):
    only("node-form")
    with pytest.raises(gpunbt.ConvergenceError, match="node-form: the radius is too near 1"):
        gpunbt.spectral_radius(theta(30, 30, 30))
