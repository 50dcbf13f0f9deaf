"""Many graphs to one table: their sources, tasks, and the store of results."""

from gpunbt.sweep._columns import PARAMETERS
from gpunbt.sweep._entries import Expansion, entries_of
from gpunbt.sweep._grids import Draw, draws, parameters_of, point_of
from gpunbt.sweep._keys import generation, without_device
from gpunbt.sweep._saved import open_folder, read_csv, write_csv
from gpunbt.sweep._sources import Opener
from gpunbt.sweep._sweep import reading_options, run_sweep, sweep
from gpunbt.sweep._tasks import Settings

__all__ = [
    "PARAMETERS",
    "Draw",
    "Expansion",
    "Opener",
    "Settings",
    "draws",
    "entries_of",
    "generation",
    "open_folder",
    "parameters_of",
    "point_of",
    "read_csv",
    "reading_options",
    "run_sweep",
    "sweep",
    "without_device",
    "write_csv",
]
