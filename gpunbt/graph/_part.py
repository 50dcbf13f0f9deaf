"""The component of a graph whose threshold is reported."""

import numpy as np

from gpunbt.backend import using
from gpunbt.graph._digraph import Digraph
from gpunbt.graph._graph import Graph
from gpunbt.notes import kinds


def percolating_part(graph: Graph) -> Graph:
    """Return the largest component; or, for a directed graph, the weak one that holds the largest strong one.

    Only strong components percolate, so a long path must not displace a small part that has cycles.
    """
    largest = graph.largest_component()
    whole = graph._home
    part = largest._home
    if not (isinstance(whole, Digraph) and isinstance(part, Digraph) and part.n_edges < whole.n_edges):
        return largest
    with using(whole.backend.name) as backend:
        strongest = np.bincount(part.strong).max()
        if strongest >= whole.n - part.n:
            return largest
        touched, nodes = whole.without_isolated()
        assert isinstance(touched, Digraph)
        sizes = np.bincount(touched.strong)
        if strongest == sizes.max():
            return largest
        weak = backend.to_host(touched.components)
        is_candidate = np.isin(weak, weak[sizes[touched.strong] == sizes.max()])
        part, among = touched.subgraph(backend.xp.asarray(is_candidate)).largest_component()
        kept = backend.to_host(nodes)[is_candidate][backend.to_host(among)]
    outside = kinds.OUTSIDE_STRONG(nodes=whole.n - part.n, edges=whole.n_edges - part.n_edges)
    return Graph(part, graph.labels[kept], graph._origin.noting(outside))
