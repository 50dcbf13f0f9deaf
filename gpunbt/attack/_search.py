"""The search for the worst attack: independent starts of ``kernels/search.cuh``, and the choice among them."""

from collections.abc import Callable
from dataclasses import replace

from gpunbt._errors import InputError
from gpunbt.attack._starts import Found, Starts, best_start, rank
from gpunbt.backend import CPU, LANE, Job, Placement, Work, using
from gpunbt.cluster import Cluster, sharing
from gpunbt.graph import Graph, GraphSize, on_device, size_of

#: A start sweeps over about so many nodes and edges in all, in a number of sweeps that lies between the other two.
_EFFORT, _FEWEST_SWEEPS, _MOST_SWEEPS = 11_000_000, 40, 2000
#: Beyond this, a node's score would overflow.
_LARGEST_DEGREE = 10_000_000
#: For one core, each node or edge and each sweep, on the machine of docs/benchmarks.md.
_SECONDS_PER_ITEM = 0.2e-6


def recomputed_degree(graph: Graph, seed: int) -> Found:
    """What start 0 begins from."""
    if int(on_device(graph, CPU).degrees.max()) > _LARGEST_DEGREE:
        raise InputError(f"the search takes no node with over {_LARGEST_DEGREE:,} neighbours")
    found = _best(Starts(seed, 0, 1, 0), graph, "cpu", (2**63, 2**63))
    assert found is not None
    return found


def search_job(size: GraphSize, starts: int) -> Job:
    """Return the job of a search. A start is serial, so on a GPU it has one lane."""
    seconds = starts * _sweeps(size) * size.items * _SECONDS_PER_ITEM
    words = CPU.scratch_words("SearchScratch", n=size.nodes, edges=size.edges)
    return Job((Work(seconds, starts, LANE, chain_bytes=4 * words),), frozenset({"search"}))


def _sweeps(size: GraphSize) -> int:
    return min(max(_EFFORT // size.items, _FEWEST_SWEEPS), _MOST_SWEEPS) // 10 * 10


def search(
    graph: Graph, seed: int, runs: int, bar: Found, placement: Placement, advance: Callable[[float], None]
) -> Found:
    """The least first area, among the starts in which neither area exceeds that of `bar`. Start 0 is always one."""
    starts = Starts(seed, 0, runs, _sweeps(size_of(graph)))

    def best_of_parts() -> list[Found | None]:
        if placement.cluster is None:
            return [best_start(placement.backend, graph, starts, bar.areas, advance)]
        return _on_cluster(placement.cluster, placement.device, graph, starts, bar.areas, advance)

    return min(filter(None, placement.run(best_of_parts)), key=rank)


def _on_cluster(
    cluster: Cluster, device: str, graph: Graph, starts: Starts, most: tuple[int, int], advance: Callable[[float], None]
) -> list[Found | None]:
    count = cluster.parts(device, search_job(size_of(graph), starts.end).seconds)
    step = -(-starts.end // count)
    parts = [replace(starts, first=first, end=min(first + step, starts.end)) for first in range(0, starts.end, step)]
    found = []
    with sharing(graph, cluster) as shared:
        for part, best in shared.map(device, _best, parts, device, most):
            found.append(best)
            advance(part.end - part.first)
    return found


def _best(starts: Starts, graph: Graph, device: str, most: tuple[int, int]) -> Found | None:
    with using(device) as backend:
        return best_start(backend, graph, starts, most, lambda _: None)
