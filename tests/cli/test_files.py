"""The files that the verbs write."""

import builtins
import csv
import os

import pytest

VERBS = {
    "sweep": ("sweep", "ring:n=5,6", "--runs", 8, "--csv", "t.csv", "--plot", "p.png"),
    "threshold": ("threshold", "ring:n=5", "--runs", 8, "--centrality", "t.csv", "--plot", "p.png"),
    "attack": ("attack", "ring:n=5", "--order", "t.csv", "--plot", "p.png"),
    "scaling": ("scaling", "ring:n=5,9,20", "--runs", 8, "--plot", "p.png"),
}


@pytest.mark.parametrize("verb", VERBS)
def test_files_are_written_before_anything_is_printed(verb, run, tmp_path, monkeypatch):
    seen, real_print = [], print
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(builtins, "print", lambda *a, **k: seen.append(set(os.listdir())) or real_print(*a, **k))
    assert run(*VERBS[verb])[0] == 0 and seen[0] == {"t.csv", "p.png"} & set(VERBS[verb])


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_failed_write_loses_neither_the_output_nor_the_other_file(run, tmp_path):
    status, output, errors = run("sweep", "ring:n=5", "--csv", "/dev/full", "--plot", tmp_path / "p.png")
    assert status == 1 and "ring:n=5" in output and "No space left" in errors and (tmp_path / "p.png").exists()


def test_labels_that_look_like_formulas_are_written_apart_and_read_back(run, write, tmp_path):
    labels = ["=a", "'=a", "''=a", "'b", "b", "@c", "'@c"]
    graph = write("source,target\n" + "".join(f"{u},{v}\n" for k, u in enumerate(labels) for v in labels[2 * k + 1 :]))
    first, second = tmp_path / "first.csv", tmp_path / "second.csv"
    run("attack", graph, "--runs", 1, "--order", first)
    written = [row[0] for row in csv.reader(first.read_text().splitlines()[1:])]
    assert sorted(written) == sorted(["'=a", "''=a", "'''=a", "'b", "b", "'@c", "''@c"])
    assert run("attack", graph, "--by", first, "--order", second)[0] == 0 and second.read_text() == first.read_text()
    assert " '=a, =a, " in run("attack", graph, "--by", write("'=a\n=a\n", "own"))[1]
