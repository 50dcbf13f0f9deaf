"""The standard errors of curves, against the scatter between seeds."""

import sys

import networkx as nx
import numpy as np
import pytest

import gpunbt

SIDES = range(6), range(30, 36)
LATTICE = gpunbt.generate("square-lattice", side=6)
ARCS = np.random.default_rng(0).integers(40, size=(120, 2))
CASES = {
    "bond": (LATTICE, {"between": SIDES}, ["s1", "s2", "susceptibility", "spanning"]),
    "site": (LATTICE, {"between": SIDES, "kind": "site"}, ["s1", "s2", "susceptibility", "spanning"]),
    "weights": (gpunbt.as_graph(LATTICE, weight=np.linspace(0.5, 2, 60)), {"between": SIDES}, ["s1", "s2", "spanning"]),
    "directed": (gpunbt.as_graph(ARCS, directed=True), {}, ["s1", "s_in", "s_out"]),
}
SEEDS = 150
#: Over three standard errors of a deviation that so many seeds give.
TOLERANCE = 0.2


def assert_errors_match_the_scatter(results, name, pick=...):
    values, errors = (np.array([np.asarray(getattr(r, each))[pick] for r in results]) for each in (name, f"{name}_se"))
    assert np.sqrt(np.square(errors).mean(axis=0)) == pytest.approx(values.std(axis=0, ddof=1), rel=TOLERANCE), name


@pytest.mark.parametrize("runs", [40, 100])
@pytest.mark.parametrize("case", CASES)
def test_curves(case, runs):
    graph, options, names = CASES[case]
    results = [gpunbt.percolate(graph, runs=runs, seed=seed, p=[0.5, 0.55], **options) for seed in range(SEEDS)]
    for name in names:
        if name != "spanning" or runs == 100:  # with fewer, the allowance for what no run showed is much of its error
            assert_errors_match_the_scatter(results, name)


@pytest.mark.parametrize(("options", "runs"), [({}, 100), ({}, 11), ({"recompute": 0.25}, 5)])
def test_attacks(options, runs):
    results = [gpunbt.attack(LATTICE, runs=runs, seed=seed, **options) for seed in range(SEEDS)]
    assert_errors_match_the_scatter(results, "robustness")
    for name in ("s1", "s2"):
        assert_errors_match_the_scatter(results, name, [14])


def test_an_attack_does_not_depend_on_its_groups_or_its_device(device, monkeypatch):
    found, expected = gpunbt.attack(LATTICE, runs=20, device=device, threads=3), gpunbt.attack(LATTICE, runs=20)
    assert np.array_equal(found.s1_se, expected.s1_se) and found.robustness_se == expected.robustness_se > 0
    monkeypatch.setattr(sys.modules["gpunbt.attack._curves"], "_REMOVALS_IN_ALL", 0)
    assert np.array_equal(gpunbt.attack(LATTICE, runs=20, device=device).s1, expected.s1)


def test_what_is_certain_has_no_error_and_one_run_tells_none():
    s = gpunbt.percolate(LATTICE, p=[0, 1], between=SIDES)
    assert not (s.s1_se > 1e-15).any() and not s.spanning_se.any() and s.notes == () and s.s_in_se is None
    apart = gpunbt.percolate([(0, 1), (2, 3)], p=[0.5], between=([0], [3]))
    assert apart.spanning_se.tolist() == [0] and apart.notes == ()
    fixed = gpunbt.attack(LATTICE, by=range(36))
    assert fixed.robustness_se == 0 and not fixed.s1_se.any()
    assert np.isnan(gpunbt.percolate(LATTICE, runs=1).s1_se).all() and np.isnan(
        gpunbt.attack(LATTICE, runs=1).robustness_se
    )


def test_a_rare_chance_says_so_and_its_error_covers_it():
    """Two paths of 8 edges join the ends, so the chance is known."""
    graph, p = gpunbt.as_graph(nx.cycle_graph(16)), np.array([0.2, 0.4, 0.8, 0.999])
    exact = 1 - (1 - p**8) ** 2
    results = [gpunbt.percolate(graph, runs=200, seed=seed, p=p, between=([0], [8])) for seed in range(SEEDS)]
    assert np.mean([np.abs(s.spanning - exact) <= 2 * s.spanning_se for s in results], axis=0).min() >= 0.9
    assert "(under 10 of 200) showed spanning at p ≤ 0.4 or failure to span at p ≥ 0.999" in results[0].notes[0]
    assert gpunbt.percolate(graph, runs=200, p=[0.8], between=([0], [8])).notes == ()


def test_the_start_of_a_pilot_has_the_pilots_error():
    road = gpunbt.generate("honeycomb-lattice", side=135)
    short, pilot = gpunbt.percolate(road, runs=256, curves=False), gpunbt.percolate(road, runs=64)
    assert short.s1_se[50] == pilot.s1_se[50] > 0


def test_plots_have_bands(tmp_path):
    s, a = gpunbt.percolate(LATTICE, runs=20, between=SIDES), gpunbt.attack(LATTICE, runs=20)
    for result in (s, a):
        left, right = result.plot(tmp_path / "a.png").axes
        assert [len(left.collections), len(right.collections)] == [2, 2]
        heights = left.collections[0].get_paths()[0].vertices[:, 1]
        assert np.isin(result.s1 + 2 * result.s1_se, heights).all()
