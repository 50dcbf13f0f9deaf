"""The result of `attack`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from gpunbt.percolation import Floats


@dataclass(frozen=True, eq=False)
class Attack:
    """The result of `attack`.

    Attributes
    ----------
    by : {"degree", "centrality", "order", "scores"}
    kind : {"site", "bond"}
        Whether nodes or edges were removed.
    runs, seed : int
        One run if nothing was left to chance.
    threshold : float
        The share removed at which mean S₂ peaks, where the giant breaks up; ``nan`` if there never is a second cluster.
    robustness : float
        R, the mean of `s1` over 1 … all removals.
    removed : numpy.ndarray
        The share removed after each step, from 0 to 1.
    s1, s2 : numpy.ndarray
        The mean sizes of the two largest clusters after each step, divided by the original number of nodes.
    order : numpy.ndarray
        The labels, or the pairs of labels, in the order that the first run removed them.
    """

    by: str
    kind: str
    runs: int
    seed: int
    threshold: float
    robustness: float
    removed: Floats = field(repr=False)
    s1: Floats = field(repr=False)
    s2: Floats = field(repr=False)
    order: NDArray[Any] = field(repr=False)
    #: Simulates random failure, for the plot.
    _failure: Callable[[], "Attack"] = field(repr=False)

    def plot(self, path: Any = None, *, ax: Any = None) -> Any:
        """The figure of S₁ and S₂ by the share removed, beside random failure; saved to `path` if given."""
        from gpunbt.attack._plot import draw_attack  # Matplotlib is slow to load

        return draw_attack(self, self._failure(), path, ax)
