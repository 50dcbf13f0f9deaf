"""Mean curves at given probabilities, kept apart by group of runs or by graph, so that their noise can be judged."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gpunbt.backend import CPU, select
from gpunbt.graph import SMALL_EDGES, SMALL_NODES, Graph, GraphBatch, on_device
from gpunbt.percolation._batch import BATCH_STEPS, in_parts
from gpunbt.percolation._curves import Convolution, Floats
from gpunbt.percolation._options import RunOptions
from gpunbt.percolation._peak import group_sizes, moments
from gpunbt.percolation._percolate import model
from gpunbt.percolation._process import Advance, Batch, checkpoints
from gpunbt.percolation._runner import runner


def grid_for(items: int) -> Floats:
    """Probabilities that resolve the curves of any graph with up to so many edges or sites."""
    points = checkpoints(items)
    return Convolution(points).grid(len(points))


def means_by_group(graph: Graph, options: RunOptions, p: Floats, device: str, client: Any, advance: Advance) -> Floats:
    """[groups, p, 3]: the means of S₁, S₂ and S₁², in nodes."""
    law, recipe = model(graph, options.kind == "site")
    with runner(graph, recipe, device, client, None, advance) as make:
        sums = make(Batch(options.seed, 0, options.runs, len(law.points)))
    return np.array([law(moments(each) / size, p) for each, size in zip(sums, group_sizes(options.runs), strict=False)])


def means_by_graph(
    graphs: Sequence[Graph], seeds: Sequence[int], options: RunOptions, p: Floats, device: str
) -> Floats:
    """The same for each connected graph, with a seed of its own. The small ones go in a batch."""
    site, totals = options.kind == "site", dict[int, Any]()
    most_edges = min(SMALL_EDGES, BATCH_STEPS // options.runs)
    if small := [k for k, graph in enumerate(graphs) if graph.n_nodes <= SMALL_NODES and graph.n_edges <= most_edges]:
        nodes, keys = [graphs[k].n_nodes for k in small], [on_device(graphs[k], CPU).keys for k in small]
        batch = GraphBatch(select(device), nodes, keys)
        for part, trials in in_parts(batch, np.arange(len(small)), options, np.array(seeds)[small]):
            totals |= {small[k]: sums for k, sums in zip(part, trials.totals(), strict=True)}
    means = []
    for k, graph in enumerate(graphs):
        law, recipe = model(graph, site)
        if k not in totals:
            with runner(graph, recipe, device, None, None, lambda _: None) as make:
                totals[k] = make(Batch(seeds[k], 0, options.runs, len(law.points))).sum(axis=0)
        means.append(law(moments(totals[k]) / options.runs, p))
    return np.array(means)
