"""The picture of one graph's percolation: S₁ and S₂ against p, the bounds, and the simulated interval."""

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from matplotlib import colormaps
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from gpunbt._errors import InputError
from gpunbt._output import check_writable, replacing

if TYPE_CHECKING:
    from gpunbt.percolation import Percolation

_S1, _S2 = "#222222", "#d55e00"
_NAMED_ORDERS = 8


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's suffix asks for, once the file is known to be writable."""
    suffix = Path(path).suffix[1:].lower() or "png"
    if suffix not in FigureCanvasBase.get_supported_filetypes() or suffix == "pgf":  # pgf needs LaTeX
        raise InputError(f"cannot draw {path}: use .png, .pdf or .svg")
    check_writable(path)
    return suffix


def draw(curves: "Percolation | None", bounds: dict[int, float], title: str | None, path: Any, ax: Any) -> Any:
    if curves is None:
        raise InputError("a plot needs a simulation, and runs is 0")
    suffix = None if path is None else picture_format(path)
    if ax is None and path is None:
        from matplotlib import pyplot  # so that notebooks and show() find the figure

        ax = pyplot.figure(figsize=(8, 4.8), layout="constrained").add_subplot()
    elif ax is None:
        ax = Figure(figsize=(8, 4.8), layout="constrained").add_subplot()

    second = ax.twinx()  # S₂ is often a hundredth of S₁
    handles = ax.plot(curves.p, curves.s1, color=_S1, lw=2, label="$S_1$ (left)")
    handles += second.plot(curves.p, curves.s2, color=_S2, lw=2, label="$S_2$ (right)")
    if not math.isnan(curves.threshold):
        ax.axvline(curves.threshold, color=_S2, lw=0.8)
        label = f"simulated {curves.threshold:.3g}, 95% interval"
        handles.append(ax.axvspan(*curves.interval, color=_S2, alpha=0.2, lw=0, label=label))
    for k, (order, value) in enumerate(bounds.items()):
        shade = colormaps["viridis"](0.1 + 0.7 * k / max(len(bounds) - 1, 1))
        label = f"order {order}: " + (f"{value:.3g}" if math.isfinite(value) else "no percolation")
        line = ax.axvline(min(value, 2), color=shade, ls="--" if math.isfinite(value) else "none", lw=1.3, label=label)
        if k < _NAMED_ORDERS - 1 or k == len(bounds) - 1:
            handles.append(line)

    # Social networks percolate at a few percent, so the axis ends where S₂ has died away.
    alive = curves.p[curves.s2 >= 0.5 * curves.s2.max()].max()
    right = max([1.5 * alive, *(1.2 * value for value in bounds.values() if value <= 1)])
    ax.set(xlim=(curves.p.min(), min(right, curves.p.max()) or 1), xlabel="occupation probability $p$")
    shown = curves.p <= ax.get_xlim()[1]
    ax.set(ylim=(0, 1.05 * curves.s1[shown].max() or 1), ylabel="$S_1$, largest cluster / $N$")
    second.set_ylim(0, 1.15 * curves.s2.max() or 1)
    second.set_ylabel("$S_2$, second largest cluster / $N$", color=_S2)
    heading = f"{curves.kind.capitalize()} percolation, {curves.runs:,} runs"
    ax.set_title(f"{heading}: {title}" if title else heading, parse_math=False)
    second.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=3, frameon=False)
    if path is not None:
        with replacing(path) as file:
            ax.figure.savefig(file, format=suffix, dpi=130)
    return ax.figure
