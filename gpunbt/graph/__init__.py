"""The Graph type: cleaning, components, cores and triangles; adapters from other libraries; generators."""

from gpunbt.graph._batch import SMALL_EDGES, SMALL_NODES, GraphBatch, Growth, as_keys
from gpunbt.graph._digraph import Digraph, StrongCore
from gpunbt.graph._generators import Recipe
from gpunbt.graph._graph import Graph, first_labels, is_weighted, on_device, outside_note, size_of
from gpunbt.graph._input import as_graph, build, generate, load_table, read_graph
from gpunbt.graph._lookup import edge_numbers, find_edges, find_nodes, listed, node_numbers, two_sets
from gpunbt.graph._size import GraphSize, graph_job
from gpunbt.graph._specs import NO_EDGES, format_spec, is_spec, parse_spec, recipe_of
from gpunbt.graph._summary import summarise
from gpunbt.graph._topology import NODE_BITS, Core, Topology, walk
from gpunbt.graph._triangles import LONGEST_ROW, Triangles

__all__ = [
    "LONGEST_ROW",
    "NODE_BITS",
    "NO_EDGES",
    "SMALL_EDGES",
    "SMALL_NODES",
    "Core",
    "Digraph",
    "Graph",
    "GraphBatch",
    "GraphSize",
    "Growth",
    "Recipe",
    "StrongCore",
    "Topology",
    "Triangles",
    "as_graph",
    "as_keys",
    "build",
    "edge_numbers",
    "find_edges",
    "find_nodes",
    "first_labels",
    "format_spec",
    "generate",
    "graph_job",
    "is_spec",
    "is_weighted",
    "listed",
    "load_table",
    "node_numbers",
    "on_device",
    "outside_note",
    "parse_spec",
    "read_graph",
    "recipe_of",
    "size_of",
    "summarise",
    "two_sets",
    "walk",
]
