"""Percolation thresholds of networks: non-backtracking lower bounds, and Newman-Ziff simulation.

>>> import gpunbt
>>> report = gpunbt.threshold("triangle-ring:n=100", runs=0)
>>> [round(bound.threshold, 4) for bound in report.spectral]
[0.3333, 0.5523, 1.0]
"""

from gpunbt._errors import (
    ConvergenceError,
    DeviceError,
    GpunbtError,
    InputError,
    MemoryLimitError,
    OutputError,
)
from gpunbt._version import __version__
from gpunbt.attack import Attack, attack
from gpunbt.ensemble import Scaling, plot_summary, scaling, summarize
from gpunbt.graph import Graph, as_graph, generate, read_graph
from gpunbt.percolation import Percolation, percolate
from gpunbt.report import Report, threshold
from gpunbt.spectral import SpectralRadius, nonbacktracking_matrix, reduced_matrix, spectral_radius
from gpunbt.sweep import sweep

__all__ = [
    "Attack",
    "ConvergenceError",
    "DeviceError",
    "GpunbtError",
    "Graph",
    "InputError",
    "MemoryLimitError",
    "OutputError",
    "Percolation",
    "Report",
    "Scaling",
    "SpectralRadius",
    "__version__",
    "as_graph",
    "attack",
    "generate",
    "nonbacktracking_matrix",
    "percolate",
    "plot_summary",
    "read_graph",
    "reduced_matrix",
    "scaling",
    "spectral_radius",
    "summarize",
    "sweep",
    "threshold",
]
