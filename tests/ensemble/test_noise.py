"""The errors of a summary, with a seed that the graphs share and with independent runs."""

import itertools
import statistics

import networkx as nx
import numpy as np
import pandas
import pytest

import gpunbt
from bench.errors import FAMILIES, coverage, summary_of

FIRE = FAMILIES[0]


@pytest.mark.parametrize("name", ["simulated", "onset"])
def test_the_shared_noise_against_a_loop_over_pairs(name):
    table = gpunbt.sweep(FIRE, replicates=9, runs=20, orders=0)
    table["seed"] = [0] * 5 + [1] * 3 + [2]
    rows = table.to_dict("records")
    own = [max(row[name] - row[f"{name}_low"], row[f"{name}_high"] - row[name]) / 1.96 for row in rows]
    pairs = list(itertools.permutations(range(9), 2))
    covariance = statistics.mean(own[i] * own[j] * (rows[i]["seed"] == rows[j]["seed"]) for i, j in pairs)
    expected = (statistics.variance(table[name]) / 9 + covariance) ** 0.5
    summary = gpunbt.summarize(table)
    assert summary[f"{name}_se"][0] == pytest.approx(expected)
    assert summary.threshold_se[0] == pytest.approx(table.threshold.sem())


def test_one_graph_has_the_error_of_its_runs_unless_it_stands_for_others():
    table = gpunbt.sweep({"a": nx.petersen_graph(), "b": "square-lattice:side=5", "c": FIRE, "d": [FIRE]}, orders=0)
    errors = gpunbt.summarize(table).onset_se
    assert errors[:2].tolist() == pytest.approx(((table.onset_high - table.onset) / 1.96)[:2].tolist())
    assert errors[2:].isna().all()


@pytest.mark.parametrize("unit", [1, 1e-6])
def test_rates_have_errors_in_any_unit(unit):
    graph = gpunbt.as_graph(nx.karate_club_graph(), weight=unit * np.arange(1, 79))
    table, simulation = gpunbt.sweep({"g": [graph, graph]}, runs=100, orders=0), gpunbt.percolate(graph, runs=100)
    expected = (simulation.onset_rate_interval[1] - simulation.onset_rate) / 1.96
    assert gpunbt.summarize(table).onset_rate_se[0] == pytest.approx(expected, rel=1e-3)
    as_in_format_3 = gpunbt.summarize(table.drop(columns=["onset_rate_low", "onset_rate_high"]))
    assert as_in_format_3.onset_rate_se[0] == pytest.approx(expected if unit == 1 else np.nan, rel=1e-3, nan_ok=True)


@pytest.mark.parametrize("orders", [1, 3])
def test_independent_runs_are_those_of_each_rows_own_seed(orders, device, tmp_path):
    options = {"replicates": 3, "runs": 12, "orders": orders, "seed": 5, "out": tmp_path, "device": device}
    shared = gpunbt.sweep("square-lattice:side=4", **options)
    table = gpunbt.sweep("square-lattice:side=4", independent_runs=True, **options)
    assert set(table.method == "batch") == {orders == 1}
    assert (shared.onset.nunique(), table.onset.nunique(), table.seed.nunique()) == (1, 3, 3)
    for row in table.itertuples():
        assert row.onset == gpunbt.percolate(row.generator, runs=12, seed=row.seed, device="cpu").onset
    assert len(gpunbt.summarize(tmp_path)) == 2 and "independent" not in shared.parameters[0]


def test_notes_say_what_limits_the_error(run):
    def notes(**options):
        return gpunbt.summarize(gpunbt.sweep(FIRE, orders=0, **options)).attrs["notes"]

    assert [note[-26:] for note in notes(replicates=400, runs=20)] == ["give independent_runs=True"]
    assert [note[-14:] for note in notes(replicates=400, runs=20, independent_runs=True)] == ["give more runs"]
    assert notes(replicates=10, runs=4000) == notes(replicates=30, runs=200, independent_runs=True) == []
    command = ("sweep", FIRE, "--replicates", 40, "--runs", 100)
    assert "give --independent-runs" in run(*command)[2] and run(*command, "--independent-runs")[2] == ""


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_two_errors_hold_the_truth(family):
    truth = summary_of(family, 10**4, 8000, 20, True, "cpu")
    held = pandas.DataFrame(coverage(family, 40, 20, 150, truth, each, "cpu") for each in (True, False))
    assert (held[["simulated", "onset"]] >= 90).all(axis=None) and (held.loc[0, ["simulated", "onset"]] <= 99).all()
