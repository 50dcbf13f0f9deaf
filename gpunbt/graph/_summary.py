"""The counts that ``gpunbt info`` shows."""

from typing import Any

from gpunbt.backend import Backend
from gpunbt.graph._graph import Graph
from gpunbt.graph._topology import Topology


def summarise(graph: Graph, backend: Backend) -> dict[str, Any]:
    whole = graph._on(backend)
    largest = whole.subgraph(whole.largest_component())
    counts = _counts(whole)
    return {
        **counts,
        "components": int(backend.xp.unique(whole.components).size),
        "largest_component": counts if largest is whole else _counts(largest),
    }


def _counts(graph: Topology) -> dict[str, int]:
    return {"nodes": graph.n, "edges": graph.n_edges, "triangles": graph.core.triangles.total}
