"""The picture of one graph's percolation: S₁, S₂ and the susceptibility against p, their peaks, and the bounds."""

import math
from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator, NullFormatter

from gpunbt._picture import S1_COLOUR, S2_COLOUR, band, canvas, shade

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

        def curve(on: Any, name: str, colour: str, label: str, scale: float = 1, ls: str = "-") -> list[Any]:
            mean, error = getattr(result, name), getattr(result, f"{name}_se")
            if mean is None:
                return []
            if error is not None:
                band(on, axis.x, scale * mean, scale * error, colour)
            return on.plot(axis.x, scale * mean, color=colour, lw=2, ls=ls, label=label)

        handles = curve(left, "s1", S1_COLOUR, "$S_1$ (left)") + curve(right, "s2", S2_COLOUR, "$S_2$ (right)")
        label = f"susceptibility (peak {highest:,.{0 if highest >= 100 else 2}f})"
        handles += curve(right, "susceptibility", _CHI, label, scale=top / (highest or 1))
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
        handles += curve(left, "spanning", "#0072b2", "spanning chance (left)")
        handles += curve(left, "s_out", "#0072b2", "$S_{out}$, outbreak size (left)")
        handles += curve(left, "s_in", "#009e73", "$S_{in}$, its chance (left)", ls="-.")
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
        label = f"order {order}: " + (f"{value:.3g}" if math.isfinite(value) else "no percolation")
        line = ax.axvline(
            value if math.isfinite(value) else 0,
            color=shade(k, len(bounds)),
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
