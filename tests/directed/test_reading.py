"""Which way each format and object points."""

import json

import igraph
import networkx as nx
import numpy as np
import pandas
import pytest
import scipy.sparse

import gpunbt
from tests.real_data import each_row

ONE_WAY, MIXED, TWO_WAY = {"ab", "bc"}, {"ab", "bc", "cb"}, {"ab", "ba", "bc", "cb"}
NODES = '<node id="a"/><node id="b"/><node id="c"/>'
LINKS = '[{"source": "a", "target": "b"}, {"source": "b", "target": "c"%s}]'
PAJEK = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'
GML = 'graph [ %s node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ]\n'
GML += "edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]"


def edges(first, second):
    return f'<edge source="a" target="b" {first}/><edge source="b" target="c" {second}/>'


def graphml(default, first="", second=""):
    return f'<graphml><graph edgedefault="{default}">{NODES}{edges(first, second)}</graph></graphml>'


def gexf(default, first="", second=""):
    return f"<gexf><graph {default}><nodes>{NODES}</nodes><edges>{edges(first, second)}</edges></graph></gexf>"


def node_link(flag="", second=""):
    return '{%s"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "edges": %s}' % (flag, LINKS % second)  # noqa: UP031


#: The text, its arcs, and whether it declares a direction. Nodes 1, 2 and 3 are a, b and c.
FILES = [
    (graphml("directed"), ONE_WAY, True),
    (graphml("undirected"), TWO_WAY, False),
    (graphml("undirected", 'directed="1"'), MIXED, True),
    (graphml("directed", "", 'directed="false"'), MIXED, True),
    (graphml("undirected").replace('<edge source="a" target="b" />', "").replace(
        '<node id="c"/>', '<node id="c"><graph edgedefault="directed"><edge source="a" target="b"/></graph></node>'
    ), MIXED, True),
    (gexf(""), TWO_WAY, False),
    (gexf('defaultedgetype="directed"', "", 'type="mutual"'), MIXED, True),
    (gexf('defaultedgetype="mixed"', 'type="directed"'), MIXED, True),
    (GML % "directed 1", ONE_WAY, True),
    (GML % "", TWO_WAY, False),
    (PAJEK + "*Arcslist\n1 2\n*Edgeslist\n2 3\n", MIXED, True),
    (PAJEK + "*Edges\n1 2\n2 3\n*Arcs\n", TWO_WAY, False),
    (PAJEK + "*Matrix\n0 1 0\n0 0 1\n0 1 0\n", MIXED, True),
    ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n2 3\n", ONE_WAY, True),
    ("%%MatrixMarket matrix array real general\n3 3\n0\n0\n0\n1\n0\n1\n0\n1\n0\n", MIXED, True),
    ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", TWO_WAY, False),
    ("% asym unweighted\n1 2\n2 3\n", ONE_WAY, True),
    ("% sym unweighted\n1 2\n2 3\n", TWO_WAY, False),
    ("# Undirected graph: x\n1 2\n2 3\n", TWO_WAY, False),
    ("p sp 3 2\na 1 2 7\ne 2 3\n", MIXED, True),
    ("3 2\n2\n1 3\n2\n", TWO_WAY, False),
    ("Source,Target,Type\nb,c,Undirected\na,b,Directed\n", MIXED, True),
    ("Source;Target;Type\na;b;Orienté\nb;c;Non orienté\n", MIXED, True),
    ("from,to,directed\na,b,true\nb,c,false\n", MIXED, True),
    (node_link('"directed": true, '), ONE_WAY, True),
    (node_link(), TWO_WAY, False),
    ('{"graph": %s}' % node_link("", ', "directed": false'), MIXED, True),  # noqa: UP031
    ('{"directed": false, "elements": %s}' % node_link(), TWO_WAY, False),  # noqa: UP031
    (",c,a,b\na,0,0,1\nb,1,0,0\nc,0,0,1\n", MIXED, True),
    *((f"{top}\nb,a\nc,b\n", ONE_WAY, False) for top in ("to,from", "dst,src", "cited,citing", "target,regulator")),
    ("1 2\n2 3\n", ONE_WAY, False),
]  # fmt: skip


def arc_set(graph, names=None):
    names = names or {1: "a", 2: "b", 3: "c"}
    return {"".join(names.get(end, end) for end in arc) for arc in graph.labels[graph.edges].tolist()}


def is_hinted(graph):
    return any("directed=True" in note for note in graph.notes)


@pytest.mark.parametrize(("text", "expected", "declares"), FILES, ids=range(len(FILES)))
def test_files(text, expected, declares, write):
    found, plain = (gpunbt.read_graph(write(text), directed=directed) for directed in (True, False))
    assert (
        found.directed and arc_set(found) == expected and not any("ignored" in n and "direct" in n for n in found.notes)
    )
    assert not plain.directed and plain.n_edges == 2 and is_hinted(plain) == declares
    assert any("two arcs" in note for note in found.notes) or expected != TWO_WAY


@pytest.mark.parametrize("header", ["predator,prey", "prey,predator", "head,tail", "Consumer,Resource"])
@pytest.mark.parametrize("more", ["", ",weight"])
def test_a_header_that_does_not_settle_it_says_how_to_reverse(header, more, write):
    path = write(f"{header}{more}\n" + "".join(f"{row}{',0.5' * bool(more)}\n" for row in ("a,b", "b,c", "c,d", "a,d")))
    found = gpunbt.read_graph(path, directed=True)
    assert 'arcs run from {!r} to {!r}; to reverse them, use columns="2,1"'.format(*header.split(",")) in found.notes
    assert "ab" in arc_set(found) and "ba" in arc_set(gpunbt.read_graph(path, directed=True, columns="2,1"))


def test_objects():
    graph, names = nx.DiGraph([(0, 1), (1, 2), (2, 1)]), dict(enumerate("abc"))
    dense = nx.to_numpy_array(graph)
    declaring = [graph, igraph.Graph(list(graph.edges), directed=True), dense, scipy.sparse.csr_array(dense)]
    silent = [list(graph.edges), np.array(graph.edges).T, nx.to_dict_of_lists(graph)]
    silent.append(pandas.DataFrame({"target": [1, 2, 1], "source": [0, 1, 2]}))
    for each in (*declaring, pandas.DataFrame(dense, [*"abc"], [*"abc"]), *silent):
        assert arc_set(gpunbt.as_graph(each, directed=True), names) == MIXED
        assert is_hinted(gpunbt.as_graph(each)) == all(each is not other for other in silent)
    for each in (nx.path_graph(3), igraph.Graph([(0, 1), (1, 2)]), gpunbt.as_graph(nx.path_graph(3)), dense + dense.T):
        assert arc_set(gpunbt.as_graph(each, directed=True), names) == TWO_WAY
    assert gpunbt.as_graph(gpunbt.as_graph(graph, directed=True)).directed
    with pytest.raises(gpunbt.InputError, match="lost its directions"):
        gpunbt.threshold(gpunbt.as_graph(graph), directed=True)


def test_each_direction_keeps_its_weight(write, device):
    path = write("from,to,type,w\na,b,directed,1\nb,a,directed,2\na,b,directed,4\nb,c,undirected,8\n")
    found = gpunbt.read_graph(path, directed=True, weight="w", device=device)
    assert (found.edges.tolist(), found.weights.tolist()) == ([[0, 1], [1, 0], [1, 2], [2, 1]], [5, 2, 8, 8])
    mirrored = gpunbt.read_graph(write("% sym\n1 2 3\n2 1 3\n3 1 5\n"), directed=True, weight="weight", device=device)
    assert mirrored.weights.tolist() == [3, 5, 3, 5]
    with pytest.raises(gpunbt.InputError, match="nothing to combine"):
        gpunbt.read_graph(path, directed=True, weight="w", combine="sum")
    with pytest.raises(gpunbt.InputError, match="line 4: 'sideways'"):
        gpunbt.read_graph(write("from,to,type\na,b,directed\nb,c,directed\nc,a,sideways\n"), directed=True)


def test_info(run, write):
    path = write("1 2\n2 1\n2 3\n3 4\n4 2\n4 5\n7 8\n1 2\n")
    found = json.loads(run("info", path, "--directed", "--json")[1])
    keys = ("directed", "arcs", "reciprocity", "strong_components", "largest_strong_component", "components")
    assert [found[key] for key in keys] == [True, 7, 2 / 7, 4, 4, 2]
    assert "28.6%" in run("info", path, "--directed")[1]


@each_row("direction-cases")
def test_the_shared_cases(row):
    graph = gpunbt.read_graph(row["path"], directed=True)
    found = nx.DiGraph(graph.labels[graph.edges].astype(str).tolist())
    counts = (
        graph.n_nodes,
        graph.n_edges,
        max(map(len, nx.strongly_connected_components(found))),
        found.out_degree[row["node"]],
    )
    assert counts == tuple(int(row[name]) for name in ("nodes", "arcs", "strong", "out_degree"))
