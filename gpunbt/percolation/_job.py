"""Runs, as the choice of a device sees them."""

from gpunbt.backend import BLOCK, CPU, LANE, LAUNCH_SECONDS, WARP, Job, Work
from gpunbt.graph import GraphSize, graph_job
from gpunbt.percolation.schedules import _gpu

#: For one core and one run, as is typical on the machine of docs/benchmarks.md.
_SECONDS_PER_EDGE = 20e-9
_SECONDS_PER_ARC = 400e-9
#: A run with weights also sorts its edges.
_WEIGHTS_FACTOR = 3
#: To lay the graph out and fetch the sums.
_LAUNCHES = 50


def runs_job(size: GraphSize, runs: int) -> Job:
    """Return the job of so many runs on one graph."""
    if size.directed:
        family, team, seconds = "directed runs", LANE, _SECONDS_PER_ARC * size.edges
        words = CPU.scratch_words("DirectedScratch", n=size.nodes, arcs=size.edges, items=size.edges)
    elif size.nodes > _gpu.WARP_NODES or size.edges > _gpu.WARP_EDGES:
        family, team, seconds = "large runs", BLOCK, _SECONDS_PER_EDGE * size.edges
        words = CPU.scratch_words("SharedScratch", n=size.nodes)
    else:
        family = "medium runs" if size.nodes > _gpu.SHARED_NODES else "small runs"
        team, seconds = WARP, _SECONDS_PER_EDGE * size.edges
        words = CPU.scratch_words("WarpScratch", n=size.nodes)
    if size.weighted:
        seconds *= _WEIGHTS_FACTOR
    work = Work(runs * seconds, runs, team, chain_bytes=4 * words, host_seconds=_LAUNCHES * LAUNCH_SECONDS)
    graph = graph_job(size)
    return graph + Job((work,), frozenset({family}), graph.bytes + work.chain_bytes)


def batched_runs_job(size: GraphSize, graphs: int, runs: int) -> Job:
    """Return the job of so many runs on each of some small graphs, which share their launches."""
    work = Work(graphs * runs * _SECONDS_PER_EDGE * size.edges, graphs * runs, WARP)
    return Job((work,), frozenset({"graphs", "small bounds", "batched runs"}))
