"""The pictures of a summary and of a scaling."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from gpunbt._picture import S1_COLOUR, S2_COLOUR, canvas
from gpunbt.sweep import PARAMETERS

_MOST_PANELS, _MOST_NAMES = 12, 40


def _shade(position: int, count: int) -> Any:
    return colormaps["viridis"](0.1 + 0.7 * position / max(count - 1, 1))


def draw_summary(summary: Any, path: Any) -> Any:
    panels = _panels(summary)
    across = min(len(panels), 3)
    down = -(-len(panels) // across)
    figure = Figure(figsize=(3 + 4 * across, 1 + 3.7 * down), layout="constrained")
    for place, (title, x, rows) in enumerate(panels, 1):
        _draw_panel(ax := figure.add_subplot(down, across, place), title, x, rows)
    with canvas(path, ax):
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    return figure


def _panels(summary: Any) -> list[tuple[str, str, Any]]:
    """Each with its title, its x and its rows. x is the parameter with most values; the others make panels."""
    panels, by_name = [], [("", "graph", summary)]
    if "model" not in summary or summary["model"].isna().any():
        return by_name
    for model, rows in summary.groupby("model", sort=False):
        names = [name for name in PARAMETERS if name != "model" and name in rows and rows[name].notna().any()]
        x = max(names, key=lambda name: rows[name].nunique())
        if rows[x].nunique() < 2 or rows[x].isna().any():
            return by_name
        others = ["model", *(name for name in names if name != x)]
        for values, part in rows.groupby(others, dropna=False):
            fixed = (
                f"{name} = {value:g}" for name, value in zip(others[1:], values[1:], strict=True) if value == value
            )
            panels.append((", ".join((model, *fixed)), x, part.sort_values(x)))
    return panels if len(panels) <= _MOST_PANELS else by_name


def _draw_panel(ax: Any, title: str, x: str, rows: Any) -> None:
    is_named, points = x == "graph", rows.drop_duplicates("graph")
    place = {
        name: k if is_named else value for k, (name, value) in enumerate(zip(points["graph"], points[x], strict=True))
    }

    def draw(part: Any, column: str, label: str, **style: Any) -> None:
        if part[column].notna().any():
            line = {"ls": "none" if is_named else style.pop("ls", "-"), "ms": 5, "capsize": 2, "label": label}
            ax.errorbar(part["graph"].map(place), part[column], part[f"{column}_se"].fillna(0), **style | line)

    draw(points, "simulated", "$S_2$ peak", color=S1_COLOUR, marker="o")
    draw(points, "onset", "onset", color=S2_COLOUR, marker="x", ls=":")
    for k, (order, part) in enumerate(orders := rows.groupby("order")):
        draw(part, "threshold", f"order {order}", color=_shade(k, orders.ngroups), marker="s^vD"[k % 4], ls="--")
    if is_named and len(place) <= _MOST_NAMES:
        ax.set_xticks(range(len(place)), [name[-40:] for name in place], rotation=30, ha="right", parse_math=False)
    elif not is_named and 0 < 20 * min(place.values()) <= max(place.values()) and x in ("n", "side", "p"):
        ax.set_xscale("log")
    ax.set(xlabel=x, ylabel="threshold", title=title, ylim=(0, None))


def draw_scaling(result: Any, path: Any, ax: Any) -> Any:
    """`result` is a `Scaling`."""
    with canvas(path, ax) as axes:
        p, found = result.p, [at for at in result.crossings if not math.isnan(at)]
        for k, (nodes, ratio) in enumerate(zip(result.table["nodes"], result.ratios, strict=True)):
            axes.plot(p, ratio, color=_shade(k, len(result.ratios)), lw=2, label=f"{nodes:,.0f} nodes")
        if found:
            heights = [np.interp(at, p, ratio) for at, ratio in zip(result.crossings, result.ratios, strict=False)]
            axes.plot(result.crossings, heights, "o", color=S2_COLOUR, mfc="none", ms=9, label="crossings")
            fallen = p[(p > max(found)) & (result.ratios[-1] < 0.1 * np.nanmin(heights))]
            margin = 1.5 * (fallen.min(initial=1) - max(found))
            axes.set_xlim(max(min(found) - margin, 0), min(max(found) + margin, 1))
            axes.axvspan(*result.interval, color=S2_COLOUR, alpha=0.15, lw=0, label="interval")
        outcome = "no crossing" if math.isnan(result.threshold) else f"{result.threshold:.4g}"
        outcome += ", not settled" * (bool(found) and not result.settled)
        axes.set(xlabel="occupation probability $p$", ylabel="$S_2 / S_1$", ylim=(0, 1.02))
        axes.set_title(f"{result.kind.capitalize()} threshold of the infinite network: {outcome}")
        axes.legend(frameon=False)
    return axes.figure
