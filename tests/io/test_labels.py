"""Which labels stand for an unknown end, and which only look so."""

import networkx as nx
import pandas
import pytest

import gpunbt
from tests.io.helpers import by_edge, edge_set, pairs, read_edges, size


@pytest.mark.parametrize("delimiter", [" ", "\t", ";"])
def test_tuples_as_labels(delimiter, tmp_path):
    nx.write_adjlist(nx.grid_2d_graph(5, 5), tmp_path / "grid", delimiter=delimiter)
    assert read_edges(tmp_path / "grid") == pairs(*(map(str, edge) for edge in nx.grid_2d_graph(5, 5).edges))


@pytest.mark.parametrize("mark", ["NA", "None", "NULL", "nan", "N/A", "?"])
@pytest.mark.parametrize("label", [int, "case{}".format, ["Ann", "Bob", "Cyd", "Dee", "Eve", "Fay"].__getitem__])
def test_an_unknown_source_is_no_node(mark, label, write):
    rows = [(mark, label(0)), (label(0), label(1)), (mark, label(2)), (label(2), label(3)), (mark, label(4))]
    frame = pandas.DataFrame(rows, columns=["infector", "infectee"])
    for source in (write(frame.assign(day=[3, 4, 5, 6, 7]).to_csv(index=False)), frame, rows):
        graph = gpunbt.as_graph(source)
        assert edge_set(graph) == pairs(rows[1], rows[3]) and graph.n_nodes == 5
        assert f"skipped 3 rows with {mark}, a missing value, in the place of a node" in " ".join(graph.notes)


def test_an_unknown_source_needs_no_weight(write):
    assert by_edge(gpunbt.read_graph(write("u,v,w\n1,2,5\nNA,3,NA\n"), weight="w")) == {frozenset((1, 2)): 5}


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("from,to\nNA,ZA\nNA,BW\nZA,BW\nNA,AO\n", 4),
        ("from,to\nEU,NA\nNA,ASIA\nASIA,EU\nAFRICA,NA\nSA,NA\n", 5),
        ('"from","to"\n"NA","Botswana"\n"NA","Angola"\n', 3),
        ("from,to\nall,none\nnone,some\nsome,all\nall,many\n", 4),
    ],
)
def test_a_mark_that_is_like_the_other_labels_is_a_node(text, nodes, write):
    assert size(gpunbt.read_graph(write(text))) == (nodes, text.count("\n") - 1)


def test_a_bare_mark_among_quoted_codes_is_missing(write):
    assert read_edges(write('"from","to"\nNA,"ZA"\n"ZA","BW"\nNA,"AO"\n')) == pairs(("ZA", "BW"))
    assert read_edges(write('"from","to"\nNA,"ZA"\n"NA","BW"\n')) == pairs(("NA", "BW"))
