"""Batched Newman-Ziff simulation: runs, curves, the peak and its interval."""

from gpunbt.percolation._cluster import task_slots
from gpunbt.percolation._percolate import KINDS, MAX_RUNS, Percolation, percolate

__all__ = ["KINDS", "MAX_RUNS", "Percolation", "percolate", "task_slots"]
