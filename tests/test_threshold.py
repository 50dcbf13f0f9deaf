import itertools
import json
import math

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import gpunbt
from tests.gallery import GALLERY, joined

KARATE = GALLERY["karate"]


def test_the_report(device, capsys):
    report = gpunbt.threshold(nx.disjoint_union(KARATE, nx.complete_graph(9)), orders=(3, 2, 0, 2), device=device)
    found = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert (found["nodes"], found["edges"], found["device"], found["tightest_order"]) == (34, 78, device, 2)
    assert [(b["order"], b["above_simulation"]) for b in found["spectral"]] == [(0, False), (2, False), (3, True)]
    assert found["spectral"][1]["threshold"] == pytest.approx(0.209665959967)
    assert found["degree_moment"]["threshold"] == pytest.approx(156 / (1212 - 156))
    simulated = gpunbt.percolate(KARATE).threshold
    assert found["simulation"]["threshold"] == simulated
    assert found["spectral"][0]["relative_error"] == pytest.approx(1 - 1 / 6.72569773 / simulated)
    assert "9 nodes and 36 edges lie outside" in found["notes"][0] and capsys.readouterr() == ("", "")


def test_no_percolation_and_no_simulation_are_null():
    report = gpunbt.threshold([(0, 1)], runs=0, kind="site")
    found = report.to_dict()
    assert report.spectral[1].threshold == report.degree_moment == report.triangle_free == math.inf
    assert found["spectral"][1]["threshold"] is found["simulation"] is found["tightest_order"] is None


def test_orders_that_finish_are_kept():
    report = gpunbt.threshold(KARATE, orders=(0, 3, 9, 12, 32), runs=0, memory_limit="20MB")
    assert report.spectral[-1].radius == 0
    assert [bound.order for bound in report.spectral] == [0, 3, 32] and list(report.unfinished) == [9, 12]
    assert "known to fit is 6" in report.unfinished[9]
    assert report.unfinished[12] == "order 12 was not tried, because order 9 did not fit"


@pytest.mark.parametrize(
    ("graph", "options", "last", "why"),
    [
        (KARATE, {"runs": 20_000}, 3, "reaches the simulated interval"),
        (KARATE, {"runs": 0, "time_budget": 1e-9}, 2, "time budget"),
        (KARATE, {"runs": 0, "memory_limit": "20MB"}, 6, "known to fit is 6"),
        (nx.complete_graph(6), {"runs": 0}, 4, "has reached 1"),
    ],
)
def test_automatic_orders(graph, options, last, why):
    report = gpunbt.threshold(graph, orders="auto", **options)
    assert [bound.order for bound in report.spectral] == list(range(last + 1))
    assert why in report.notes[-1] and not report.unfinished


def test_a_localized_vector_names_its_nodes():
    report = gpunbt.threshold(joined(nx.complete_graph(7), nx.grid_2d_graph(20, 20), 3), runs=0)
    assert sorted(report.localized_on) == list(range(7)) == sorted(report.to_dict()["localization"]["nodes"])
    assert gpunbt.threshold("square-lattice:side=20", runs=0).localized_on == ()


def test_the_plot_shows_whole_curves_bounds_and_the_interval(tmp_path):
    report = gpunbt.threshold("barabasi-albert:n=1500,m=8", runs=300)
    assert report.simulation.p[-1] < 1
    figure = report.plot(tmp_path / "p.png")
    left, right = figure.axes
    assert left.lines[0].get_xdata()[-1] == 1 and (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert [line.get_xdata()[0] for line in left.lines[2:]] == [bound.threshold for bound in report.spectral]
    assert len(right.get_legend().get_texts()) == 8 and left.get_xscale() == "linear"
    gpunbt.threshold(nx.complete_graph(3), kind="site").plot(tmp_path / "degenerate.svg")
    gpunbt.percolate(KARATE, p=[0.2, 0.3]).plot(tmp_path / "curves.pdf")
    with pytest.raises(gpunbt.InputError, match="needs a simulation"):
        gpunbt.threshold(KARATE, runs=0).plot()


def with_a_tail():
    return gpunbt.as_graph(joined(nx.gnm_random_graph(2000, 6000, seed=1), nx.path_graph(2), 250))


def test_a_late_peak_gives_way_to_the_onset(tmp_path):
    report = gpunbt.threshold(with_a_tail(), orders="auto", runs=300, time_budget=1e-9)
    simulation, found = report.simulation, report.to_dict()
    assert simulation.late_peak and simulation.threshold > 0.9 and simulation.onset == pytest.approx(0.18, abs=0.02)
    for entry in (*found["spectral"], found["finite_size"], found["degree_moment"]):
        assert entry["relative_error"] == pytest.approx(1 - entry["threshold"] / simulation.onset)
    assert report.diagnosis is None and not gpunbt.percolate(KARATE).late_peak


def test_a_small_threshold_gets_a_logarithmic_axis():
    report = gpunbt.threshold(joined(nx.complete_graph(150), nx.path_graph(2), 60), runs=64)
    axes = report.plot(ax=Figure().add_subplot()).axes[0]
    assert axes.get_xscale() == "log" and axes.get_xlim()[0] == pytest.approx(1 / 149 / 2, rel=0.01)


@pytest.mark.parametrize("n", [12, 36, 150, 700])
def test_the_finite_size_estimate_of_a_complete_graph_is_its_onset(n):
    report = gpunbt.threshold(np.column_stack(np.triu_indices(n, 1)), precision=0.01)
    assert report.finite_size == pytest.approx(max(report.simulation.onset, 1 / (n - 3)), rel=0.012)


def test_the_finite_size_estimate_needs_bonds_and_order_2():
    assert gpunbt.threshold(KARATE, kind="site", runs=0).finite_size is None
    assert gpunbt.threshold(KARATE, orders=(0, 1), runs=0).to_dict()["finite_size"] is None
    assert gpunbt.threshold(nx.path_graph(5), runs=0).finite_size == math.inf


def test_the_diagnosis_follows_the_measured_gap():
    above = gpunbt.threshold(nx.complete_bipartite_graph(3, 500), kind="site")
    assert above.diagnosis is None and above.localized_on == ()
    for runs, orders in itertools.product((0, 200), ((0, 1, 2), (0, 1, 2, 3))):
        report = gpunbt.threshold("forest-fire:n=5000,q=0.2", orders=orders, runs=runs)
        assert ("probably" if runs == 0 else "below the simulation") in report.diagnosis and report.localized_on
