"""The report of `threshold`: both answers for one graph, and what they say about each other."""

import math
from dataclasses import dataclass, field
from typing import Any

from gpunbt._errors import InputError
from gpunbt._lazy import lazy
from gpunbt._options import rate_of
from gpunbt.graph import Graph, is_weighted
from gpunbt.percolation import Axis, Percolation, draw, percolate
from gpunbt.report._diagnosis import Diagnosis, diagnose
from gpunbt.report._estimates import finite_size
from gpunbt.spectral import SpectralRadius


def reference(simulation: Percolation | None, graph: Graph) -> tuple[float, tuple[float, float]]:
    """What bounds are compared with, and its interval: the peak of S₂, or the onset where that peak is late."""
    if simulation is None:
        return math.nan, (0.0, 1.0)
    axis = Axis.of(simulation, graph.weights is not None)
    return (axis.onset, axis.onset_interval) if simulation.late_peak else (axis.threshold, axis.interval)


def compared(bound: SpectralRadius, graph: Graph) -> float:
    """With weights, bounds and peaks are compared as rates, so that the weights' unit does not matter."""
    return bound.threshold if graph.weights is None else bound.rate


@dataclass(frozen=True, eq=False)
class Report:
    """The result of `threshold`, for the largest component of the graph.

    Attributes
    ----------
    nodes, edges : int
    directed : bool
    device, kind : str
    spectral : tuple of SpectralRadius
        The orders that finished, lowest first.
    unfinished : dict
        For each order that did not, the reason.
    simulation : Percolation or None
    degree_moment : float
        The estimate ⟨d⟩/(⟨d²⟩ − ⟨d⟩); ``nan`` with weights or directions.
    triangle_free : float or None
        For sites, Radicchi and Castellano's estimate.
    finite_size : float or None
        For bonds, if order 2 finished: its bound, delayed as on a complete graph with as many leading nodes.
    tightest_order : int or None
        The order whose bound is closest to the simulated threshold from below; to the onset, if the peak is late.
    diagnosis : str or None
        A sentence, if the bounds are far too low; or, with no simulation, if they are likely to be.
    localized_on : tuple
        In that case the leading nodes, if the Perron vector sits on a small part of the graph.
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
    def directed(self) -> bool:
        return self._graph.directed

    @property
    def _simulated(self) -> float:
        return reference(self.simulation, self._graph)[0]

    @property
    def tightest_order(self) -> int | None:
        below = [bound for bound in self.spectral if compared(bound, self._graph) <= self._simulated]
        return below[-1].order if below else None

    @lazy
    def finite_size(self) -> float | None:
        if is_weighted(self._graph) or self.directed:
            return None
        return next((finite_size(bound) for bound in self.spectral if bound.order == 2 and self.kind == "bond"), None)

    @lazy
    def _diagnosis(self) -> Diagnosis | None:
        return diagnose(self._graph, self.spectral, None if self.simulation is None else self._error)

    @property
    def diagnosis(self) -> str | None:
        return self._diagnosis.sentence if self._diagnosis else None

    @property
    def localized_on(self) -> tuple[Any, ...]:
        return self._diagnosis.nodes if self._diagnosis else ()

    def to_dict(self) -> dict[str, Any]:
        """The report as plain JSON values, as ``gpunbt threshold --json`` prints it. No percolation is None."""
        simulation, found = self.simulation, self._diagnosis
        return {
            "nodes": self.nodes,
            "edges": self.edges,
            "directed": self.directed,
            "device": self.device,
            "spectral": [self._bound(bound) for bound in self.spectral],
            "unfinished": [{"order": order, "error": error} for order, error in self.unfinished.items()],
            "degree_moment": None if math.isnan(self.degree_moment) else self._estimate(self.degree_moment),
            "finite_size": None if self.finite_size is None else self._estimate(self.finite_size),
            "triangle_free": None if self.triangle_free is None else self._estimate(self.triangle_free),
            "simulation": simulation
            and {
                "kind": simulation.kind,
                "runs": simulation.runs,
                "seed": simulation.seed,
                "threshold": _finite(simulation.threshold),
                "interval": list(simulation.interval),
                "onset": _finite(simulation.onset),
                "onset_interval": list(simulation.onset_interval),
                "late_peak": simulation.late_peak,
                **self._rates(rate=simulation.threshold_rate, onset_rate=simulation.onset_rate),
                **self._rates(
                    rate_interval=simulation.rate_interval, onset_rate_interval=simulation.onset_rate_interval
                ),
            },
            "tightest_order": self.tightest_order,
            "diagnosis": self.diagnosis,
            "localization": {
                "order": found.bound.order,
                "ipr": found.bound.ipr,
                "nodes": list(map(_plain, found.nodes)),
            }
            if found and found.nodes
            else None,
            "notes": list(self.notes),
        }

    def plot(self, path: Any = None, *, ax: Any = None) -> Any:
        """Draw S₁, S₂ and the susceptibility against p, with their peaks and each order's bound.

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
        curves = self.simulation
        if curves is None:
            raise InputError("a plot needs a simulation, and runs is 0")
        if math.isfinite(curves.rate[-1]):
            curves = percolate(self._graph, runs=curves.runs, seed=curves.seed, kind=curves.kind, **self._resources)
        bounds = {bound.order: (bound.threshold, bound.rate) for bound in self.spectral}
        return draw(
            curves, bounds, f"{self.nodes:,} nodes, {self.edges:,} {'arcs' if self.directed else 'edges'}", path, ax
        )

    def _rates(self, **rates: Any) -> dict[str, Any]:
        plain = {name: list(map(_finite, x)) if isinstance(x, tuple) else _finite(x) for name, x in rates.items()}
        return {} if self._graph.weights is None else plain

    def _error(self, estimate: SpectralRadius | float) -> float:
        if isinstance(estimate, SpectralRadius):
            estimate = compared(estimate, self._graph)
        elif self._graph.weights is not None:
            estimate = rate_of(estimate)
        return (self._simulated - estimate) / self._simulated if self._simulated > 0 else math.nan

    def _estimate(self, value: float) -> dict[str, Any]:
        return {"threshold": _finite(value), "relative_error": _finite(self._error(value))}

    def _bound(self, bound: SpectralRadius) -> dict[str, Any]:
        return {
            "order": bound.order,
            "radius": bound.radius,
            "threshold": _finite(bound.threshold),
            "relative_error": _finite(self._error(bound)),
            **self._rates(rate=bound.rate),
            "above_simulation": None if math.isnan(self._simulated) else compared(bound, self._graph) > self._simulated,
            "method": bound.method,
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
