"""Batched Newman-Ziff simulation: runs, curves, peaks and their intervals."""

from gpunbt.percolation._curves import Floats
from gpunbt.percolation._options import KINDS, MAX_RUNS, RunOptions
from gpunbt.percolation._percolate import percolate, simulate
from gpunbt.percolation._process import Batch, Process
from gpunbt.percolation._result import Axis, Percolation, draw
from gpunbt.percolation._runner import runner

__all__ = [
    "KINDS",
    "MAX_RUNS",
    "Axis",
    "Batch",
    "Floats",
    "Percolation",
    "Process",
    "RunOptions",
    "draw",
    "percolate",
    "runner",
    "simulate",
]
