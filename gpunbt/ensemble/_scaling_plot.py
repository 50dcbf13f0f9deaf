"""The picture of a scaling."""

import math
from typing import Any

import numpy as np

from gpunbt._picture import S2_COLOUR, canvas, shade


def draw_scaling(result: Any, path: Any, ax: Any) -> Any:
    """`result` is a `Scaling`."""
    with canvas(path, ax) as axes:
        p, found = result.p, [at for at in result.crossings if not math.isnan(at)]
        for k, (nodes, ratio) in enumerate(zip(result.table["nodes"], result.ratios, strict=True)):
            axes.plot(p, ratio, color=shade(k, len(result.ratios)), lw=2, label=f"{nodes:,.0f} nodes")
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
