"""The graphs of the checks, as pairs of nodes. Each is about the smallest that reaches some kernel or team."""

import itertools

import numpy as np
from numpy.typing import NDArray

from gpunbt.graph import SMALL_NODES, generate

Pairs = NDArray[np.int64]
#: A GPU gives a row this long to a whole block.
_HUB_DEGREE = 1030
#: With more nodes than these, a GPU's runs leave shared memory, and then take a block each.
_MEDIUM_NODES = 1600
_LARGE_NODES = 110_000
_DENSE_NODES = 50
_TAIL_EDGES = 13_000


def small() -> Pairs:
    """Return a graph with triangles, trees, and rows for a warp."""
    return generate("forest-fire", n=300, q=0.3, device="cpu").edges


def tiny() -> Pairs:
    return generate("forest-fire", n=30, q=0.3, device="cpu").edges


def with_hub() -> Pairs:
    """Return the small graph with a hub, each of whose other neighbours lies on one triangle."""
    others = np.arange(300, 300 + _HUB_DEGREE)
    spokes = np.column_stack((np.full_like(others, 299), others))
    return np.concatenate((small(), spokes, others.reshape(-1, 2)))


def with_long_tail() -> Pairs:
    """Return the small graph with a path that takes a GPU more than one launch to peel."""
    nodes = np.arange(299, 299 + _TAIL_EDGES)
    return np.concatenate((small(), np.column_stack((nodes, nodes + 1))))


def star() -> Pairs:
    return np.array([(0, leaf) for leaf in range(1, _HUB_DEGREE + 1)])


def complete() -> Pairs:
    """Return a graph with so many triangles on each edge that order 2 is solved on the edges."""
    return np.array(list(itertools.combinations(range(20), 2)))


def beyond_a_batch(pairs: Pairs) -> Pairs:
    """Return a graph with so many further nodes that it takes the methods of large ones."""
    return _padded(pairs, SMALL_NODES + 1)


def medium() -> Pairs:
    return _padded(with_hub(), _MEDIUM_NODES)


def mostly_isolated() -> Pairs:
    """Return a graph whose runs take a block each, with no more edges than that needs."""
    return _padded(generate("watts-strogatz", n=6000, k=4, p=0.3, device="cpu").edges, _LARGE_NODES)


def large() -> Pairs:
    """Return a graph that keeps many blocks busy at once."""
    return np.concatenate((generate("watts-strogatz", n=_LARGE_NODES, k=4, p=0.3, device="cpu").edges, star()))


def messy(pairs: Pairs, spacing: int) -> Pairs:
    """Return a graph with gaps between its ids, with repeats and a self-loop, and with a second component."""
    return np.concatenate((pairs * spacing, pairs[::3, ::-1] * spacing, pairs[:5] * spacing, [[-1, -1], [-2, -3]]))


def arcs(pairs: Pairs) -> Pairs:
    """Return the pairs, and the reverses of two in three."""
    return np.concatenate((pairs, pairs[np.arange(len(pairs)) % 3 > 0, ::-1]))


def strongly_connected() -> Pairs:
    """Return a directed graph with rows of every length, on which no solver is near giving up."""
    dense = arcs(generate("erdos-renyi", n=_DENSE_NODES, p=0.4, device="cpu").edges)
    hub, leaves = _DENSE_NODES, _DENSE_NODES + 1 + np.arange(_HUB_DEGREE)
    spokes = np.column_stack((np.full_like(leaves, hub), leaves))
    return np.concatenate((dense, [[0, hub]], spokes, np.column_stack((leaves, leaves % _DENSE_NODES))))


def petersen() -> Pairs:
    return np.array([pair for k in range(5) for pair in ((k, (k + 1) % 5), (k, k + 5), (k + 5, (k + 2) % 5 + 5))])


def chains() -> Pairs:
    """Return three paths of 100 edges between two nodes."""
    paths = ([0, *range(100 * arm, 100 * arm + 99), 1] for arm in (1, 2, 3))
    return np.array([pair for path in paths for pair in itertools.pairwise(path)])


def _padded(pairs: Pairs, nodes: int) -> Pairs:
    """A self-loop is dropped, and leaves its node."""
    further = np.arange(pairs.max() + 1, nodes)
    return np.concatenate((pairs, np.column_stack((further, further))))
