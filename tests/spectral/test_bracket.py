from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import gpunbt
from gpunbt.backend import CPU
from gpunbt.spectral._bracket import _bounds as bracket
from gpunbt.spectral.operators._walks import Neighbours
from tests import reference
from tests.gallery import GALLERY, random_graph, theta


def check(graph, order, device="auto"):
    result, expected = (
        gpunbt.spectral_radius(graph, order=order, bracket=True, device=device),
        reference.radius(graph, order),
    )
    assert result.lower <= result.radius <= result.upper <= result.lower * (1 + 1e-6)
    assert result.lower - 1e-11 <= expected <= result.upper + 1e-11  # the reference has its own rounding


@pytest.mark.parametrize("name", ["tree", "ring", "karate", "lollipop", "dumbbell", "disconnected", "twins"])
def test_gallery(name, device):
    for order in range(4):
        check(GALLERY[name], order, device)


@pytest.mark.parametrize("seed", range(200, 240))
def test_random_graphs(seed):
    for order in range(6):
        check(random_graph(seed), order)


def test_exact_radii_lie_inside_in_rational_arithmetic():
    chains = gpunbt.spectral_radius(theta(1000, 1000, 1000), bracket=True)
    assert Fraction(chains.lower) ** 1000 <= 2 <= Fraction(chains.upper) ** 1000
    for leaves in range(2, 40):
        star = gpunbt.spectral_radius(nx.star_graph(leaves), order=0, bracket=True)
        assert Fraction(star.lower) ** 2 <= leaves <= Fraction(star.upper) ** 2


@pytest.mark.parametrize("claimed", [0.5, 3.0, 6.7, 6.8, 100.0])
def test_it_holds_when_the_solver_is_wrong(claimed):
    topology = gpunbt.as_graph(GALLERY["karate"], device="cpu")._on(CPU)
    nonsense = np.random.default_rng(0).normal(size=34)
    lower, upper = bracket(topology, Neighbours(topology).apply, claimed, nonsense, np.ones(34))
    assert lower <= reference.radius(GALLERY["karate"], 0) <= upper


def test_it_widens_when_memory_is_short():
    result = gpunbt.spectral_radius(nx.complete_graph(60), bracket=True, memory_limit="2MB")
    assert result.lower <= 57 <= result.upper and result.radius == pytest.approx(57)


@pytest.mark.parametrize("order", [1, 2])
def test_a_bracket_that_fails_keeps_the_radius(order, only):
    only("node-form")
    result = gpunbt.spectral_radius(GALLERY["karate"], order=order, bracket=True)
    assert result.radius == pytest.approx(reference.radius(GALLERY["karate"], order), rel=1e-9)
    assert (result.lower, result.upper) == (0, 16)
