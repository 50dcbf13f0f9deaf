"""The picture of one graph's percolation: S₁, S₂ and the susceptibility against p, their peaks, and the bounds."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.ticker import LogLocator, NullFormatter

from gpunbt._picture import S1_COLOUR, S2_COLOUR, canvas

_CHI = "#cc79a7"
_NAMED_ORDERS = 8


def draw_curves(
    result: Any, axis: Any, is_rate: bool, bounds: dict[int, float], title: str | None, path: Any, ax: Any
) -> Any:
    """`result` is a `Percolation`, and `axis` its `Axis`."""
    with canvas(path, ax) as left:
        right = left.twinx()  # S₂ is often a hundredth of S₁
        last = max(axis.x[np.isfinite(axis.x)].max(initial=0), 1)
        top, highest = result.s2.max() or 1, result.susceptibility.max()
        handles = left.plot(axis.x, result.s1, color=S1_COLOUR, lw=2, label="$S_1$ (left)")
        handles += right.plot(axis.x, result.s2, color=S2_COLOUR, lw=2, label="$S_2$ (right)")
        label = f"susceptibility (peak {highest:,.{0 if highest >= 100 else 2}f})"
        handles += right.plot(axis.x, result.susceptibility * (top / (highest or 1)), color=_CHI, lw=2, label=label)
        if not math.isnan(axis.threshold):
            left.axvline(axis.threshold, color=S2_COLOUR, lw=0.8)
            label = f"{'late ' * result.late_peak}$S_2$ peak {axis.threshold:.3g}, 95%"
            handles.append(
                left.axvspan(*np.minimum(axis.interval, last), color=S2_COLOUR, alpha=0.2, lw=0, label=label)
            )
        if not math.isnan(axis.onset):
            right.axvline(axis.onset, color=_CHI, lw=0.8)
            label = f"onset {axis.onset:.3g}, 95%"
            handles.append(
                left.axvspan(*np.minimum(axis.onset_interval, last), color=_CHI, alpha=0.25, lw=0, label=label)
            )
        if result.spanning is not None:
            handles += left.plot(axis.x, result.spanning, color="#0072b2", lw=2, label="spanning chance (left)")
        if result.s_out is not None:
            handles += left.plot(axis.x, result.s_out, color="#0072b2", lw=2, label="$S_{out}$, outbreak size (left)")
            handles += left.plot(
                axis.x, result.s_in, color="#009e73", lw=2, ls="-.", label="$S_{in}$, its chance (left)"
            )
        handles += _draw_bounds(left, bounds)

        marks = [value for value in bounds.values() if value <= 1 or (is_rate and math.isfinite(value))]
        _set_range(left, result, axis, marks)
        left.set_xlabel(r"rate $\beta = -\ln(1 - p)$" if is_rate else "occupation probability $p$")
        shown = axis.x <= left.get_xlim()[1]
        highest = result.s1 if result.s_out is None else np.maximum(result.s_out, result.s_in)
        tallest = highest[shown].max(initial=0) if result.spanning is None else 1
        left.set(ylim=(0, 1.05 * tallest or 1), ylabel="$S_1$, largest cluster / $N$")
        right.set_ylim(0, 1.15 * top)
        right.set_ylabel("$S_2$, second largest cluster / $N$", color=S2_COLOUR)
        heading = f"{result.kind.capitalize()} percolation, {result.runs:,} runs"
        left.set_title(f"{heading}: {title}" if title else heading, parse_math=False)
        right.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=3, frameon=False)
    return left.figure


def _draw_bounds(ax: Any, bounds: dict[int, float]) -> list[Any]:
    handles = []
    for k, (order, value) in enumerate(bounds.items()):
        shade = colormaps["viridis"](0.1 + 0.7 * k / max(len(bounds) - 1, 1))
        label = f"order {order}: " + (f"{value:.3g}" if math.isfinite(value) else "no percolation")
        line = ax.axvline(
            value if math.isfinite(value) else 0,
            color=shade,
            ls="--" if math.isfinite(value) else "none",
            lw=1.3,
            label=label,
        )
        if k < _NAMED_ORDERS - 1 or k == len(bounds) - 1:
            handles.append(line)
    return handles


def _set_range(ax: Any, result: Any, axis: Any, bounds: list[float]) -> None:
    """From before the lowest mark to where both curves have died away; by logarithms if that spans a factor of 8."""
    finite = np.isfinite(axis.x)
    p, curves = axis.x[finite], (result.s2[finite], result.susceptibility[finite])
    marks = [value for value in (*bounds, axis.threshold, axis.onset) if value > 0]
    alive = max(p[curve >= 0.5 * curve.max()].max() for curve in curves)
    end = min(max([1.5 * alive, *(1.2 * value for value in marks)]), p.max()) or 1
    start = max(min(marks, default=0) / 2, p.min())
    if 0 < start < end / 16:
        ax.set_xscale("log")
        ticks = LogLocator(subs=(1, 2, 5) if end < 1000 * start else (1,))
        ax.xaxis.set(major_locator=ticks, major_formatter="{x:g}", minor_formatter=NullFormatter())
    ax.set(xlim=(start if start < end else p.min(), end))
