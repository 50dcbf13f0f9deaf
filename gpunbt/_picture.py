"""Where a picture is drawn, and how it is saved."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from gpunbt._errors import InputError
from gpunbt._output import check_writable, replacing

S1_COLOUR, S2_COLOUR = "#222222", "#d55e00"


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that a file's suffix asks for, once the file is known to be writable."""
    suffix = Path(path).suffix[1:].lower() or "png"
    if suffix not in FigureCanvasBase.get_supported_filetypes() or suffix == "pgf":  # pgf needs LaTeX
        raise InputError(f"cannot draw {path}: use .png, .pdf or .svg")
    check_writable(path)
    return suffix


@contextlib.contextmanager
def canvas(path: Any, ax: Any) -> Iterator[Any]:
    """The user's axes or new ones, which are saved afterwards if there is a path."""
    suffix = None if path is None else picture_format(path)
    if ax is None and path is None:
        from matplotlib import pyplot  # so that notebooks and show() find the figure

        ax = pyplot.figure(figsize=(8, 5), layout="constrained").add_subplot()
    elif ax is None:
        ax = Figure(figsize=(8, 5), layout="constrained").add_subplot()
    yield ax
    if path is not None:
        with replacing(path) as file:
            ax.figure.savefig(file, format=suffix, dpi=130)
