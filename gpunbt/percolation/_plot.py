"""The picture of one graph's percolation: S₁, S₂ and the susceptibility against p, their peaks, and the bounds."""

import math
from typing import Any

from matplotlib import colormaps
from matplotlib.ticker import LogLocator, NullFormatter

from gpunbt._picture import canvas

_S1, _S2, _CHI = "#222222", "#d55e00", "#cc79a7"
_NAMED_ORDERS = 8


def draw_curves(result: Any, bounds: dict[int, float], title: str | None, path: Any, ax: Any) -> Any:
    """`result` is a `Percolation`."""
    with canvas(path, ax) as left:
        right = left.twinx()  # S₂ is often a hundredth of S₁
        top, highest = result.s2.max() or 1, result.susceptibility.max()
        handles = left.plot(result.p, result.s1, color=_S1, lw=2, label="$S_1$ (left)")
        handles += right.plot(result.p, result.s2, color=_S2, lw=2, label="$S_2$ (right)")
        label = f"susceptibility (peak {highest:,.{0 if highest >= 100 else 2}f})"
        handles += right.plot(result.p, result.susceptibility * (top / (highest or 1)), color=_CHI, lw=2, label=label)
        if not math.isnan(result.threshold):
            left.axvline(result.threshold, color=_S2, lw=0.8)
            label = f"{'late ' * result.late_peak}$S_2$ peak {result.threshold:.3g}, 95%"
            handles.append(left.axvspan(*result.interval, color=_S2, alpha=0.2, lw=0, label=label))
        if not math.isnan(result.onset):
            right.axvline(result.onset, color=_CHI, lw=0.8)
            label = f"onset {result.onset:.3g}, 95%"
            handles.append(left.axvspan(*result.onset_interval, color=_CHI, alpha=0.25, lw=0, label=label))
        if result.spanning is not None:
            handles += left.plot(result.p, result.spanning, color="#0072b2", lw=2, label="spanning chance (left)")
        handles += _draw_bounds(left, bounds)

        _set_range(left, result, [value for value in bounds.values() if value <= 1])
        shown = result.p <= left.get_xlim()[1]
        tallest = result.s1[shown].max(initial=0) if result.spanning is None else 1
        left.set(ylim=(0, 1.05 * tallest or 1), ylabel="$S_1$, largest cluster / $N$")
        right.set_ylim(0, 1.15 * top)
        right.set_ylabel("$S_2$, second largest cluster / $N$", color=_S2)
        heading = f"{result.kind.capitalize()} percolation, {result.runs:,} runs"
        left.set_title(f"{heading}: {title}" if title else heading, parse_math=False)
        right.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=3, frameon=False)
    return left.figure


def _draw_bounds(ax: Any, bounds: dict[int, float]) -> list[Any]:
    handles = []
    for k, (order, value) in enumerate(bounds.items()):
        shade = colormaps["viridis"](0.1 + 0.7 * k / max(len(bounds) - 1, 1))
        label = f"order {order}: " + (f"{value:.3g}" if math.isfinite(value) else "no percolation")
        line = ax.axvline(min(value, 2), color=shade, ls="--" if math.isfinite(value) else "none", lw=1.3, label=label)
        if k < _NAMED_ORDERS - 1 or k == len(bounds) - 1:
            handles.append(line)
    return handles


def _set_range(ax: Any, result: Any, bounds: list[float]) -> None:
    """From before the lowest mark to where both curves have died away; by logarithms if that spans a factor of 8."""
    p, curves = result.p, (result.s2, result.susceptibility)
    marks = [value for value in (*bounds, result.threshold, result.onset) if value > 0]
    alive = max(p[curve >= 0.5 * curve.max()].max() for curve in curves)
    end = min(max([1.5 * alive, *(1.2 * value for value in marks)]), p.max()) or 1
    start = max(min(marks, default=0) / 2, p.min())
    if 0 < start < end / 16:
        ax.set_xscale("log")
        ticks = LogLocator(subs=(1, 2, 5) if end < 1000 * start else (1,))
        ax.xaxis.set(major_locator=ticks, major_formatter="{x:g}", minor_formatter=NullFormatter())
    ax.set(xlim=(start if start < end else p.min(), end), xlabel="occupation probability $p$")


def draw_attack(attack: Any, failure: Any, path: Any, ax: Any) -> Any:
    """Both are an `Attack`."""
    with canvas(path, ax) as left:
        right, handles = left.twinx(), []
        name = "given order" if attack.by == "order" else f"by {attack.by}"
        for result, label, style in ((attack, name, "-"), (failure, "random failure", ":")):
            text = f"$S_1$, {label}: R = {result.robustness:.3f}"
            handles += left.plot(result.removed, result.s1, color=_S1, lw=2, ls=style, label=text)
            text = f"$S_2$, {label}" + f": breaks up at {result.threshold:.3g}" * (not math.isnan(result.threshold))
            handles += right.plot(result.removed, result.s2, color=_S2, lw=1.5, ls=style, label=text)
        items = "nodes" if attack.kind == "site" else "edges"
        left.set(xlim=(0, 1), ylim=(0, 1.02), xlabel=f"share of {items} removed", ylabel="$S_1$, largest cluster / $N$")
        right.set_ylim(0, 1.15 * max(attack.s2.max(), failure.s2.max()) or 1)
        right.set_ylabel("$S_2$, second largest cluster / $N$", color=_S2)
        left.set_title(f"Attack on {len(attack.order):,} {items}")
        right.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, frameon=False)
    return left.figure
