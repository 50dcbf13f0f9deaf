"""Many graphs to one table: tasks, and the store of results."""

from gpunbt.sweep._columns import PARAMETERS
from gpunbt.sweep._grids import Draw, parameters_of, point_of
from gpunbt.sweep._keys import generation, with_device
from gpunbt.sweep._sweep import reading_options, run_sweep, sweep
from gpunbt.sweep._table import open_folder
from gpunbt.sweep._tasks import Settings, expand

__all__ = [
    "PARAMETERS",
    "Draw",
    "Settings",
    "expand",
    "generation",
    "open_folder",
    "parameters_of",
    "point_of",
    "reading_options",
    "run_sweep",
    "sweep",
    "with_device",
]
