"""Batched Newman-Ziff simulation: runs, curves, peaks and their intervals."""

from gpunbt.percolation._batch import BATCH_STEPS, BatchPeaks, batch_peaks
from gpunbt.percolation._curves import Floats
from gpunbt.percolation._errors import error_of_mean
from gpunbt.percolation._job import batched_runs_job, runs_job
from gpunbt.percolation._means import grid_for, means_by_graph, means_by_group, means_job
from gpunbt.percolation._options import KINDS, MAX_RUNS, RunOptions, derived_seed
from gpunbt.percolation._peak import group_sizes, peaks_of
from gpunbt.percolation._percolate import percolate, simulate
from gpunbt.percolation._process import GROUPS, Batch, Process
from gpunbt.percolation._result import Axis, Percolation, draw
from gpunbt.percolation._runner import runner

__all__ = [
    "BATCH_STEPS",
    "GROUPS",
    "KINDS",
    "MAX_RUNS",
    "Axis",
    "Batch",
    "BatchPeaks",
    "Floats",
    "Percolation",
    "Process",
    "RunOptions",
    "batch_peaks",
    "batched_runs_job",
    "derived_seed",
    "draw",
    "error_of_mean",
    "grid_for",
    "group_sizes",
    "means_by_graph",
    "means_by_group",
    "means_job",
    "peaks_of",
    "percolate",
    "runner",
    "runs_job",
    "simulate",
]
