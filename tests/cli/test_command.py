import csv
import gzip
import json
import os
import select
import signal
import subprocess
import sys
import time

import networkx as nx
import pandas
import pytest

from tests.gallery import GALLERY, joined

COMMAND = [sys.executable, "-m", "gpunbt"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


@pytest.fixture
def karate(write):
    return write("".join(f"{u} {v}\n" for u, v in GALLERY["karate"].edges) + "1 0\n", "karate.txt")


def test_the_table(run, karate):
    status, output, errors = run("threshold", karate, "--orders", "0-3", "--bracket", "--runs", 20_000)
    rows = {line.split("  ")[0]: line for line in output.splitlines()}
    assert (
        status == 0
        and errors == "note: dropped 1 reverse duplicate; to count the repeats as weights, give --weight count\n"
    )
    assert all(
        text in rows["order 2 bound"] for text in ("4.769491434", "0.2097", "%", "tightest", "radius in [4.76949")
    )
    assert "above the simulated threshold" in rows["order 3 bound"] and "0.1477" in rows["degree-moment estimate"]
    assert "95%" in rows["simulated (bond)"]
    assert "no percolation" in run("threshold", "ring:n=3")[1]
    assert "triangle-free estimate" in run("threshold", karate, "--kind", "site")[1]


def test_json_from_standard_input(karate):
    result = subprocess.run(
        [*COMMAND, "threshold", "-", "--json"], input=gzip.compress(karate.read_bytes()), capture_output=True
    )
    report = json.loads(result.stdout)
    assert (report["nodes"], report["edges"]) == (34, 78) and report["spectral"][2]["radius"] == pytest.approx(
        4.769491433689
    )
    assert report["simulation"].keys() == {
        "kind",
        "runs",
        "seed",
        "threshold",
        "interval",
        "onset",
        "onset_interval",
        "late_peak",
    }


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["threshold", "missing.txt"], "missing.txt: no such file"),
        (["threshold", "broken.txt"], "broken.txt: line 2"),
        (["info", "empty.txt"], "no edges"),
        (["threshold", "ring:n=5", "--orders", "-1"], "order must be at least 0, got -1"),
        (["threshold", "ring:n=5", "--orders", "1,x"], "orders must be"),
        (["threshold", "ring:n=5", "--runs", "-5"], "runs must be at least 0, got -5"),
        (["threshold", "ring:n=5", "--runs", "many"], "--runs"),
        (["threshold", "ring:n=5", "--kind", "edge"], "bond, site"),
        (["threshold", "ring:n=5", "--precision", "2"], "precision must be a share"),
        (["threshold", "ring:n=5", "--precision", "0.1", "--runs", "0"], "needs a simulation"),
        (["threshold", "ring:n=5", "--threads", "0"], "threads"),
        (["threshold", "ring:n=5", "--plot", "no/such/p.png"], "there is no folder"),
        (["threshold", "ring:n=5", "--plot", "p.txt"], "use .png"),
        (["threshold", "broken.txt", "--centrality", "broken.txt"], "also uses that file"),
        (["threshold", "ring:n=5", "--nonsense"], "--nonsense"),
        (["threshold"], "GRAPH"),
        (["sweep", "ring:n=5", "--out", "empty.txt"], "it is a file"),
        (["sweep", "ring:n=5", "rnig:n=5"], "model must be one of"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(arguments, cause, run, write, tmp_path, monkeypatch):
    write("1 2\n3\n", "broken.txt"), write("", "empty.txt")
    monkeypatch.chdir(tmp_path)
    status, output, errors = run(*arguments)
    assert (status, output, errors.count("\n")) == (2, "", 1) and cause in errors


def test_an_order_that_does_not_fit_leaves_the_rest(run, karate):
    status, output, errors = run("threshold", karate, "--orders", "2,20", "--memory-limit", "20MB", "--json")
    assert status == 1 and "known to fit is 6" in errors and len(json.loads(output)["spectral"]) == 1


def test_labels_stay_text(run, write, tmp_path):
    labels = ["=1+1", "[bold]x", "\x1b[31mred", "@cmd", "$a$"]
    clique = [f"{u},{v}" for k, u in enumerate(labels) for v in labels[:k]]
    path = write("\n".join(["source,target", *clique, "$a$,n0", *(f"n{k},n{k + 1}" for k in range(60)), ""]))
    output = run("threshold", path, "--centrality", tmp_path / "c.csv")[1] + run("info", path)[1]
    assert "\x1b" not in output and "\\x1b[31mred" in output and "[bold]x" in output
    with open(tmp_path / "c.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["node"] for row in rows[:5]} == {"'=1+1", "[bold]x", "\x1b[31mred", "'@cmd", "$a$"}
    assert sum(float(row["order_2"]) ** 2 for row in rows) == pytest.approx(1)


def test_a_late_peak_is_called_out(run, write):
    graph = joined(nx.gnm_random_graph(2000, 6000, seed=1), nx.path_graph(2), 250)
    output = run("threshold", write("".join(f"{u} {v}\n" for u, v in graph.edges)), "--runs", 200)[1]
    assert "is late" in output and "simulated onset" in output and "finite-size estimate" in output


def test_a_single_edge_has_no_peak(run, write):
    output = run("threshold", write("a b\n"))[1]
    assert "no percolation" in output and "no peak" in output and "0.000" not in output


def test_precision(run, karate):
    simulation = json.loads(run("threshold", karate, "--precision", 0.02, "--json")[1])["simulation"]
    low, high = simulation["onset_interval"]
    assert high - low <= 0.02 * simulation["onset"] and simulation["runs"] > 1000
    assert "cap of 600 runs was reached" in run("threshold", karate, "--precision", 0.001, "--runs", 600)[2]


@pytest.mark.parametrize(
    ("arguments", "size"),
    [
        (["sweep", "ring:n=5", "--replicates", 10**12], "1,000,000,000,000 graphs"),
        (["threshold", "forest-fire:n=100000,q=0.9"], "generating about"),
    ],
)
def test_a_hopeless_size_is_refused(arguments, size, run):
    status, _, errors = run(*arguments)
    assert status and size in errors


def test_a_sweep_does_not_read_its_own_table(run, karate, tmp_path):
    for _ in range(2):
        assert run("sweep", tmp_path, "--runs", 0, "--csv", tmp_path / "t.csv")[0] == 0
        assert pandas.read_csv(tmp_path / "t.csv").graph.unique().tolist() == [str(karate)]


def test_info(run, write):
    path = write(gzip.compress(b"w;source;target\n1;a;b\n1;b;c\n1;c;a\n1;x;y\n"))
    found = json.loads(run("info", path, "--json")[1])
    assert [found[key] for key in ("nodes", "edges", "components", "triangles")] == [5, 4, 2, 1]
    assert (
        found["read_as"] | {"delimiter": "semicolon", "packing": "gzip", "columns": "2 and 3 of 3"} == found["read_as"]
    )
    assert "3 nodes, 3 edges, 1 triangle" in run("info", path)[1]


def test_sweep_goes_on_past_a_bad_graph_and_says_so(run, karate, write, tmp_path):
    write("1 2\n3\n", "broken.txt")
    status, output, errors = run("sweep", karate, tmp_path / "broken.txt", "--runs", 0, "--csv", tmp_path / "t.csv")
    assert status == 1 and "0.2097" in output and "line 2" in errors and "1 of 2 graphs failed" in errors
    assert len(pandas.read_csv(tmp_path / "t.csv")) == 4
    assert run("sweep", karate, "--out", tmp_path / "out")[0] == 0


def test_doctor(run):
    status, output, _ = run("doctor")
    assert status == 0 and "threads" in output and output.count(" ok\n") >= 15


@posix
@pytest.mark.parametrize(
    ("arguments", "bar"), [(["--runs", "100000000"], b"simulating"), (["--runs", "0", "--orders", "6"], b"solving")]
)
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_stops_it(arguments, bar):
    import pty

    reader, terminal = pty.openpty()
    command = [*COMMAND, "threshold", "square-lattice:side=300", *arguments]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stderr=terminal, env={**os.environ, "TERM": "xterm"}, preexec_fn=restore) as process:
        shown, deadline = b"", time.monotonic() + 60
        try:
            while process.poll() is None and time.monotonic() < deadline:
                if select.select([reader], [], [], 0.1)[0]:
                    before, shown = shown, shown + os.read(reader, 65536)
                    if before.count(bar) < 3 <= shown.count(bar):
                        process.send_signal(signal.SIGINT)
        finally:
            process.kill()
    assert process.returncode == 130 and bar in shown and b"Traceback" not in shown
