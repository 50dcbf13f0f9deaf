import pickle

import igraph
import networkx as nx
import numpy as np
import pandas
import pyarrow
import pytest
import scipy.sparse

import gpunbt
from gpunbt.backend import select
from gpunbt.graph import summarise
from tests.gallery import GALLERY
from tests.io.helpers import edge_set, pairs


@pytest.mark.parametrize("seed", range(12))
def test_structure_against_networkx(seed, device):
    rng = np.random.default_rng(seed)
    raw = rng.integers(-20, 60, size=(rng.integers(30, 400), 2)) * [1, 400_000_000][seed % 2]
    expected = nx.Graph(raw.tolist())
    expected.remove_edges_from(list(nx.selfloop_edges(expected)))
    graph, backend = gpunbt.as_graph(raw, device=device), select(device)
    assert graph.labels.tolist() == sorted(expected) and edge_set(graph) == pairs(*expected.edges)

    counts = summarise(graph, backend)
    assert counts["components"] == nx.number_connected_components(expected)
    assert counts["triangles"] == sum(nx.triangles(expected).values()) // 3
    largest = max(nx.connected_components(expected), key=lambda c: (len(c), expected.subgraph(c).size(), -min(c)))
    assert edge_set(graph.largest_component()) == pairs(*expected.subgraph(largest).edges)
    assert set(graph.labels[backend.to_host(graph._on(backend).core.original)]) == set(nx.k_core(expected, 2))
    assert edge_set(pickle.loads(pickle.dumps(graph))) == edge_set(graph)


def test_threads_racing_on_components_and_cores():
    tree = gpunbt.generate("erdos-renyi", n=200_000, m=130_000, device="cpu")
    expected = nx.Graph(tree.edges.tolist())
    with gpunbt.backend.using("cpu", 4) as backend:
        assert tree._on(backend).core.n == len(nx.k_core(expected, 2))
        assert tree.largest_component().n_nodes == max(map(len, nx.connected_components(expected)))


def test_what_is_dropped_is_counted():
    graph = gpunbt.as_graph([(1, 2), (1, 2), (1, 2), (2, 1), (3, 3), (8, 9), (2, 4)])
    assert graph.largest_component().notes == (
        'dropped 1 self-loop, 2 duplicates, 1 reverse duplicate; to count the repeats as weights, give weight="count"',
        "using the largest component; 3 nodes and 1 edge lie outside it",
    )


def test_the_input_is_left_alone_and_labels_are_read_only():
    edges = np.array([[3, 1], [1, 2]])
    graph = gpunbt.as_graph(edges)
    assert edges.tolist() == [[3, 1], [1, 2]] and gpunbt.as_graph(graph) is graph
    with pytest.raises(ValueError, match="read-only"):
        graph.labels[0] = 5


def test_graph_libraries_keep_labels_and_isolated_nodes():
    source = nx.MultiDiGraph([((0, 1), "a"), ("a", (0, 1)), ("a", 7)])
    source.add_node(2.5)
    graph = gpunbt.as_graph(source)
    assert graph.labels.tolist() == [(0, 1), "a", 7, 2.5] and edge_set(graph) == pairs(((0, 1), "a"), ("a", 7))
    assert graph.notes == (
        "edge directions ignored; to follow them, give directed=True",
        'dropped 1 reverse duplicate; to count the repeats as weights, give weight="count"',
    )
    named = igraph.Graph([(0, 2)], n=3, vertex_attrs={"name": ["x", "y", "z"]})
    assert gpunbt.as_graph(named).labels.tolist() == ["x", "y", "z"] and edge_set(gpunbt.as_graph(named)) == pairs("xz")


@pytest.mark.parametrize("format", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_sparse_matrices(format):
    matrix = nx.to_scipy_sparse_array(GALLERY["disconnected"], format=format)
    for each in (matrix, scipy.sparse.triu(matrix), scipy.sparse.csr_matrix(matrix)):
        graph = gpunbt.as_graph(each)
        assert (edge_set(graph), graph.n_nodes, graph.notes) == (pairs(*GALLERY["disconnected"].edges), 18, ())


def test_rectangular_matrices_and_stored_zeros():
    graph = gpunbt.as_graph(scipy.sparse.coo_array(([2, 0], ([0, 1], [0, 2])), shape=(2, 3)))
    assert (edge_set(graph), graph.n_nodes) == (pairs(("left:0", "right:0")), 5)


@pytest.mark.parametrize(
    "source",
    [
        [("a", "b"), ("b", "c")],
        {("a", "b"), ("b", "c")},
        iter([["a", "b"], ["c", "b"]]),
        [("a", "b", 0.5), ("b", "c", {"weight": 1})],
        np.array([["a", "b"], ["b", "c"]]),
        pandas.DataFrame({"weight": [1, 2], "Target": ["b", "c"], "Source": ["a", "b"]}),
        pandas.DataFrame({"x": ["a", "b"], "y": ["b", "c"]}, dtype="category"),
        nx.to_pandas_adjacency(nx.path_graph("abc")),
        pyarrow.table({"from": ["a", "b"], "to": pyarrow.array(["b", "c"]).dictionary_encode()}),
        pyarrow.record_batch({"u": ["a", "b"], "v": ["b", "c"]}),
    ],
)
def test_tables_and_pairs(source):
    assert edge_set(gpunbt.as_graph(source)) == pairs("ab", "bc")


def test_number_types():
    for dtype in (np.int8, np.uint16, np.uint64, np.float32, object):
        assert gpunbt.as_graph(np.array([[100, 2], [2, 3]], dtype=dtype, order="F")).labels.tolist() == [2, 3, 100]
    assert gpunbt.as_graph(np.array([[2**64 - 1, 0]], dtype=np.uint64)).labels.tolist() == [0, 2**64 - 1]
    assert gpunbt.as_graph([(1, "one"), (10**400, 1)]).n_nodes == 3


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (np.ones((2, 2, 2)), "must have shape"),
        (np.eye(5, 4), "incidence matrix"),
        (np.empty((0, 2), dtype=int), "no edges"),
        ([], "no edges"),
        (nx.empty_graph(3), "no edges"),
        (np.array([[0.5, 1]]), "whole numbers, got 0.5"),
        (np.array([[np.nan, 1]]), "edge 0 has no node"),
        (np.ma.masked_equal([[0, 1]], 1), "masked"),
        ([(1, 2), (3,)], "edge 1 is not a pair"),
        (["ab", "bc"], "edge 0 is not a pair"),
        ([(1, None)], "has no node"),
        ([([1], 2)], "hashable"),
        (pandas.DataFrame({"a": [1, None], "b": [2, 3]}), "row 1 has no node"),
        (pandas.DataFrame({"p": [1], "q": [2], "r": [3]}), "cannot tell which"),
        ({1: 2}, "list of neighbours"),
        (None, "from a NoneType"),
    ],
)
def test_refusals(source, message):
    with pytest.raises(gpunbt.InputError, match=message):
        gpunbt.as_graph(source)
