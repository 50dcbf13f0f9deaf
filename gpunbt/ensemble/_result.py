"""The result of `scaling`."""

import math
from dataclasses import dataclass, field
from typing import Any

from gpunbt.percolation import Floats


@dataclass(frozen=True, eq=False)
class Scaling:
    """The result of `scaling`.

    Attributes
    ----------
    kind, runs, seed
        As given.
    threshold : float
        Where the curves of the two largest sizes cross; ``nan`` if they do not.
    interval : (float, float)
        For the infinite network. It covers the noise, at 95%, and the drift between crossings.
    settled : bool
        False if the crossings still move, are too noisy to tell, or do not exist. Then do not quote the threshold.
    crossings : tuple of float
        Of each size with the next; ``nan`` where there is none.
    reason : str
        In plain words: whether they have settled, which way they move, or why there is none.
    table : pandas.DataFrame
        A row for each size: its ``graphs``, their mean ``nodes`` and ``edges``, the bounds ``order_0``, ``order_1``, …,
        the peak of S₂ as ``simulated``, and the ``onset``.
    notes : tuple of str
    p : numpy.ndarray
        Occupation probabilities.
    ratios : numpy.ndarray
        Mean S₂ over mean S₁, for each size at each `p`.
    """

    kind: str
    runs: int
    seed: int
    threshold: float
    interval: tuple[float, float]
    settled: bool
    crossings: tuple[float, ...]
    reason: str
    table: Any = field(repr=False)
    notes: tuple[str, ...]
    p: Floats = field(repr=False)
    ratios: Floats = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """As plain JSON values, as ``gpunbt scaling --json`` prints it. What is missing or infinite is None."""
        names = ("kind", "runs", "seed", "threshold", "interval", "settled", "crossings", "reason", "notes")
        return _plain({name: getattr(self, name) for name in names} | {"table": self.table.to_dict("records")})

    def plot(self, path: Any = None, *, ax: Any = None) -> Any:
        """Draw S₂/S₁ for each size about the crossings, save the picture to `path` if given, and return the figure."""
        from gpunbt.ensemble._scaling_plot import draw_scaling  # Matplotlib is slow to load

        return draw_scaling(self, path, ax)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value
