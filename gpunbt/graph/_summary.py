"""The counts that ``gpunbt info`` shows."""

from typing import Any

from gpunbt.backend import Backend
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
    }


def _counts(graph: Topology) -> dict[str, int]:
    return {"nodes": graph.n, "edges": graph.n_edges, "triangles": graph.core.triangles.total}
