"""Where a picture is drawn, and how it is saved."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from gpunbt._errors import InputError
from gpunbt._output import check_writable, replacing

S1_COLOUR, S2_COLOUR = "#222222", "#d55e00"
_NO_DATE: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's suffix asks for, once the file is known to be writable."""
    suffix = Path(path).suffix[1:].lower() or "png"
    if suffix not in FigureCanvasBase.get_supported_filetypes() or suffix == "pgf":  # pgf needs LaTeX
        raise InputError(f"cannot draw {path}: use .png, .pdf or .svg")
    check_writable(path)
    return suffix


def shade(position: int, count: int) -> Any:
    """Return the colour of one of several orders or sizes."""
    return matplotlib.colormaps["viridis"](0.1 + 0.7 * position / max(count - 1, 1))


def band(ax: Any, x: Any, mean: Any, error: Any, colour: str) -> None:
    """Shade two standard errors to each side of a curve."""
    ax.fill_between(x, mean - 2 * error, mean + 2 * error, color=colour, alpha=0.25, lw=0)


def new_figure(size: tuple[float, float], is_shown: bool) -> Figure:
    """Return an empty figure. One that is to be shown is pyplot's, so that notebooks and ``show()`` find it."""
    if not is_shown:
        return Figure(figsize=size, layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained")


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write the figure without a date or random names, so that the same picture is the same file."""
    suffix = picture_format(path)
    metadata = {"metadata": _NO_DATE[suffix]} if suffix in _NO_DATE else {}
    with matplotlib.rc_context({"svg.hashsalt": "gpunbt"}), replacing(path) as file:
        figure.savefig(file, format=suffix, dpi=130, **metadata)


@contextlib.contextmanager
def canvas(path: Any, ax: Any) -> Iterator[Any]:
    """The user's axes or new ones, which are saved afterwards if there is a path."""
    if path is not None:
        picture_format(path)
    if ax is None:
        ax = new_figure((8, 5), is_shown=path is None).add_subplot()
    yield ax
    if path is not None:
        save(ax.figure, path)
