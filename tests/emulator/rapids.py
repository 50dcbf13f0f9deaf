"""Stand-ins for pylibcugraph, cuDF and cuGraph, with the habits that matter: shuffled results, arbitrary labels."""

from types import SimpleNamespace

import networkx as nx
import numpy as np

from tests.emulator.arrays import ndarray
from tests.emulator.cupy import module

calls = []


def SGGraph(
    resource_handle,
    graph_properties,
    src_or_offset_array,
    dst_or_index_array,
    *,
    renumber,
    input_array_format,
    vertices_array,
):
    arrays = (src_or_offset_array, dst_or_index_array, vertices_array)
    assert len({array.dtype for array in arrays}) == 1 and all(array.flags.c_contiguous for array in arrays)
    arcs = set(zip(src_or_offset_array.host.tolist(), dst_or_index_array.host.tolist(), strict=True))
    assert graph_properties.is_symmetric and all((v, u) in arcs for u, v in arcs)
    graph = nx.Graph(arcs)
    graph.add_nodes_from(vertices_array.host.tolist())
    return graph


def _shuffled(values):
    vertices = np.random.default_rng(0).permutation(list(values)).astype(np.int32)
    return ndarray(vertices), ndarray(np.array([values[v] for v in vertices], dtype=np.int32))


def weakly_connected_components(resource_handle, graph, offsets, indices, weights, labels, do_expensive_check):
    calls.append("components")
    return _shuffled({v: 7 + 1000 * max(part) for part in nx.connected_components(graph) for v in part})


class Series:
    def __init__(self, name, values):
        self.name, self.values, self.dtype, self.null_count = name, values, values.dtype, 0

    def to_cupy(self):
        return ndarray(self.values)


class DataFrame:
    __module__ = "cudf"

    def __init__(self, data):
        self.data, self.columns = data, list(data)

    def __getitem__(self, name):
        return Series(name, np.array(self.data[name]))


class Graph:
    def __init__(self, graph):
        self.graph = graph

    def decompress_to_edgelist(self):
        src, dst = zip(*self.graph.to_directed().edges, strict=True)
        return DataFrame({"src": src, "dst": dst})

    def nodes(self):
        return Series(None, np.array(list(self.graph)))

    def is_directed(self):
        return self.graph.is_directed()

    def is_weighted(self):
        return False


def modules():
    functions = {item.__name__: item for item in (SGGraph, weakly_connected_components)}
    return {
        "pylibcugraph": module("pylibcugraph", ResourceHandle=object, GraphProperties=SimpleNamespace, **functions),
        "cudf": module("cudf", DataFrame=DataFrame),
        "cugraph": module("cugraph", Graph=Graph),
    }
