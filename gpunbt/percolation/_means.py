"""Mean curves at given probabilities, kept apart by group of runs or by graph, so that their noise can be judged."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gpunbt.backend import CPU, Job, Placement
from gpunbt.graph import SMALL_EDGES, SMALL_NODES, Graph, GraphBatch, GraphSize, on_device, size_of
from gpunbt.percolation._batch import BATCH_STEPS, in_parts
from gpunbt.percolation._curves import Convolution, Floats
from gpunbt.percolation._job import batched_runs_job, runs_job
from gpunbt.percolation._options import RunOptions
from gpunbt.percolation._peak import group_sizes, moments
from gpunbt.percolation._percolate import model
from gpunbt.percolation._process import Advance, Batch, checkpoints
from gpunbt.percolation._runner import runner


def grid_for(items: int) -> Floats:
    """Probabilities that resolve the curves of any graph with up to so many edges or sites."""
    points = checkpoints(items)
    return Convolution(points).grid(len(points))


def means_job(size: GraphSize, graphs: int, runs: int) -> Job:
    """Return the job of so many runs on each of some graphs."""
    if graphs > 1 and _goes_in_a_batch(size, runs):
        return batched_runs_job(size, graphs, runs)
    return runs_job(size, runs).times(graphs)


def _goes_in_a_batch(size: GraphSize, runs: int) -> bool:
    return size.nodes <= SMALL_NODES and size.edges <= min(SMALL_EDGES, BATCH_STEPS // runs)


def means_by_group(graph: Graph, options: RunOptions, p: Floats, placement: Placement, advance: Advance) -> Floats:
    """[groups, p, 3]: the means of S₁, S₂ and S₁², in nodes."""
    law, recipe = model(graph, options.kind == "site")
    with runner(graph, recipe, placement, None, advance) as make:
        sums = make(Batch(options.seed, 0, options.runs, len(law.points)))
    return np.array([law(moments(each) / size, p) for each, size in zip(sums, group_sizes(options.runs), strict=False)])


def means_by_graph(
    graphs: Sequence[Graph], seeds: Sequence[int], options: RunOptions, p: Floats, placement: Placement
) -> Floats:
    """The same for each connected graph, with a seed of its own. The small ones go in a batch."""
    site, totals = options.kind == "site", dict[int, Any]()
    if small := [k for k, graph in enumerate(graphs) if _goes_in_a_batch(size_of(graph), options.runs)]:
        nodes, keys = [graphs[k].n_nodes for k in small], [on_device(graphs[k], CPU).keys for k in small]
        batch = GraphBatch(placement.backend, nodes, keys)
        for part, trials in in_parts(batch, np.arange(len(small)), options, np.array(seeds)[small]):
            totals |= {small[k]: sums for k, sums in zip(part, trials.totals(), strict=True)}
    means = []
    for k, graph in enumerate(graphs):
        law, recipe = model(graph, site)
        if k not in totals:
            with runner(graph, recipe, placement, None, lambda _: None) as make:
                totals[k] = make(Batch(seeds[k], 0, options.runs, len(law.points))).sum(axis=0)
        means.append(law(moments(totals[k]) / options.runs, p))
    return np.array(means)
