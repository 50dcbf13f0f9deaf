"""The report of `threshold`: both answers for one graph, and what they say about each other."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpunbt._lazy import lazy
from gpunbt.graph import Graph
from gpunbt.percolation import Percolation, percolate
from gpunbt.spectral import SpectralRadius

#: The Perron vector is localized if it covers fewer nodes than this, and less than this share of the graph.
#: docs/high-orders.md says how well the rule does.
_FEW_NODES = 40
_SMALL_SHARE = 1 / 8
_NAMED_NODES = 10


@dataclass(frozen=True, eq=False)
class Report:
    """The result of `threshold`, for the largest component of the graph.

    Attributes
    ----------
    nodes, edges : int
    device, kind : str
    spectral : tuple of SpectralRadius
        The orders that finished, lowest first.
    unfinished : dict
        For each order that did not, the reason.
    simulation : Percolation or None
    degree_moment : float
        The estimate ⟨d⟩/(⟨d²⟩ − ⟨d⟩).
    triangle_free : float or None
        For sites, Radicchi and Castellano's estimate.
    tightest_order : int or None
        The order whose bound is closest to the simulated threshold from below.
    localized_on : tuple
        The leading nodes, if the highest order's Perron vector sits on a few: a sign that bounds are far too low.
    notes : tuple of str
    """

    nodes: int
    edges: int
    device: str
    kind: str
    spectral: tuple[SpectralRadius, ...]
    unfinished: dict[int, str]
    simulation: Percolation | None
    degree_moment: float
    triangle_free: float | None
    notes: tuple[str, ...]
    _graph: Graph = field(repr=False)
    #: How to simulate again, when a plot needs curves that the runs stopped short of.
    _resources: dict[str, Any] = field(repr=False)

    @property
    def _simulated(self) -> float:
        return self.simulation.threshold if self.simulation else math.nan

    @property
    def tightest_order(self) -> int | None:
        below = [bound for bound in self.spectral if bound.threshold <= self._simulated]
        return below[-1].order if below else None

    @property
    def _diagnosed(self) -> SpectralRadius | None:
        return next((bound for bound in reversed(self.spectral) if bound.radius > 1), None)

    @lazy
    def localized_on(self) -> tuple[Any, ...]:
        bound = self._diagnosed
        if bound is None or bound.ipr is None or 1 / bound.ipr >= min(_FEW_NODES, _SMALL_SHARE * self.nodes):
            return ()
        leading = np.argsort(-bound._node_scores.round(9), kind="stable")[: min(_NAMED_NODES, round(1 / bound.ipr))]
        return tuple(self._graph.labels[leading].tolist())

    def to_dict(self) -> dict[str, Any]:
        """The report as plain JSON values, as ``gpunbt threshold --json`` prints it. No percolation is None."""
        simulation, diagnosed = self.simulation, self._diagnosed
        return {
            "nodes": self.nodes,
            "edges": self.edges,
            "device": self.device,
            "spectral": [self._bound(bound) for bound in self.spectral],
            "unfinished": [{"order": order, "error": error} for order, error in self.unfinished.items()],
            "degree_moment": self._estimate(self.degree_moment),
            "triangle_free": None if self.triangle_free is None else self._estimate(self.triangle_free),
            "simulation": simulation
            and {
                "kind": simulation.kind,
                "runs": simulation.runs,
                "seed": simulation.seed,
                "threshold": _finite(simulation.threshold),
                "interval": list(simulation.interval),
            },
            "tightest_order": self.tightest_order,
            "localization": {
                "order": diagnosed.order,
                "ipr": diagnosed.ipr,
                "nodes": list(map(_plain, self.localized_on)),
            }
            if diagnosed and self.localized_on
            else None,
            "notes": list(self.notes),
        }

    def plot(self, path: Any = None, *, ax: Any = None) -> Any:
        """Draw S₁ and S₂ against p, with each order's bound and the simulated interval.

        Parameters
        ----------
        path : str or path, optional
            Save the picture here; the suffix gives the format.
        ax : matplotlib.axes.Axes, optional
            Draw on these axes instead of a new figure.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from gpunbt._plot import draw

        curves = self.simulation
        if curves and curves.p[-1] < 1:
            curves = percolate(self._graph, runs=curves.runs, seed=curves.seed, kind=curves.kind, **self._resources)
        bounds = {bound.order: bound.threshold for bound in self.spectral}
        return draw(curves, bounds, f"{self.nodes:,} nodes, {self.edges:,} edges", path, ax)

    def _estimate(self, value: float) -> dict[str, Any]:
        error = (self._simulated - value) / self._simulated if self._simulated > 0 else math.nan
        return {"threshold": _finite(value), "relative_error": _finite(error)}

    def _bound(self, bound: SpectralRadius) -> dict[str, Any]:
        return {
            "order": bound.order,
            "radius": bound.radius,
            **self._estimate(bound.threshold),
            "above_simulation": None if math.isnan(self._simulated) else bound.threshold > self._simulated,
            "lower": bound.lower,
            "upper": bound.upper,
            "ipr": bound.ipr,
            "residual": bound.residual,
            "iterations": bound.iterations,
        }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _plain(label: Any) -> int | str:
    return label if isinstance(label, int) else str(label)
