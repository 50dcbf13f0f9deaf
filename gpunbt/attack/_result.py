"""The result of `attack`."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt.percolation import Floats


@dataclass(frozen=True, eq=False)
class Attack:
    """The result of `attack`.

    Attributes
    ----------
    by : {"degree", "centrality", "search", "order", "scores"}
    kind : {"site", "bond"}
        Whether nodes or edges were removed.
    runs, seed : int
        One run if nothing was left to chance. For a search, its starts.
    threshold : float
        The share removed at which mean S₂ peaks, where the giant breaks up; ``nan`` if there never is a second cluster.
    robustness : float
        R, the mean of `s1` over 1 … all removals.
    removed : numpy.ndarray
        The share removed after each step, from 0 to 1.
    s1, s2 : numpy.ndarray
        The mean sizes of the two largest clusters after each step, divided by the original number of nodes.
    s1_se, s2_se, robustness_se
        The standard errors, from the ties that the runs draw; 0 if nothing was left to chance, and otherwise ``nan``
        after a single run.
    order : numpy.ndarray
        The labels, or the pairs of labels, in the order that the first run removed them.
    notes : tuple of str
        What was ignored or dropped from the input, and why ``device="auto"`` did not use a GPU that it wanted.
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
    #: The attacks that the plot shows beside it.
    _beside: dict[str, Callable[[], "Attack"]] = field(repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    s1_se: Floats | None = field(default=None, repr=False)
    s2_se: Floats | None = field(default=None, repr=False)
    robustness_se: float = math.nan

    def removals(self, share: float) -> int | None:
        """The number of removals after which no cluster holds this share of the nodes, going by `s1`.

        It is None if even a lone node holds that share, and only edges are removed.
        """
        if isinstance(share, bool) or not isinstance(share, numbers.Real) or not 0 < share <= 1:
            raise InputError(f"share must be a share of the nodes, above 0 and at most 1; got {share!r}")
        return int((self.s1 < share).argmax()) if self.s1[-1] < share else None

    def plot(self, path: Any = None, *, ax: Any = None) -> Any:
        """The figure of S₁ and S₂ by the share removed; saved to `path` if given.

        Beside them stands random failure, and for a search recomputed degree as well.
        """
        from gpunbt.attack._plot import draw_attack  # Matplotlib is slow to load

        return draw_attack(self, {name: make() for name, make in self._beside.items()}, path, ax)
