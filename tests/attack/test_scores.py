"""Orders and scores, as objects and as files."""

import json

import networkx as nx
import pandas
import polars
import pyarrow
import pytest
import rustworkx

import gpunbt
from tests.gallery import GALLERY
from tests.real_data import each_row

KARATE = GALLERY["karate"]
NAMED = nx.relabel_nodes(KARATE, "member {}".format)


def ranked(scores):
    return sorted(scores, key=scores.get, reverse=True)


@pytest.mark.parametrize("graph", [KARATE, NAMED])
def test_the_highest_score_goes_first(graph):
    scores = nx.betweenness_centrality(graph)
    series = pandas.Series(scores, name="betweenness")
    frame = series.rename_axis("node").reset_index()
    for by in (scores, scores.items(), list(scores.items()), series, series.to_frame(), frame, pyarrow.table(frame)):
        result = gpunbt.attack(graph, by=by)
        assert result.order[:8].tolist() == ranked(scores)[:8] and result.by == "scores"
        assert result.robustness == pytest.approx(0.145, abs=0.001)
    assert gpunbt.attack(graph, by=graph.degree).s1.tolist() == gpunbt.attack(graph).s1.tolist()


def test_scores_of_edges():
    scores = nx.edge_betweenness_centrality(KARATE)
    triples = [(*edge, score) for edge, score in scores.items()]
    for by in (scores, pandas.Series(scores), triples, pandas.DataFrame(triples, columns=["source", "target", "load"])):
        result = gpunbt.attack(KARATE, by=by, runs=1)
        assert result.kind == "bond" and tuple(result.order[0]) == ranked(scores)[0]


def test_orders_stay_orders():
    order = list(NAMED)[::-1]
    for by in (pandas.Series(order), dict.fromkeys(order), pandas.Index(order), pandas.DataFrame({"node": order})):
        assert gpunbt.attack(NAMED, by=by).order.tolist() == order
    assert gpunbt.attack(KARATE, by=KARATE.edges).order.tolist() == [list(edge) for edge in KARATE.edges]


@pytest.mark.parametrize(
    ("by", "cause"),
    [
        (pandas.Series([5, 3, 8]), "tolist.* for an order, or .*to_dict"),
        (list(KARATE.degree), "for scores, pass a dict"),
        ([degree for _, degree in KARATE.degree], "for scores, pass a dict"),
        ([0.5] * 34, "for scores, pass a dict"),
        ({0: 1.0, 1: float("nan")}, "score of 1 is not a number"),
        ({0: "high"}, "score of 0 is not a number"),
    ],
)
def test_doubtful_objects(by, cause):
    with pytest.raises(gpunbt.InputError, match=cause):
        gpunbt.attack(KARATE, by=by)


def first_removed(run, graph, path, tmp_path):
    status, _, errors = run("attack", graph, "--by", path, "--runs", 1, "--order", tmp_path / "out.csv")
    return errors if status else pandas.read_csv(tmp_path / "out.csv", dtype=str).node[:5].tolist()


@each_row("order-cases")
def test_cases(row, run, tmp_path):
    found = first_removed(run, row["path"].with_name(row["graph"]), row["path"], tmp_path)
    if isinstance(found, str):
        assert row["must"] == "ask" and any(advice in found for advice in ("keep only one", "delete it", "index,node"))
    else:
        assert found == row["first"].split(",")


@pytest.mark.parametrize("graph", [KARATE, NAMED])
def test_files_of_scores(graph, run, write, tmp_path):
    edges = write(nx.to_pandas_edgelist(graph)[["source", "target"]].to_csv(index=False), "edges.csv")
    series = pandas.Series(nx.betweenness_centrality(graph))
    frame, order = series.rename("load").rename_axis("node").reset_index(), ranked(series.to_dict())
    frame.to_excel(tmp_path / "sheet.xlsx")
    frame.to_parquet(tmp_path / "table.parquet")
    texts = [
        series.to_csv(),
        series.to_csv(header=False),
        frame.to_csv(),
        frame.to_csv(sep=";", decimal=",", index=False),
        frame.set_axis([0, 1], axis=1).to_csv(index=False),
        frame.assign(load=frame.load.rank(ascending=False)).rename(columns={"load": "rank"}).to_csv(index=False),
        "A title\n\nnode\n" + "\n".join(map(str, order)),
        ",".join(map(str, order)),
        json.dumps(series.to_dict()),
    ]
    for path in (
        tmp_path / "sheet.xlsx",
        tmp_path / "table.parquet",
        *(write(text, str(k)) for k, text in enumerate(texts)),
    ):
        assert first_removed(run, edges, path, tmp_path) == list(map(str, order[:5])), path


@pytest.mark.parametrize(
    ("text", "advice", "mended", "first"),
    [
        (",0\n0,4\n1,3\n2,7\n", "index,node", "index,node\n0,4\n1,3\n2,7\n", ["4", "3", "7"]),
        (",0\n0,4\n1,3\n2,7\n", "node,score", "node,score\n0,4\n1,3\n2,7\n", ["2", "0", "1"]),
        ("0\n5\n3\n", "says node above it", "node\n0\n5\n3\n", ["0", "5", "3"]),
        ("node,a,b\n1,.1,.5\n2,.3,.9\n3,.2,.1\n", "keep only one", "node,b\n1,.5\n2,.9\n3,.1\n", ["2", "1", "3"]),
    ],
)
def test_doubtful_files_get_advice_that_works(text, advice, mended, first, run, write, tmp_path):
    assert advice in first_removed(run, "ring:n=9", write(text), tmp_path)
    assert first_removed(run, "ring:n=9", write(mended), tmp_path)[:3] == first


def test_a_mapping_of_another_library():
    scores = rustworkx.betweenness_centrality(rustworkx.networkx_converter(KARATE))
    assert gpunbt.attack(KARATE, by=scores).robustness == pytest.approx(0.145, abs=0.001)


@pytest.mark.parametrize("graph", [KARATE, NAMED])
@pytest.mark.parametrize("method", ["average", "first"])
@pytest.mark.parametrize("first", [0, 1])
def test_the_lowest_rank_goes_first(graph, method, first):
    ranks = pandas.Series(nx.betweenness_centrality(graph)).rank(ascending=False, method=method) - 1 + first
    for by in (
        ranks.rename("rank"),
        ranks.to_frame("rank"),
        polars.DataFrame({"node": [*graph], "rank": ranks}).lazy(),
    ):
        result = gpunbt.attack(graph, by=by)
        assert result.robustness == pytest.approx(0.145, abs=0.001) and "lowest" in result.notes[-1]


def test_scores_that_differ_by_rounding_tie():
    torus = nx.grid_2d_graph(20, 20, periodic=True)
    scores = nx.betweenness_centrality(torus)
    assert len(set(scores.values())) > 1
    assert gpunbt.attack(torus, by=scores).s1.tolist() == gpunbt.attack(torus, by=dict.fromkeys(torus, 1)).s1.tolist()
    assert gpunbt.attack(torus, by=scores).robustness == pytest.approx(0.370, abs=0.003)
    close = {node: 1e15 + k for k, node in enumerate(KARATE)}
    assert gpunbt.attack(KARATE, by=close).order.tolist() == list(KARATE)[::-1]


def test_the_edges_of_a_multigraph_are_an_order():
    graph = nx.MultiGraph(KARATE)
    graph.add_edges_from([(0, 1), (5, 6), (3, 3)])
    for by in (graph.edges, list(graph.edges), list(graph.edges()), list(graph.edges(keys=True, data=True))):
        result = gpunbt.attack(graph, by=by)
        assert result.by == "order" and result.order.tolist() == [list(edge) for edge in KARATE.edges]


def test_parallel_edges_and_two_way_arcs_share_their_score():
    expected = nx.edge_betweenness_centrality(KARATE)
    multigraph = nx.MultiGraph(KARATE)
    multigraph.add_edges_from(ranked(expected)[:3])
    for graph in (multigraph, nx.DiGraph(KARATE)):
        result = gpunbt.attack(graph, by=nx.edge_betweenness_centrality(graph))
        assert result.s1.tolist() == gpunbt.attack(KARATE, by=expected).s1.tolist()


@pytest.mark.parametrize("kind", [None, "bond"])
def test_edge_scores_need_their_edges(kind):
    with pytest.raises(gpunbt.InputError, match=r"dict\(zip\(edges, scores\)\)"):
        gpunbt.attack(KARATE, by=list(nx.edge_betweenness_centrality(KARATE).values()), kind=kind)


@pytest.mark.parametrize(
    "text", ["[3, 0, 7]", "[\n 3,\n 0,\n 7\n]", '[{"id": 0, "load": 2}, {"id": 3, "load": 5}, {"id": 7, "load": 1}]']
)
def test_files_of_json(text, run, write, tmp_path):
    assert first_removed(run, "ring:n=9", write(text), tmp_path)[:3] == ["3", "0", "7"]


def test_scores_in_other_containers():
    scores = pandas.Series(nx.betweenness_centrality(KARATE))
    frame = scores.rename("load").rename_axis("node").reset_index()
    ranks = scores.rank(ascending=False).rename("rank").reset_index()
    named = [scores.rename(name) for name in ("second_order", "leader_rank")]
    for by in (json.loads(scores.to_json()), frame.to_dict("records"), frame.to_dict("list"), ranks, *named):
        assert gpunbt.attack(KARATE, by=by).robustness == pytest.approx(0.145, abs=0.001)
    stamps = {node: 1.7e9 + 0.001 * k for k, node in enumerate(KARATE)}
    assert gpunbt.attack(KARATE, by=stamps).order.tolist() == list(KARATE)[::-1]
