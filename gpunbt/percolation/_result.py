"""The result of `percolate`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gpunbt._lazy import lazy
from gpunbt._options import LOST_DIGITS
from gpunbt.percolation._curves import Floats


@dataclass(frozen=True, eq=False)
class Percolation:
    """The result of `percolate`.

    Attributes
    ----------
    kind, seed
        As given.
    runs : int
        As given, or what the precision took.
    threshold : float
        The probability at which mean S₂ peaks; ``nan`` if it has no peak.
    interval : (float, float)
        A 95% interval for the value that endless runs would give on this graph.
    onset, onset_interval
        The same for the peak of the susceptibility, which marks the birth of the giant cluster.
    late_peak : bool
        Whether the peak of S₂ is a side cluster joining a giant that formed well before. Use `onset` then.
    precision_reached : bool or None
        False if the most runs allowed did not give the precision that was asked for.
    threshold_rate, rate_interval, onset_rate, onset_rate_interval
        The two peaks as rates β = −ln(1 − p), which keep their digits where tiny weights put p next to 1.
    p : numpy.ndarray
        Occupation probabilities.
    s1, s2 : numpy.ndarray
        The mean sizes of the two largest clusters at each `p`, divided by the number of nodes.
        In a directed graph they are strongly connected.
    s_out, s_in : numpy.ndarray or None
        For a directed graph, the share of the nodes that the largest cluster reaches, and the share that reach it: the
        size of an outbreak, and its chance. Both include the cluster itself.
    susceptibility : numpy.ndarray
        The variance of the largest cluster's size over its mean, in nodes.
    mean_cluster : numpy.ndarray or None
        The mean size, in nodes, of the cluster that holds a random occupied node outside the largest; 0 where there is
        no such node. The first read makes the same runs again, in this process. None for a directed graph.
    rate : numpy.ndarray
        β at each `p`.
    spanning : numpy.ndarray or None
        With ``between``, the chance at each `p` that a cluster joins the two sets.
    s1_se, s2_se, susceptibility_se, s_out_se, s_in_se, spanning_se : numpy.ndarray or None
        The standard error of each curve, from the noise of the runs; ``nan`` after a single run.
    notes : tuple of str
        What was ignored or dropped from the input, where only a few runs showed `spanning` or its failure, and why
        ``device="auto"`` did not use a GPU that it wanted.
    """

    kind: str
    runs: int
    seed: int
    threshold: float
    interval: tuple[float, float]
    p: Floats = field(repr=False)
    s1: Floats = field(repr=False)
    s2: Floats = field(repr=False)
    susceptibility: Floats = field(repr=False)
    onset: float
    onset_interval: tuple[float, float]
    late_peak: bool
    precision_reached: bool | None
    threshold_rate: float = field(repr=False)
    onset_rate: float = field(repr=False)
    rate: Floats = field(repr=False)
    spanning: Floats | None = field(repr=False)
    rate_interval: tuple[float, float] = field(default=(0.0, math.inf), repr=False)
    onset_rate_interval: tuple[float, float] = field(default=(0.0, math.inf), repr=False)
    _is_weighted: bool = field(default=False, repr=False)
    s_out: Floats | None = field(default=None, repr=False)
    s_in: Floats | None = field(default=None, repr=False)
    _mean_cluster: Callable[[], Floats] | None = field(default=None, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    s1_se: Floats | None = field(default=None, repr=False)
    s2_se: Floats | None = field(default=None, repr=False)
    susceptibility_se: Floats | None = field(default=None, repr=False)
    spanning_se: Floats | None = field(default=None, repr=False)
    s_out_se: Floats | None = field(default=None, repr=False)
    s_in_se: Floats | None = field(default=None, repr=False)

    @lazy
    def mean_cluster(self) -> Floats | None:
        return self._mean_cluster() if self._mean_cluster else None

    def plot(self, path: Any = None, *, ax: Any = None) -> Any:
        """Draw S₁, S₂ and the susceptibility against p, save the picture to `path` if given, and return the figure."""
        return draw(self, {}, None, path, ax)


class Axis(NamedTuple):
    """A simulation against p, or against the rate."""

    x: Floats
    threshold: float
    interval: tuple[float, float]
    onset: float
    onset_interval: tuple[float, float]

    @classmethod
    def of(cls, s: Percolation, is_rate: bool) -> "Axis":
        if is_rate:
            return cls(s.rate, s.threshold_rate, s.rate_interval, s.onset_rate, s.onset_rate_interval)
        return cls(s.p, s.threshold, s.interval, s.onset, s.onset_interval)


def draw(result: Percolation, bounds: dict[int, tuple[float, float]], title: str | None, path: Any, ax: Any) -> Any:
    """The picture of a simulation, with a line at each order's bound, which is given as p and as a rate."""
    from gpunbt.percolation._plot import draw_curves  # Matplotlib is slow to load

    is_rate = result._is_weighted and any(p > LOST_DIGITS for p in (result.threshold, result.onset))
    marks = {order: bound[is_rate] for order, bound in bounds.items()}
    return draw_curves(result, Axis.of(result, is_rate), is_rate, marks, title, path, ax)
