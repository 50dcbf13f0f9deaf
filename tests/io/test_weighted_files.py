"""Weights as files and objects give them: each kind is read with the right value, or refused."""

import datetime
import json
import pickle
import random

import networkit
import networkx as nx
import numpy as np
import pandas
import pyarrow
import pytest
import scipy.sparse
import xlwt

import gpunbt
from tests.io.helpers import advised, by_edge, edge_set, pairs, read_edges
from tests.real_data import each_row


def weights(source, weight="weight", **options):
    read = gpunbt.read_graph if "decimal" in options else gpunbt.as_graph
    found = by_edge(read(source, weight=weight, **options))
    return {"".join(sorted(map(str, edge))): value for edge, value in found.items()}


@each_row("weight-cases")
def test_cases(row):
    options = {"weight": row["weight"] or None}
    try:
        graphs = [gpunbt.read_graph(row["path"], **options)]
    except gpunbt.InputError as error:
        if row["must"] == "name":
            assert ("LGL" if "lgl" in row["file"] else "multiline adjacency list") in str(error)
            return
        assert row["must"] == "ask"
        chosen = "comma" if "unquoted" in row["file"] else "point"
        assert {"decimal": chosen} in advised(row["path"], **options)
        graphs = [gpunbt.read_graph(row["path"], decimal=chosen, **options)]
    (graph,) = graphs
    assert (graph.n_nodes, graph.n_edges) == (int(row["nodes"]), int(row["edges"]))
    assert not row["total"] or graph.weights.sum() == pytest.approx(float(row["total"]), rel=1e-10)


def test_one_rule_serves_the_whole_file(write, run):
    path = write("from,to,time,w\na,b,1,2\na,b,2,3\nb,c,1,4\nc,b,1,4\nc,d,1,1\nd,c,1,2\nd,e,1,0\ne,e,1,9\n")
    graph = gpunbt.read_graph(path, weight="w")
    assert weights(path, "w") == weights(path, "w", combine="sum") == {"ab": 5, "bc": 8, "cd": 3}
    assert weights(path, "w", combine="max") == {"ab": 5, "bc": 4, "cd": 2}
    assert weights(path, "w", combine="mean") == {"ab": 5, "bc": 4, "cd": 1.5}
    assert all(text in "; ".join(graph.notes) for text in ("3 repeated rows", 'combine="sum"', "1 row of weight 0"))
    assert by_edge(pickle.loads(pickle.dumps(graph.largest_component()))) == by_edge(graph) and graph.n_nodes == 5
    assert weights(path, "count") == {"ab": 2, "bc": 1, "cd": 1, "de": 1}
    assert gpunbt.read_graph(path).weights is None and "weight=" in gpunbt.read_graph(path).notes[0]
    shown = json.loads(run("info", path, "--weight", "w", "--combine", "mean", "--json")[1])
    assert (shown["total_weight"], shown["read_as"]["combine"]) == (10.5, "mean")
    assert gpunbt.sweep(path, weight="w", combine="max", runs=0).notes[0].count('combine="max"') == 1
    with pytest.raises(gpunbt.InputError, match="needs weight"):
        gpunbt.threshold(path, combine="max")


@pytest.mark.parametrize("seed", range(30))
def test_combining_against_a_dict(seed, device):
    rng = random.Random(seed)
    rows = [(*rng.sample(range(7), 2), rng.choice([1, 2, 0.1, 7.5])) for _ in range(rng.randint(3, 30))]
    if seed % 2:
        rows += [(v, u, w * (1 + 1e-12)) for u, v, w in rows] + [(0, 9, 4)]
    totals = {}
    for u, v, w in rows:
        totals[u, v] = totals.get((u, v), 0) + w
    both = {frozenset(pair): [totals[arc] for arc in (pair, pair[::-1]) if arc in totals] for pair in totals}
    agree = [max(each) - min(each) < 1e-6 for each in both.values() if len(each) == 2]
    default = max if agree and np.mean(agree) >= 0.9 else sum
    for name, rule in ((None, default), ("sum", sum), ("max", max), ("mean", np.mean)):
        found = by_edge(gpunbt.as_graph(rows, weight="weight", combine=name, device=device))
        assert found == pytest.approx({edge: rule(each) for edge, each in both.items()}, rel=1e-14)


def test_a_correlation_matrix_counts_each_pair_once():
    matrix = np.abs(np.corrcoef(np.random.default_rng(0).random((5, 30))))
    for source in (matrix, pandas.DataFrame(matrix), scipy.sparse.csr_array(matrix)):
        assert sum(weights(source).values()) == pytest.approx(np.triu(matrix, 1).sum())
        assert sum(weights(source, combine="sum").values()) == pytest.approx(2 * np.triu(matrix, 1).sum())


def table(cells, delimiter=";", nodes="abcd"):
    rows = [f"{u}{delimiter}{v}{delimiter}{cell}\n" for u, v, cell in zip(nodes, nodes[1:], cells, strict=False)]
    return f"source{delimiter}target{delimiter}weight\n" + "".join(rows)


@pytest.mark.parametrize("nodes", ["abcd", "5678"])
@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.50", "1,500"], [1234.5, 1500]),
        (["1.234,50", "1.500"], [1234.5, 1500]),
        (["1 234", "2\u202f000,5", "1'000"], [1234, 2000.5, 1000]),
        (["1,234,567", "1,500"], [1234567, 1500]),
        (["0,5", "2.5"], [0.5, 2.5]),
        (["1.500", "2.250"], [1.5, 2.25]),
        (["0:01:30", "1 day, 0:00:01", "0 days 00:00:00.5"], [90, 86401, 0.5]),
    ],
)
def test_a_column_settles_its_numbers(cells, expected, nodes, write):
    path = write(table(cells, nodes=nodes))
    assert list(weights(path).values()) == list(weights(pandas.read_csv(path, sep=";", dtype=str)).values()) == expected


@pytest.mark.parametrize("nodes", ["abcd", "5768"])
@pytest.mark.parametrize(
    ("cells", "delimiter", "mark", "expected"),
    [
        (["1,500", "20"], ";", "point", [20, 1500]),
        (["1,500", "20"], "\t", "comma", [1.5, 20]),
        (["1.200", "792"], ";", "comma", [792, 1200]),
        (["0,5", "2,25", "1,5"], ",", "comma", [0.5, 1.5, 2.25]),
        (["3", "1,500", "7"], ",", "point", [3, 7, 1500]),
        (["3", "1 500", "7"], " ", "point", [3, 7, 1500]),
    ],
)
def test_a_doubtful_separator_is_asked_about(cells, delimiter, mark, expected, nodes, write):
    path = write(table(cells, delimiter, nodes))
    assert {"decimal": mark} in advised(path, weight="weight")
    assert sorted(weights(path, decimal=mark).values()) == expected


@pytest.mark.parametrize(("cells", "cause"), [(["12:30"], "hh:mm:ss"), (["0:12:30", "5"], "no unit")])
def test_a_duration_needs_its_unit(cells, cause, write):
    with pytest.raises(gpunbt.InputError, match=cause):
        weights(write(table(cells)))


def test_durations_are_seconds(tmp_path):
    spans = pandas.to_timedelta([90, 90_000], unit="s")
    frame = pandas.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "weight": spans})
    frame.to_parquet(tmp_path / "parquet")
    frame.to_csv(tmp_path / "csv")
    book = xlwt.Workbook()
    sheet = book.add_sheet("edges")
    for i, row in enumerate([frame.columns, ("a", "b", 90 / 86400), ("b", "c", 90_000 / 86400)]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell, xlwt.easyxf(num_format_str="[h]:mm:ss"))
    book.save(tmp_path / "xls")
    listed = [("a", "b", datetime.timedelta(seconds=90)), ("b", "c", np.timedelta64(25, "h"))]
    for source in (
        frame,
        pyarrow.table(frame),
        nx.from_pandas_edgelist(frame, edge_attr=True),
        listed,
        *tmp_path.iterdir(),
    ):
        assert weights(source) == {"ab": 90, "bc": 90_000}, source
        assert "seconds" in " ".join(gpunbt.as_graph(source, weight="weight").notes)
    assert weights(frame.iloc[:, :2], frame.weight) == {"ab": 90, "bc": 90_000}


@pytest.mark.parametrize("label", [int, "n{}".format])
@pytest.mark.parametrize("seed", range(24))
def test_pivot_tables_are_matched_by_label(seed, label, write):
    rng = random.Random(seed)
    edges = [rng.sample(edge, 2) for edge in nx.gnm_random_graph(9, 18, seed=seed).edges]
    rows = [(label(u + 1), label(v + 1), rng.randint(2, 40)) for u, v in edges]
    frame = pandas.DataFrame(rows, columns=["source", "target", "n"])
    pivot = frame.pivot_table(
        ["n"] if seed % 4 == 3 else "n", "source", "target", ["sum", "mean"][seed % 2], margins=seed % 3 > 0
    )
    pivot = pivot.iloc[:, ::-1] if seed % 6 == 0 else pivot
    for source in (pivot, write(pivot.to_csv())):
        assert by_edge(gpunbt.as_graph(source, weight="weight")) == {frozenset((u, v)): n for u, v, n in rows}
        assert edge_set(gpunbt.as_graph(source)) == pairs(*(row[:2] for row in rows))


def test_a_margin_is_no_node_but_a_node_may_be_called_total(write):
    assert read_edges(write(",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\nTotal,2,2,2\n")) == pairs("ab", "ac", "bc")
    oil = ",BP,Eni,Total\nBP,0,2,3\nEni,2,0,4\nTotal,3,4,0\n"
    assert weights(write(oil)) == {"BPEni": 2, "BPTotal": 3, "EniTotal": 4}


@pytest.mark.parametrize("diagonal", [np.inf, -1, np.nan])
def test_the_diagonal_is_dropped_unchecked(diagonal, write):
    matrix = np.array([[diagonal, 2, 0, 3], [2, diagonal, 5, 0], [0, 5, diagonal, 7], [3, 0, 7, diagonal]])
    frame, plain = pandas.DataFrame(matrix), "\n".join(" ".join(map(str, row)) for row in matrix)
    for source in (matrix, frame, scipy.sparse.csr_array(matrix), write(frame.to_csv()), write(plain, "plain")):
        assert sorted(weights(source).values()) == [2, 3, 5, 7]


GRAPHML = """<graphml><key id="i" for="edge" attr.name="weight"><default>1</default></key>
<key id="f" for="edge" attr.name="weight"><default>1</default></key><graph><node id="1"/><node id="2"/><node id="3"/>
<edge source="1" target="2"><data key="i">5</data></edge><edge source="2" target="3"/></graph></graphml>"""
GEXF = """<gexf><graph><nodes><node id="1"/><node id="2"/><node id="3"/></nodes><edges><edge source="1" target="2">
<attvalues><attvalue for="weight" value="2" start="1"/><attvalue for="weight" value="3" start="2"/></attvalues></edge>
<edge source="2" target="3"/></edges></graph></gexf>"""


@pytest.mark.parametrize(
    "text",
    [
        GRAPHML,
        GEXF,
        "% sym positive\n1 2 2 1300000000\n1 2 3 1300000007\n2 3 1 1300000009\n",
        "1 2 {'colour': 'red', 'weight': np.float64(5.0)}\n2 3 {'weight': 1}\n",
        "1,2,{'weight': 5, 'colour': 'red'}\n2,3,{'weight': 1, 'colour': 'tan'}\n",
        '{"1": {"2": {"weight": 5}}, "2": {"1": {"weight": 5}, "3": {"weight": 1}}}',
        '{"nodes": [], "edges": [{"source": 1, "target": 2, "metadata": {"weight": 5}}, '
        '{"source": 2, "target": 3, "attributes": {"weight": 1}}]}',
        '[{"source": 1, "target": 2, "properties": {"weight": 5}}, {"source": 2, "target": 3, "weight": 1}]',
        "*Vertices 3\n*Edges\n2: 1 2 5\n7: 2 3 c Red\n",
        "source\ttarget\tweight\n1\t2\t5\n\\N\t2\t8\n2\t3\t1\n3\t\\N\t8\n",
    ],
)
def test_each_formats_own_weights(text, write):
    assert weights(write(text)) == {"12": 5, "23": 1}


def test_a_null_is_no_node(write):
    path = write("source,target\n1,2\n\\N,2\n2,3\n3,\\N\n")
    for graph in map(gpunbt.as_graph, (path, pandas.read_csv(path))):
        assert edge_set(graph) == pairs((1, 2), (2, 3)) and "skipped 2 rows" in graph.notes[0]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("# a\nb 2\nc 3\n# b\nc 1\n", "LGL"),
        ("# 0\n1 2\n2 7\n# 1\n2 4\n", "LGL"),
        ("\n".join(nx.generate_multiline_adjlist(nx.petersen_graph())), "multiline adjacency list"),
        ("a 2\nb\nc\nb 1\nc\nc 0\n", "multiline adjacency list"),
    ],
)
def test_lists_on_several_lines_are_refused_by_name(text, name, write):
    with pytest.raises(gpunbt.InputError, match=name):
        gpunbt.read_graph(write(text))


@pytest.mark.parametrize("twin", ["acme inc", "Acme Inc.", "Ａcme Inc"])
def test_lookalike_labels_get_a_note(twin, write):
    for source in ([("Acme Inc", "x"), ("x", twin)], write(f"source,target\nAcme Inc,x\nx,{twin}\n")):
        graph = gpunbt.as_graph(source)
        assert graph.n_nodes == 3 and sum("different nodes" in note and twin in note for note in graph.notes) == 1


@pytest.mark.parametrize("seed", range(12))
def test_names_that_mark_the_ends_outweigh_their_aliases(seed, write):
    rng = random.Random(seed)
    edges = list(nx.gnm_random_graph(rng.choice([10, 60]), 20, seed=seed).edges)
    names = [f"{what} interactor {end}" for what in ("ID(s)", "Alt. ID(s)", "Alias(es)") for end in "AB"]
    rows = [
        [f"uniprotkb:P{u}", f"uniprotkb:P{v}", *(rng.choice(["-", f"{db}:{k}"]) for db in "xy" for k in (u, v)), "0.5"]
        for u, v in edges
    ]
    path = write("#" + "\n".join(map("\t".join, [[*names, "Confidence value(s)"], *rows])) + "\n")
    assert read_edges(path) == pairs(*(row[:2] for row in rows))


def test_networkit():
    graph = networkit.Graph(5, weighted=True)
    graph.addEdge(0, 2, 5)
    graph.addEdge(2, 4, 0.5)
    graph.removeNode(1)
    assert weights(graph) == {"02": 5, "24": 0.5} and gpunbt.as_graph(graph).labels.tolist() == [0, 2, 3, 4]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda: gpunbt.as_graph({"pore.coords": np.ones((3, 3)), "throat.conns": np.eye(2, dtype=int)}),
            "throat.conns",
        ),
        (lambda: gpunbt.as_graph({"source": 1, "target": 2}), "list of neighbours"),
        (lambda: gpunbt.as_graph(np.array(3)), "shape"),
        (lambda: gpunbt.as_graph([(0, 1)], weight={0: 1}), "a number for each edge"),
        (lambda: gpunbt.generate("erdos-renyi", n=30, p=[0.1, 0.2]), "only a sweep"),
        (lambda: gpunbt.generate("forest-fire", n=30, q=None), "q must be a number"),
        (lambda: gpunbt.generate("square-lattice", side=3, periodic=np.ones(2)), "periodic must be"),
    ],
)
def test_no_bare_traceback(call, cause):
    with pytest.raises(gpunbt.InputError, match=cause):
        call()


def test_a_label_that_is_spelled_in_two_ways_is_asked_about(write):
    path = write(",a,b,Cee\na,0,2,3\nb,2,0,4\nc,3,4,0\n")
    with pytest.raises(gpunbt.InputError, match="--no-bipartite"):
        gpunbt.read_graph(path)
    assert read_edges(path, bipartite=False) == pairs("ab", "ac", "bc")
