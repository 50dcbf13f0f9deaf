"""The counts that ``gpunbt info`` shows."""

from typing import Any

import numpy as np

from gpunbt.backend import Backend
from gpunbt.graph._digraph import Digraph
from gpunbt.graph._graph import Graph
from gpunbt.graph._topology import Topology


def summarise(graph: Graph, backend: Backend) -> dict[str, Any]:
    whole = graph._on(backend)
    touched = whole.without_isolated()[0] if whole.is_mostly_isolated else whole
    return {
        **_counts(touched),
        "nodes": whole.n,
        "components": int(backend.xp.unique(touched.components).size) + whole.n - touched.n,
        "largest_component": _counts(touched.largest_component()[0]),
        **(_of_arcs(touched, whole.n - touched.n) if isinstance(touched, Digraph) else {}),
    }


def _counts(graph: Topology) -> dict[str, Any]:
    if not isinstance(graph, Digraph):
        return {
            "nodes": graph.n,
            "edges": graph.n_edges,
            "triangles": graph.core.triangles.total if graph.n_edges else 0,
        }
    return {"nodes": graph.n, "edges": graph.n_edges, "triangles": None}


def _of_arcs(graph: Digraph, isolated: int) -> dict[str, Any]:
    sizes = np.bincount(graph.strong)
    return {
        "arcs": graph.n_edges,
        "reciprocity": graph.backend.total(graph.reverses >= 0) / graph.n_edges if graph.n_edges else 0.0,
        "strong_components": sizes.size + isolated,
        "largest_strong_component": int(sizes.max()),
    }
