"""The picture of a summary: a panel for each family of points, along what varies within it."""

import json
import math
from typing import Any, NamedTuple

from gpunbt._errors import InputError
from gpunbt._picture import S1_COLOUR, S2_COLOUR, new_figure, picture_format, save, shade
from gpunbt._text import harmless
from gpunbt.sweep import PARAMETERS

_MOST_PANELS = 12
_MOST_NAMES = 40
_LONGEST_NAME = 40
_PARTIAL = "hollow: not every graph"
_MEANS = ("threshold", "simulated", "onset")
_NEEDED = ("graph", "order", "graphs", "parameters", "content_sha256", *_MEANS)
#: Sizes and probabilities that span this factor get a logarithmic axis.
_WIDE_RANGE = 20


class _Panel(NamedTuple):
    title: str
    #: The name of the axis.
    along: str
    #: With their place on it as ``x``.
    rows: Any
    #: The names at 0, 1, …, if the places are no values.
    names: list[str] | None = None


def draw_summary(summary: Any, path: Any) -> Any:
    needed = (*_NEEDED, *(f"{name}{end}" for name in _MEANS for end in ("_se", "_graphs")))
    if missing := [name for name in needed if name not in summary]:
        raise InputError(f"expected a whole summary; this has no column {missing[0]!r}")
    if not len(summary):
        raise InputError("the summary has no rows to draw")
    if path is not None:
        picture_format(path)
    panels = [
        panel._replace(title=", ".join(filter(None, (panel.title, options))))
        for options, rows in _by_options(summary.reset_index(drop=True))
        for panel in _panels(rows)
    ]
    across = min(len(panels), 3)
    down = -(-len(panels) // across)
    figure = new_figure((3 + 4 * across, 1 + 3.7 * down), is_shown=path is None)
    legend: dict[str, Any] = {}
    orders = sorted(summary["order"].dropna().unique())
    for place, panel in enumerate(panels, 1):
        legend |= _draw_panel(figure.add_subplot(down, across, place), panel, orders)
    if _PARTIAL in legend:
        legend[_PARTIAL] = legend.pop(_PARTIAL)  # so that it comes last
    if legend:
        figure.legend(legend.values(), legend.keys(), loc="outside lower center", ncols=5, frameon=False)
    if path is not None:
        save(figure, path)
    return figure


def _by_options(summary: Any) -> list[tuple[str, Any]]:
    """Return the rows of each sweep in a folder, with the options that set it apart."""
    options = {text: json.loads(text) | {"device": None} for text in summary["parameters"].unique()}
    names = sorted({name for each in options.values() for name in each})
    varied = [name for name in names if len({repr(each.get(name)) for each in options.values()}) > 1]
    titles = {text: ", ".join(f"{name} = {each.get(name)}" for name in varied) for text, each in options.items()}
    return list(summary.groupby(summary["parameters"].map(titles), sort=False))


def _panels(summary: Any) -> list[_Panel]:
    """Return panels along the parameter with most values, one for each value of the others; or else one by name."""
    if "model" not in summary or summary["model"].isna().any():
        return [_by_name(summary)]
    panels = []
    for model, rows in summary.groupby("model", sort=False):
        names = [name for name in PARAMETERS if name != "model" and name in rows and rows[name].notna().any()]
        along = max(names, key=lambda name: rows[name].nunique())
        if rows[along].nunique() < 2 or rows[along].isna().any() or rows.duplicated([*names, "order"]).any():
            return [_by_name(summary)]
        others = ["model", *(name for name in names if name != along)]
        for values, part in rows.groupby(others, dropna=False):
            fixed = [f"{name} = {v:g}" for name, v in zip(others[1:], values[1:], strict=True) if not math.isnan(v)]
            panels.append(_Panel(", ".join((model, *fixed)), along, part.assign(x=part[along]).sort_values("x")))
    return panels if len(panels) <= _MOST_PANELS else [_by_name(summary)]


def _by_name(summary: Any) -> _Panel:
    """Return one panel with every point. Names that are all numbers are places on the axis."""
    import pandas

    names, content = summary["graph"].astype(str), summary["content_sha256"].fillna("").astype(str)
    has_versions = content.groupby(names).transform("nunique") > 1
    names = names.where(~has_versions, names + " (" + content.str[:8] + ")")
    values = pandas.to_numeric(names, errors="coerce")
    if values.map(math.isfinite).all() and values.nunique() == names.nunique() > 1:
        return _Panel("", "point", summary.assign(x=values).sort_values("x"))
    places, distinct = pandas.factorize(names)
    return _Panel("", "graph", summary.assign(x=places), list(distinct))


def _draw_panel(ax: Any, panel: _Panel, orders: list[int]) -> dict[str, Any]:
    """Return the legend's entries."""
    points = panel.rows.sort_values(["x", "simulated_graphs"]).drop_duplicates("x", keep="last")
    series = {
        "$S_2$ peak": (points, "simulated", {"color": S1_COLOUR, "marker": "o", "ls": "-"}),
        "onset": (points, "onset", {"color": S2_COLOUR, "marker": "X", "ls": ":"}),
    }
    for k, order in enumerate(orders):
        style = {"color": shade(k, len(orders)), "marker": "s^vD"[k % 4], "ls": "--"}
        series[f"order {order}"] = (panel.rows[panel.rows["order"].isin([order])], "threshold", style)
    legend = {}
    for k, (label, (rows, column, style)) in enumerate(series.items()):
        if rows[column].notna().any():
            line = style if panel.names is None else style | {"ls": "none"}
            errors = rows[f"{column}_se"].fillna(0)
            legend[label] = ax.errorbar(rows["x"], rows[column], errors, ms=5, capsize=2, label=label, **line)
            legend |= _mark_partial(ax, rows, column, style, is_left=k % 2 == 1)
    _label_axes(ax, panel)
    return legend


def _mark_partial(ax: Any, rows: Any, column: str, style: dict[str, Any], is_left: bool) -> dict[str, Any]:
    """Hollow out the means that leave out some graphs of their point, and return the legend's entry for that."""
    partial = rows[rows[column].notna() & (rows[f"{column}_graphs"] < rows["graphs"])]
    if not len(partial):
        return {}
    (marks,) = ax.plot(partial["x"], partial[column], ms=7, mfc="white", zorder=3, **style | {"ls": "none"})
    where = {"xytext": (-7 if is_left else 7, 3), "textcoords": "offset points", "ha": "right" if is_left else "left"}
    for x, y, some, every in partial[["x", column, f"{column}_graphs", "graphs"]].itertuples(index=False):
        ax.annotate(f"{some} of {every}", (x, y), color=style["color"], fontsize=8, **where)
    return {_PARTIAL: marks}


def _label_axes(ax: Any, panel: _Panel) -> None:
    places = panel.rows["x"]
    if panel.names is None:
        ax.margins(x=0.15 if ax.texts else 0.05)  # room for the counts beside the outer points
        if panel.along in ("n", "side", "p", "point") and 0 < _WIDE_RANGE * places.min() <= places.max():
            ax.set_xscale("log")
    elif len(panel.names) <= _MOST_NAMES:
        names = [harmless(name[-_LONGEST_NAME:]) for name in panel.names]
        ax.set_xticks(range(len(names)), names, rotation=30, ha="right", parse_math=False)
        ax.set_xlim(-0.5, len(names) - 0.5)
    ax.set(xlabel=panel.along, ylabel="threshold", ylim=(0, None))
    ax.set_title(harmless(panel.title), parse_math=False)
