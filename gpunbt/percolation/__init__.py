"""Batched Newman-Ziff simulation: runs, curves, peaks and their intervals; attacks."""

from gpunbt.percolation._attack import RANKINGS, Attack, attack
from gpunbt.percolation._options import RunOptions
from gpunbt.percolation._percolate import percolate, simulate
from gpunbt.percolation._result import Percolation, draw
from gpunbt.percolation._workers import replacing_dead_worker, sharing, task_slots

__all__ = [
    "RANKINGS",
    "Attack",
    "Percolation",
    "RunOptions",
    "attack",
    "draw",
    "percolate",
    "replacing_dead_worker",
    "sharing",
    "simulate",
    "task_slots",
]
