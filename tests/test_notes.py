"""Nothing is dropped without a word: every result has the input's notes, and every option is used, refused or noted."""

import inspect
import json
import pickle
import re

import networkx as nx
import pandas
import pytest

import gpunbt
from gpunbt.notes import Kind, kinds

ARCS = nx.DiGraph()
ARCS.add_weighted_edges_from([(0, 1, 2), (1, 2, 3), (2, 0, 1), (2, 3, 5), (3, 0, 2)])
ON_ANY_GRAPH = [gpunbt.percolate, gpunbt.spectral_radius, gpunbt.threshold, gpunbt.nonbacktracking_matrix]
ON_PLAIN_GRAPHS = [gpunbt.attack, gpunbt.reduced_matrix]
MESSY = "user,film,rating\n1,2,4.5\n1,2,4\n2,3,1.5\n3,1,2\n"


def rings():
    return {n: [nx.DiGraph(nx.grid_2d_graph(n, n).edges)] * 2 for n in (3, 4, 5)}


@pytest.mark.parametrize("function", ON_ANY_GRAPH)
def test_results_say_what_was_ignored(function):
    assert function(ARCS).notes[:2] == (
        "edge directions ignored; to follow them, give directed=True",
        "edge weights ignored (see weight=)",
    )


@pytest.mark.parametrize("function", ON_PLAIN_GRAPHS)
def test_no_advice_names_an_option_that_is_refused(function):
    assert function(ARCS).notes == ("edge directions ignored", "edge weights ignored")


def test_a_scaling_keeps_the_notes_of_its_graphs():
    assert "3/0, and likewise 5 more: edge directions ignored" in gpunbt.scaling(rings(), runs=16, orders=0).notes


@pytest.mark.parametrize(
    ("function", "answer"),
    [
        (gpunbt.percolate, lambda result: result.s1.tolist()),
        (lambda *a, **k: gpunbt.spectral_radius(*a, order=0, **k), lambda result: result.radius),
        (lambda *a, **k: gpunbt.nonbacktracking_matrix(*a, order=1, p=0.5, **k), lambda matrix: matrix.sum()),
    ],
)
@pytest.mark.parametrize("options", [{"directed": True}, {"weight": "weight", "combine": "max"}])
def test_weights_and_directions_reach_every_function(function, answer, options):
    found = answer(function(ARCS, **options))
    assert found == answer(function(gpunbt.as_graph(ARCS, **options))) != answer(function(ARCS))


@pytest.mark.parametrize("function", [*ON_PLAIN_GRAPHS, gpunbt.scaling])
@pytest.mark.parametrize("options", [{"directed": True}, {"weight": "weight"}, {"combine": "max"}])
def test_or_are_refused_by_name(function, options):
    with pytest.raises(gpunbt.InputError, match=f"leave out {next(iter(options))}="):
        function(ARCS, **options)


@pytest.mark.parametrize("verb", ["attack", "scaling"])
@pytest.mark.parametrize("flags", [["--directed"], ["--weight", "w"], ["--combine", "max"]])
def test_and_so_are_the_flags(verb, flags, run):
    status, _, error = run(verb, "ring:n=5", *flags)
    assert status == 2 and f"leave out {flags[0]}" in error and flags[0] not in run(verb, "--help")[1]


def test_notes_name_arguments_in_python(write):
    notes = gpunbt.threshold(write(MESSY), runs=0).notes
    assert 'dropped 1 duplicate; to count the repeats as weights, give weight="count"' in notes
    assert any("use as_graph(…, bipartite=True)" in note for note in notes) and "--" not in "".join(notes)
    assert any(note.endswith("use bipartite=True") for note in gpunbt.read_graph(write(MESSY)).notes)


@pytest.mark.parametrize("verb", ["info", "threshold", "attack"])
def test_notes_name_only_the_flags_of_their_verb(verb, write, run):
    notes = " ".join(json.loads(run(verb, write(MESSY), "--json")[1])["notes"])
    assert set(re.findall(r"--\w+", notes)) == ({"--bipartite"} if verb == "attack" else {"--bipartite", "--weight"})
    assert "=" not in notes


def test_a_worker_words_its_notes_for_the_command(write, run, tmp_path):
    run("sweep", write(MESSY), "--runs", 0, "--workers", 1, "--csv", tmp_path / "table.csv")
    assert "--weight count" in pandas.read_csv(tmp_path / "table.csv").notes[0]


def test_all_advice_names_an_option_of_reading():
    named = {kind.option for kind in vars(kinds).values() if isinstance(kind, Kind)} - {""}
    assert len(named) > 5 and named <= set(inspect.signature(gpunbt.read_graph).parameters)


def test_a_list_that_lost_its_directions_gets_none_back(write):
    for source in (write("from,to\na,b\nb,c\n"), [(0, 1), (1, 2)]):
        graph = pickle.loads(pickle.dumps(gpunbt.as_graph(source)))
        for each in (graph, gpunbt.as_graph(graph, weight=[2, 3])):
            with pytest.raises(gpunbt.InputError, match="lost its directions"):
                gpunbt.percolate(each, directed=True)
    for source in ([(0, 1), (1, 0)], nx.Graph([(0, 1)]), write("% sym\n0 1\n"), nx.to_numpy_array(nx.path_graph(2))):
        assert gpunbt.as_graph(gpunbt.as_graph(source), directed=True).n_edges == 2


def test_a_sweep_reads_a_frame_with_its_options():
    frame = pandas.DataFrame({"source": [1, 2, 3], "target": [2, 3, 1], "a": [7, 7, 7], "b": [4, 5, 6]})
    table = gpunbt.sweep([frame, nx.path_graph(9), "ring:n=5"], read_options={"columns": "a,b"}, runs=0, orders=0)
    assert table.nodes.tolist() == [4, 9, 5]
    assert table.attrs["notes"] == [
        f"columns= did not apply to a {what}" for what in ("graph object", "generated graph")
    ]


def test_a_sweep_refuses_a_new_weight_for_a_graph():
    graph = gpunbt.as_graph(ARCS, weight="weight")
    same, new = (gpunbt.sweep(graph, weight=name, runs=0, orders=0) for name in ("weight", "count"))
    assert same.radius[0] == gpunbt.spectral_radius(graph, order=0).radius and "no column 'count'" in new.error[0]
    with pytest.raises(gpunbt.InputError, match="weight is given twice"):
        gpunbt.sweep(ARCS, weight="a", read_options={"weight": "b"})


@pytest.mark.parametrize("function", [gpunbt.percolate, gpunbt.threshold])
def test_sites_are_not_advised_to_take_weights(function):
    assert "edge weights ignored" in function(ARCS, kind="site").notes


def test_a_harmless_option_that_does_nothing_gets_a_note(tmp_path):
    nx.to_pandas_edgelist(ARCS).to_parquet(tmp_path / "edges")
    assert "encoding= did not apply to a binary file" in gpunbt.read_graph(tmp_path / "edges", encoding="cp1251").notes
    assert "decimal= did not apply to a graph without weights" in gpunbt.as_graph(ARCS, decimal="comma").notes
    assert "taken for 'km'" in gpunbt.as_graph([(0, 1, 5)], weight="km").notes[0]
