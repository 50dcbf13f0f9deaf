"""Radii, as the choice of a device sees them."""

from collections.abc import Iterable

from gpunbt.backend import BLOCK, LAUNCH_SECONDS, Job, Work
from gpunbt.graph import SMALL_EDGES, SMALL_NODES, GraphSize, graph_job

#: For one core at orders 0, 1 and 2, and for each state of a higher order. They are typical of social networks on the
#: machine of docs/benchmarks.md. Lattices take ten times as long, so an error favours the CPU.
_SECONDS_PER_EDGE = (0.3e-6, 0.4e-6, 1.1e-6)
_SECONDS_PER_STATE = 2e-6
#: With weights, the radius is found at several probabilities.
_WEIGHTS_FACTOR = 4
#: The vectors and the triangles, for each edge, as ``bench cost`` measures them.
_BYTES_PER_EDGE = 90
_LAUNCHES = 300
#: A product is cut into pieces of about so many edges.
_EDGES_PER_CHAIN = 256
#: Past this order the estimate is beyond any machine, unless the graph is a cycle.
_HIGHEST_ORDER = 40


def radii_job(size: GraphSize, orders: Iterable[int]) -> Job:
    """Return the job of some orders of one graph."""
    return Job.of_all([graph_job(size), *(_radius_job(size, order) for order in orders)])


def batched_radii_job(size: GraphSize, graphs: int, orders: Iterable[int]) -> Job:
    """Return the job of orders up to 2 for some small graphs, which have a team each."""
    seconds = graphs * sum(_seconds(size, order) for order in orders)
    return Job((Work(seconds, graphs, BLOCK),), frozenset({"graphs", "small bounds"}))


def _radius_job(size: GraphSize, order: int) -> Job:
    if order > 0 and order + 2 > min(size.nodes, size.edges):  # no cycle is long enough, so the radius is 0
        return Job()
    is_small = size.nodes <= SMALL_NODES and size.edges <= SMALL_EDGES
    if is_small and order <= 2 and not (size.directed or size.weighted):
        return batched_radii_job(size, 1, [order])
    families = {"bounds"}
    if order > 2 or size.directed:
        families.add("high orders")
    if size.weighted:
        families.add("weighted bounds")
    if size.directed:
        families.add("directed bounds")
    work = Work(_seconds(size, order), size.edges / _EDGES_PER_CHAIN, BLOCK, host_seconds=_LAUNCHES * LAUNCH_SECONDS)
    return Job((work,), frozenset(families), _BYTES_PER_EDGE * size.edges)


def _seconds(size: GraphSize, order: int) -> float:
    edges = size.edges * (_WEIGHTS_FACTOR if size.weighted else 1)
    if order <= 2:
        return _SECONDS_PER_EDGE[order] * edges
    mean_degree = size.edges / max(size.nodes, 1)
    branching = max(mean_degree if size.directed else 2 * mean_degree - 1, 1)
    return _SECONDS_PER_STATE * edges * branching ** (min(order, _HIGHEST_ORDER) - 2)
