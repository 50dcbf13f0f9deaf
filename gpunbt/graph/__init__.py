"""The Graph type: cleaning, components, cores and triangles; adapters from other libraries; generators."""

from gpunbt.graph._batch import SMALL_EDGES, SMALL_NODES, GraphBatch, Growth, as_keys
from gpunbt.graph._build import build
from gpunbt.graph._digraph import Digraph, StrongCore
from gpunbt.graph._generators import Recipe, check_generated
from gpunbt.graph._graph import (
    Graph,
    first_labels,
    is_weighted,
    notes_for,
    on_device,
    records_of,
    size_of,
    without_labels,
)
from gpunbt.graph._input import as_graph, generate, read_graph
from gpunbt.graph._load import (
    for_generators,
    load_among_files,
    load_graph,
    load_table,
    refuse_weights_and_directions,
)
from gpunbt.graph._lookup import find_edges, find_nodes, listed, node_numbers, two_sets
from gpunbt.graph._part import percolating_part
from gpunbt.graph._size import GraphSize, graph_job
from gpunbt.graph._specs import format_spec, is_spec, parse_spec, recipe_of
from gpunbt.graph._summary import summarise
from gpunbt.graph._topology import NODE_BITS, Core, Topology, walk
from gpunbt.graph._triangles import LONGEST_ROW, Triangles
from gpunbt.graph.objects._groups import is_frame, is_function, is_stream, sort_out

__all__ = [
    "LONGEST_ROW",
    "NODE_BITS",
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
    "check_generated",
    "find_edges",
    "find_nodes",
    "first_labels",
    "for_generators",
    "format_spec",
    "generate",
    "graph_job",
    "is_frame",
    "is_function",
    "is_spec",
    "is_stream",
    "is_weighted",
    "listed",
    "load_among_files",
    "load_graph",
    "load_table",
    "node_numbers",
    "notes_for",
    "on_device",
    "parse_spec",
    "percolating_part",
    "read_graph",
    "recipe_of",
    "records_of",
    "refuse_weights_and_directions",
    "size_of",
    "sort_out",
    "summarise",
    "two_sets",
    "walk",
    "without_labels",
]
