"""Runs and peaks for a batch of small graphs: ``kernels/batch_runs.cuh`` and ``batch_peaks.cuh``."""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gpunbt.graph import GraphBatch
from gpunbt.percolation._curves import Convolution, Floats
from gpunbt.percolation._options import RunOptions
from gpunbt.percolation._peak import (
    CLEAR,
    FEWEST_RUNS,
    RESAMPLES,
    group_sizes,
    is_late,
    near_share,
    resamples,
    widening,
)
from gpunbt.percolation._process import GROUPS, Sums, checkpoints

#: A graph's runs may take this many steps in all. One with more goes by itself, with a progress bar of its own.
BATCH_STEPS = 60_000_000


class BatchPeaks(NamedTuple):
    """An entry for each graph; NaN where a curve has no peak."""

    threshold: Floats
    low: Floats
    high: Floats
    onset: Floats
    onset_low: Floats
    onset_high: Floats
    is_late: Any


@functools.lru_cache(512)
def _tables(items: int) -> tuple[Any, ...]:
    """The checkpoints, the grid of p, its bands and their weights."""
    return (points := checkpoints(items), *Convolution(points).tables())


@functools.lru_cache(4)
def _bootstrap(runs: int) -> tuple[Any, Floats]:
    """The groups in the order in which NumPy's einsum adds them for a lone graph, and the draws in that order."""
    groups, draws = min(runs, GROUPS), np.zeros((GROUPS + 1, RESAMPLES))
    order, whole = np.arange(GROUPS, dtype=np.int32), groups // 8 * 8
    order[:whole] = order[:whole].reshape(-1, 4, 2)[:, ::-1].ravel()
    draws[:groups], draws[GROUPS] = (
        resamples(groups).T[order[:groups]],
        (resamples(groups) * group_sizes(runs)).sum(axis=1),
    )
    return order, draws


class Trials:
    """The runs of some graphs of a batch, whose sums fit in memory together."""

    def __init__(self, batch: GraphBatch, chosen: Any, options: RunOptions, seeds: Any) -> None:
        backend, xp = batch.backend, batch.backend.xp
        self.batch, self.size, self.options = batch, len(chosen), options
        self.items = _items(batch, options)[chosen]
        counts, which = np.unique(self.items, return_inverse=True)
        columns = list(zip(*map(_tables, counts.tolist()), strict=True))
        points, grid, _, weights = (np.array(list(map(len, column))) for column in columns)
        self.points = points[which]
        self._curve_words = backend.scratch_words("CurveScratch", points=points.max(), grid=grid.max())
        self._checkpoints, p, bands, listed = (xp.asarray(np.concatenate(column)) for column in columns)
        self._law = {"p": p, "bands": bands, "weights": listed}
        sums = 4 * GROUPS * self.points
        starts = {
            f"{name}_at": (np.cumsum(each) - each)[which]
            for name, each in (("points", points), ("grid", grid), ("weights", weights))
        }
        starts |= {
            "sums_at": np.cumsum(sums) - sums,
            "seed": seeds,
        }
        self._shared = {
            "trials": backend.record("Trial", member=chosen, points=self.points, grid=grid[which], **starts),
            "windows": xp.asarray(np.column_stack((0 * self.points, self.points)).astype(np.int32)),
            "sums": xp.empty(int(sums.sum()), dtype=np.int64),
        }

    def run(self, first: int, end: int) -> None:
        """`first` is 0, or the end of a pilot."""
        batch, backend = self.batch, self.batch.backend
        words = backend.scratch_words("GroupScratch", n=batch.nodes.max(), edges=batch.edges.max())
        workers = backend.teams("run_groups", self.size * GROUPS, 4 * words)
        backend.launch(
            "run_groups",
            self.size * GROUPS,
            work=4 * (end - first) * (int(self.items.sum()) + 50 * self.size),
            workers=workers,
            checkpoints=self._checkpoints,
            site=int(self.options.kind == "site"),
            first_run=first,
            end_run=end,
            scratch=backend.xp.empty((workers, words), dtype=np.int32),
            words=words,
            **batch.rows,
            **self._shared,
        )

    def peaks(self, has_pilot: bool) -> Floats:
        """The kernel's ``Peaks``. After a pilot, the other runs cover only the window that it shows to be needed."""
        backend, runs = self.batch.backend, self.options.runs
        if has_pilot:
            self.run(0, GROUPS)
            self._look(GROUPS, None)
        self.run(GROUPS * has_pilot, runs)
        self._look(runs, found := backend.xp.empty((self.size, 7), dtype=np.float64))
        return backend.to_host(found)

    def totals(self) -> list[Sums]:
        """For each graph, the sums of all its runs, in full."""
        self.run(0, self.options.runs)
        sums = np.split(self.batch.backend.to_host(self._shared["sums"]), np.cumsum(4 * GROUPS * self.points)[:-1])
        return [each.reshape(GROUPS, -1, 4).sum(axis=0) for each in sums]

    def _look(self, runs: int, peaks: Any) -> None:
        backend, xp, (order, draws) = self.batch.backend, self.batch.backend.xp, _bootstrap(self.options.runs)
        workers = backend.teams("find_peaks", self.size, 4 * self._curve_words)
        backend.launch(
            "find_peaks",
            self.size,
            work=300_000 * self.size,
            workers=workers,
            runs=runs,
            clear=CLEAR,
            near=near_share(runs),
            order=xp.asarray(order),
            draws=xp.asarray(draws) if runs >= FEWEST_RUNS and peaks is not None else None,
            checkpoints=self._checkpoints if self.options.kind == "bond" else None,
            scratch=xp.empty((workers, self._curve_words), dtype=np.int32),
            words=self._curve_words,
            peaks=peaks,
            **self._law,
            **self._shared,
        )


def _items(batch: GraphBatch, options: RunOptions) -> Any:
    return batch.nodes if options.kind == "site" else batch.edges


def in_parts(batch: GraphBatch, chosen: Any, options: RunOptions, seeds: Any) -> Iterator[tuple[Any, Trials]]:
    """As many graphs at a time as have room for their sums."""
    if not len(chosen):
        return
    each = 32 * GROUPS * min(int(_items(batch, options)[chosen].max()) + 1, 1100)
    wanted = max(min(each * len(chosen), batch.backend.spare_bytes), each)
    size = max(batch.backend.allow(each, 2 * wanted, "the runs of one graph", None) // (2 * each), 1)
    for part in np.array_split(chosen, -(-len(chosen) // size)):
        yield part, Trials(batch, part, options, seeds[part])


def batch_peaks(batch: GraphBatch, chosen: Any, options: RunOptions, seeds: Any) -> BatchPeaks:
    """What `percolate` gives for each of the chosen graphs, which must have edges. The others get no peaks."""
    found = np.full((batch.size, 7), -1.0)
    for has_pilot in (options.runs >= 2 * GROUPS, False):
        for part, trials in in_parts(batch, chosen, options, seeds):
            found[part] = trials.peaks(has_pilot)
        chosen = np.flatnonzero(found[:, 6] == 0)  # their runs do not bear the pilot out, so they are made in full
    columns = []
    for at, half in (found[:, :2].T, found[:, 2:4].T):
        width = half * widening(max(options.runs, FEWEST_RUNS))
        low, high = np.where(half < 0, 0, np.maximum(at - width, 0)), np.where(half < 0, 1, np.minimum(at + width, 1))
        columns += [np.where(at < 0, np.nan, at), low, high]
    return BatchPeaks(*columns, is_late(columns[0], columns[3], found[:, 4], found[:, 5]))  # type: ignore[call-arg]
