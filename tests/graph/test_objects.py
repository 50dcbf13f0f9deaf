"""Containers of every kind hold one graph of 12 nodes and 22 edges. Each is read right, or gets advice that works."""

import collections
import inspect
import json

import dask.dataframe
import igraph
import networkx as nx
import numpy as np
import pandas
import polars
import pyarrow
import pytest
import rustworkx
import scipy.sparse

import gpunbt
from tests.io.helpers import advised, by_edge, edge_set, pairs, size

G = nx.gnm_random_graph(12, 22, seed=5)
EDGES = [(u, v) if k % 3 else (v, u) for k, (u, v) in enumerate(G.edges)]
WEIGHTS = [1 + k % 4 for k in range(22)]
SOURCES, TARGETS = map(list, zip(*EDGES, strict=True))
FRAME = pandas.DataFrame({"target": TARGETS, "source": SOURCES, "weight": WEIGHTS})
TRIPLES = list(zip(SOURCES, TARGETS, WEIGHTS, strict=True))
Link = collections.namedtuple("Link", "target source weight")


class Tensor:
    """As PyTorch's are: its items are tensors too, each a key by its identity, and one with a gradient is no array."""

    def __init__(self, values, requires_grad=False):
        self.values, self.requires_grad = np.asarray(values), requires_grad
        self.ndim, self.dtype = self.values.ndim, self.values.dtype

    def __array__(self, dtype=None, copy=None):
        if self.requires_grad:
            raise RuntimeError("Can't call numpy() on Tensor that requires grad")
        return self.values

    def __iter__(self):
        return (Tensor(value, self.requires_grad) for value in self.values)

    def __len__(self):
        return len(self.values)

    def detach(self):
        return Tensor(self.values)

    def cpu(self):
        return self

    def item(self):
        return self.values.item()


def weighted_arcs():
    arcs, multi, rusty = nx.DiGraph(), nx.MultiDiGraph(), rustworkx.PyDiGraph()
    arcs.add_weighted_edges_from(TRIPLES)
    multi.add_weighted_edges_from(TRIPLES)
    rusty.extend_from_weighted_edge_list(TRIPLES)
    yield "three sequences", (SOURCES, TARGETS, WEIGHTS)
    yield "three tensors", [Tensor(SOURCES), Tensor(TARGETS), Tensor(np.array(WEIGHTS, dtype=float), True)]
    yield "three Series", (FRAME.target, FRAME.source, FRAME.weight)
    yield "Dask", dask.dataframe.from_pandas(FRAME, npartitions=3)
    yield "Polars", polars.from_pandas(FRAME)
    yield "lazy Polars", polars.from_pandas(FRAME).lazy()
    yield "Arrow's batches", pyarrow.table(FRAME).to_reader()
    yield "a MultiIndex", FRAME.assign(day=WEIGHTS[::-1]).set_index(["source", "target"]).rename_axis([None, None])
    yield "a Series", FRAME.set_index(["target", "source"]).weight.rename("calls")
    yield "a stacked matrix", nx.to_pandas_adjacency(arcs).stack()
    yield "a row for each target", FRAME.pivot(index="target", columns="source", values="weight")
    yield "rows below a header", [("target", "source", "weight"), *FRAME.itertuples(index=False, name=None)]
    yield "nodes and edges", {"nodes": list(G), "edges": TRIPLES}
    yield "a Counter", collections.Counter(dict(zip(EDGES, WEIGHTS, strict=True))).most_common()
    yield "neighbours with weights", {u: list(arcs.adj[u].items()) for u in arcs}
    yield "with bare weights", {u: [(v, w) for _, v, w in arcs.edges(u, data="weight")] for u in arcs}
    yield "named tuples", [Link(v, u, w) for u, v, w in TRIPLES]
    yield "itertuples", FRAME.itertuples()
    yield "records", FRAME.to_dict("records")
    yield "a dict of columns", FRAME.to_dict("list")
    yield "a dict of dicts of columns", FRAME.to_dict()
    yield "node-link data", nx.node_link_data(arcs, edges="edges")
    yield "G.edges", arcs.edges
    yield "a multigraph's edges", multi.edges
    yield "with keys and data", multi.edges(keys=True, data=True)
    yield "those in a list", list(multi.edges(keys=True, data=True))
    yield "rustworkx", rusty
    yield "rustworkx's edges", rusty.weighted_edge_list()
    distances = nx.to_numpy_array(arcs, nodelist=range(12), nonedge=np.inf)
    np.fill_diagonal(distances, 0)
    yield "distances", distances
    yield "sparse distances", scipy.sparse.csr_array(distances)
    yield "a tensor with a gradient", Tensor(nx.to_numpy_array(arcs, nodelist=range(12)), True)
    rows, columns, values = (
        [*SOURCES, 0, 0],
        [*TARGETS, *[next(nx.non_neighbors(G, 0).__iter__())] * 2],
        [*WEIGHTS, 2, -2],
    )
    yield "entries that cancel", scipy.sparse.coo_array((values, (rows, columns)), shape=(12, 12))


@pytest.mark.parametrize("name", [name for name, _ in weighted_arcs()])
def test_arcs_and_weights(name):
    graph = gpunbt.as_graph(dict(weighted_arcs())[name], directed=True, weight="weight")
    found = zip(*graph.labels[graph.edges].T.tolist(), graph.weights.tolist(), strict=True)
    assert sorted(found) == sorted(TRIPLES) and graph.n_nodes == 12
    assert edge_set(gpunbt.as_graph(dict(weighted_arcs())[name])) == pairs(*EDGES)


def plain_graphs():
    row, col = Tensor(np.array([SOURCES + TARGETS, TARGETS + SOURCES]))
    yield "two tensors", (row, col)
    yield "zipped tensors", list(zip(row, col, strict=True))
    yield "from JSON", json.loads(json.dumps(nx.to_dict_of_lists(G)))
    yield "values of two types", FRAME.iloc[:, :2].astype({"source": str}).values
    yield "igraph's lists", igraph.Graph(EDGES).get_adjlist()
    yield "items of neighbours", nx.to_dict_of_lists(G).items()
    yield "a multigraph's keys", nx.MultiGraph(G).edges(keys=True)
    yield "concatenated", pandas.concat({"x": pandas.DataFrame(EDGES[:11]), "y": pandas.DataFrame(EDGES[11:])})
    yield "an end in a Series' index", FRAME.set_index("source").target
    yield "pairs from JSON", json.loads(json.dumps({u: [(v, 0.5) for v in G[u]] for u in G}))
    yield "a MultiIndex alone", pandas.MultiIndex.from_tuples(EDGES)


@pytest.mark.parametrize("source", [pytest.param(source, id=name) for name, source in plain_graphs()])
def test_edges(source):
    graph = gpunbt.as_graph(source)
    assert edge_set(graph) == pairs(*EDGES) and graph.n_nodes == 12


@pytest.mark.parametrize("degree", [3, 4])
def test_igraphs_lists_of_a_regular_graph(degree):
    graph = nx.random_regular_graph(degree, 10, seed=1)
    assert edge_set(gpunbt.as_graph(igraph.Graph(list(graph.edges)).get_adjlist())) == pairs(*graph.edges)


def test_igraphs_lists_that_could_be_something_else():
    ring = igraph.Graph.Ring(7)
    assert pairs(*ring.get_edgelist()) in [
        edge_set(gpunbt.as_graph(ring.get_adjlist(), **options)) for options in advised(ring.get_adjlist())
    ]
    rows = igraph.Graph(EDGES, directed=True).get_adjlist()
    with pytest.raises(gpunbt.InputError, match=r"dict\(enumerate\(rows\)\)"):
        gpunbt.as_graph(rows)
    assert edge_set(gpunbt.as_graph(dict(enumerate(rows)))) == pairs(*EDGES)


def test_labels_of_other_libraries():
    named = nx.relabel_nodes(G, "n{}".format)
    for graph in (igraph.Graph.from_networkx(named), rustworkx.networkx_converter(named)):
        assert edge_set(gpunbt.as_graph(graph)) == pairs(*named.edges)
    exact = nx.Graph([(7, "7"), ("7", "NA"), ("NA", 1)])
    assert size(gpunbt.as_graph(exact)) == size(gpunbt.as_graph(exact.edges)) == (4, 3)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ([G, G.copy()], "one graph at a time"),
        ([gpunbt.generate("ring", n=4)] * 3, "one graph at a time"),
        ([np.array(EDGES)] * 2, "one graph at a time"),
        ([EDGES, EDGES[::-1]], "several graphs"),
        ((list(G), EDGES), "the edges alone"),
        ({"a": G, "b": G}, "one graph at a time"),
        (dict(enumerate(EDGES)), r"list\(it.values\(\)\)"),
        (list(zip(WEIGHTS, EDGES, strict=True)), "a dict from each edge to its weight"),
        (pandas.DataFrame({"edge": EDGES, "calls": WEIGHTS}), "a dict from each edge to its weight"),
        (G.degree, "pass the graph"),
        (FRAME.T, "transpose it"),
        ([(G, G.copy())], "a Graph cannot be a node's label"),
        (nx.to_pandas_adjacency(G).to_dict(), "pandas.DataFrame"),
        (nx.karate_club_graph().nodes, "pandas.DataFrame"),
        ({"Wer": SOURCES, "Wen": TARGETS}, "pandas.DataFrame"),
        (np.array([SOURCES, TARGETS, WEIGHTS]), "transpose it"),
        (object(), "from a object"),
        ((1 / k for k in range(2)), "division by zero"),
    ],
)
def test_refusals(source, cause):
    with pytest.raises(gpunbt.InputError, match=cause):
        gpunbt.as_graph(source)


def test_as_graph_takes_every_option_of_reading(write):
    options, of_files = (list(inspect.signature(each).parameters)[1:] for each in (gpunbt.as_graph, gpunbt.read_graph))
    assert options == of_files
    assert gpunbt.as_graph(write("x:y\n1:2\n"), delimiter=":", header=True).n_edges == 1
    counts = np.array([[3, 0, 1], [0, 2, 0], [4, 1, 0], [0, 0, 5]])
    for source in (counts, counts.tolist(), pandas.DataFrame(counts), polars.DataFrame(counts)):
        assert size(gpunbt.as_graph(source, format="matrix")) == (7, 6)
    rows = [["to", "from", "km"], ["a", "b", "1,5"], ["b", "c", "2,500"]]
    found = gpunbt.as_graph(rows, header=True, columns=("from", "to"), weight="km", decimal="comma")
    assert by_edge(found) == {frozenset("ab"): 1.5, frozenset("bc"): 2.5}
    assert size(gpunbt.as_graph([(0, 0), (0, 1)], bipartite=True)) == (3, 2)
    assert edge_set(gpunbt.as_graph([[5, 6, 7], [6, 8]], format="adjlist")) == pairs((5, 6), (5, 7), (6, 8))


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (G, {"bipartite": True}),
        (G, {"format": "matrix"}),
        (FRAME, {"delimiter": ";"}),
        (FRAME, {"format": "gml"}),
        (FRAME, {"header": False}),
        (nx.to_dict_of_lists(G), {"columns": "1,2"}),
        (nx.to_scipy_sparse_array(G), {"columns": "1,2"}),
        (gpunbt.as_graph(G), {"header": True}),
        ("ring:n=5", {"member": "x"}),
    ],
)
def test_an_option_that_means_nothing_is_refused_by_name(source, options):
    with pytest.raises(gpunbt.InputError, match=f"{next(iter(options))}= does not apply"):
        gpunbt.as_graph(source, **options)


def test_weights_in_a_tensor():
    graph = gpunbt.as_graph(EDGES, weight=Tensor(np.array(WEIGHTS, dtype=float), True))
    assert by_edge(graph) == {frozenset((u, v)): w for u, v, w in TRIPLES}


def test_a_relation_between_the_ends():
    named = nx.relabel_nodes(G, "n{}".format)
    assert edge_set(gpunbt.as_graph([(u, "knows", v) for u, v in named.edges])) == pairs(*named.edges)


def test_the_edges_of_an_undirected_graph_are_two_arcs_each():
    assert gpunbt.as_graph(G.edges, directed=True).n_edges == 44
