"""The main job for a batch of small graphs, as columns."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gpunbt.graph import SMALL_EDGES, SMALL_NODES, GraphBatch
from gpunbt.percolation import BATCH_STEPS, BatchPeaks, batch_peaks
from gpunbt.report._estimates import delay
from gpunbt.report._options import Options
from gpunbt.spectral import CORNERLESS, solve_batch


class BatchReport(NamedTuple):
    """An entry for each graph. NaN is what a `Report` would have as None."""

    #: False for a graph that must go on by itself.
    is_done: Any
    #: [graphs, orders]
    radius: Any
    ipr: Any
    degree_moment: Any
    finite_size: Any
    triangle_free: Any
    peaks: BatchPeaks | None


def suits_a_batch(nodes: int, edges: int, options: Options) -> bool:
    simulation = options.simulation
    is_plain = options.orders is not None and max(options.orders, default=0) <= 2 and not options.bracket
    is_plain = is_plain and simulation.precision is None and options.memory_limit is None
    return is_plain and nodes <= SMALL_NODES and edges <= SMALL_EDGES and simulation.runs * edges <= BATCH_STEPS


def run_batch(batch: GraphBatch, options: Options, seeds: Sequence[int]) -> BatchReport:
    """`seeds` are those of each graph's runs."""
    orders, is_site = list(options.orders or ()), options.simulation.kind == "site"
    found = solve_batch(batch, orders + [CORNERLESS] * is_site)
    is_done, absent = (found.radius >= 0).all(axis=1) & ~batch.is_cut, np.full(batch.size, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        carrying, bound = found.squares[:, 2] ** 3 / found.cubes[:, 2] ** 2, 1 / found.radius
        finite_size = np.where(found.radius[:, 2] > 0, np.minimum(delay(carrying) / found.radius[:, 2], 1), np.inf)
        estimates = (
            (found.fourths / found.squares**2)[:, orders],
            np.where(batch.wedges > 0, 2 * batch.edges / batch.wedges, np.inf),
            finite_size if 2 in orders and not is_site else absent,
            bound[:, CORNERLESS] if is_site else absent,
        )
    chosen = np.flatnonzero(is_done & (batch.edges > 0))
    peaks = batch_peaks(batch, chosen, options.simulation, np.array(seeds)) if options.simulation.runs else None
    return BatchReport(is_done, found.radius[:, orders], *estimates, peaks)
