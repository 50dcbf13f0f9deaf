"""The result of `percolate`."""

from dataclasses import dataclass, field
from typing import Any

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
    threshold_rate, onset_rate : float
        β = −ln(1 − p) at the two peaks. It keeps its digits where tiny weights put p next to 1.
    p : numpy.ndarray
        Occupation probabilities.
    s1, s2 : numpy.ndarray
        The mean sizes of the two largest clusters at each `p`, divided by the number of nodes.
    susceptibility : numpy.ndarray
        The variance of the largest cluster's size over its mean, in nodes.
    rate : numpy.ndarray
        β at each `p`.
    spanning : numpy.ndarray or None
        With ``between``, the chance at each `p` that a cluster joins the two sets.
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

    def plot(self, path: Any = None, *, ax: Any = None) -> Any:
        """Draw S₁, S₂ and the susceptibility against p, save the picture to `path` if given, and return the figure."""
        return draw(self, {}, None, path, ax)


def draw(result: Percolation, bounds: dict[int, float], title: str | None, path: Any, ax: Any) -> Any:
    """The picture of a simulation, with a line at each order's bound."""
    from gpunbt.percolation._plot import draw_curves  # Matplotlib is slow to load

    return draw_curves(result, bounds, title, path, ax)
