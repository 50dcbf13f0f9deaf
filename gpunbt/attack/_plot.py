"""The picture of an attack, beside random failure."""

import math
from typing import Any

from gpunbt._picture import S1_COLOUR, S2_COLOUR, band, canvas

_STYLES = {"recomputed degree": "--", "random failure": ":"}
#: Matplotlib thins out a long line by itself, but not a band.
_BAND_POINTS = 2000


def draw_attack(attack: Any, beside: dict[str, Any], path: Any, ax: Any) -> Any:
    """Each is an `Attack`."""
    with canvas(path, ax) as left:
        right, handles = left.twinx(), []
        name = "given order" if attack.by == "order" else f"by {attack.by}"
        shown = {name: attack, **dict(reversed(beside.items()))}
        for label, result in shown.items():
            style = _STYLES.get(label, "-")
            if result.s1_se is not None:
                at = slice(None, None, max(len(result.removed) // _BAND_POINTS, 1))
                band(left, result.removed[at], result.s1[at], result.s1_se[at], S1_COLOUR)
                band(right, result.removed[at], result.s2[at], result.s2_se[at], S2_COLOUR)
            text = f"$S_1$, {label}: R = {result.robustness:.3f}"
            handles += left.plot(result.removed, result.s1, color=S1_COLOUR, lw=2, ls=style, label=text)
            text = f"$S_2$, {label}" + f": breaks up at {result.threshold:.3g}" * (not math.isnan(result.threshold))
            handles += right.plot(result.removed, result.s2, color=S2_COLOUR, lw=1.5, ls=style, label=text)
        items = "nodes" if attack.kind == "site" else "edges"
        left.set(xlim=(0, 1), ylim=(0, 1.02), xlabel=f"share of {items} removed", ylabel="$S_1$, largest cluster / $N$")
        right.set_ylim(0, 1.15 * max(result.s2.max() for result in shown.values()) or 1)
        right.set_ylabel("$S_2$, second largest cluster / $N$", color=S2_COLOUR)
        left.set_title(f"Attack on {len(attack.order):,} {items}")
        right.legend(
            handles=handles[::2] + handles[1::2],
            loc="upper center",
            bbox_to_anchor=(0.5, -0.14),
            ncols=2,
            frameon=False,
        )
    return left.figure
