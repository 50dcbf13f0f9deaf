import statistics
import subprocess
import sys

import pytest

import gpunbt
from tests.real_data import FOLDER, each_row, needs_data, table

pytestmark = pytest.mark.slow


@each_row("paper")
def test_table_1(row):
    graph = gpunbt.read_graph(row["path"])
    assert (graph.n_nodes, graph.n_edges) == (int(row["nodes"]), int(row["edges"]))
    for order in range(3):
        result = gpunbt.spectral_radius(graph, order=order, bracket=True)
        assert f"{result.threshold:.4f}" == row[f"paper_p{order}"]
        assert result.radius == pytest.approx(float(row[f"radius{order}"]), rel=1e-9)
        assert result.upper - result.lower < 1e-6 * result.radius
        assert result.lower * (1 - 1e-10) <= float(row[f"radius{order}"]) <= result.upper * (1 + 1e-10)


@each_row("paper")
def test_order_3(row):
    radius = gpunbt.spectral_radius(row["path"], order=3).radius
    if row["radius3"]:
        assert radius == pytest.approx(float(row["radius3"]), rel=1e-9)
    else:  # too large for the explicit matrix: it must carry on the trend of the lower orders
        drop = float(row["radius1"]) - float(row["radius2"])
        assert 0.5 * drop < float(row["radius2"]) - radius < 1.5 * drop


@needs_data
def test_simulations_match_the_paper_and_the_finite_size_estimate_halves_the_error():
    rows = table("paper")
    reports = [gpunbt.threshold(row["path"], orders=2, runs=20_000) for row in rows]
    errors = [abs(r.simulation.threshold / float(row["paper_pc"]) - 1) for r, row in zip(reports, rows, strict=True)]
    assert len(errors) == 42 and statistics.median(errors) < 0.02 and max(errors) < 0.15
    assert not any(report.simulation.late_peak for report in reports)
    bound = [1 - report.spectral[0].threshold / report.simulation.onset for report in reports]
    estimate = [1 - report.finite_size / report.simulation.onset for report in reports]
    assert min(estimate) > 0 and sum(estimate) < sum(bound) / 2


@needs_data
def test_the_diagnosis_is_right_as_often_as_the_docs_say():
    outcomes = []
    for row in table("paper"):
        report = gpunbt.threshold(row["path"], runs=0)
        outcomes.append((bool(report.diagnosis), 1 - report.spectral[2].threshold / float(row["s2_peak"]) > 0.4))
    assert [outcomes.count(case) for case in ((True, True), (True, False), (False, True))] == [4, 1, 1]


@needs_data
@pytest.mark.parametrize("name", ["cfinder-google", "filmtrust", "gallery-0503", "ciaodvd", "road-berlin", "usair97"])
def test_onsets_and_late_peaks(name):
    row = next(row for row in table("corpus") if row["file"].startswith(name))
    result = gpunbt.percolate(row["path"], precision=0.04, curves=False)
    assert result.onset == pytest.approx(float(row["onset"]), rel=0.05)
    assert result.late_peak == (float(row["s2_peak"]) > 2 * float(row["onset"]))


@each_row("large", "corpus")
def test_large_networks(row):
    report = gpunbt.threshold(row["path"], runs=0)
    assert (report.nodes, report.edges) == (int(row["nodes"]), int(row["edges"]))
    expected = [float(row[f"radius{order}"]) for order in range(3)]
    assert [bound.radius for bound in report.spectral] == pytest.approx(expected, rel=1e-9)


@needs_data
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_gowalla_fits_in_a_gigabyte():
    code = (
        "import gpunbt, sys; gpunbt.spectral_radius(sys.argv[1], device='cpu'); print(open('/proc/self/status').read())"
    )
    status = subprocess.check_output([sys.executable, "-c", code, FOLDER / "large" / "gowalla.txt.gz"], text=True)
    assert int(status.split("VmHWM:")[1].split()[0]) * 1024 < 1e9


@each_row("formats")
def test_published_files(row):
    report = gpunbt.threshold(row["path"], orders=0, runs=0)
    assert (report.nodes, report.edges) == (int(row["nodes"]), int(row["edges"]))
    assert f"{report.spectral[0].threshold:.4f}" == row["p0"]


@needs_data
@pytest.mark.parametrize(
    ("name", "order", "expected"),
    [
        ("facebook", 6, 0.3122630442),
        ("euroroad", 12, 0.4727064695),
        ("us-power", 8, 0.2260877890),
        ("email", 4, 0.0541582407),
    ],
)
def test_deep_orders(name, order, expected):
    result = gpunbt.spectral_radius(FOLDER / "paper" / f"{name}.edges", order=order)
    assert result.threshold == pytest.approx(expected, abs=1e-10)
