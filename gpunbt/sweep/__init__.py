"""Many graphs to one table: tasks, and the store of results."""

from gpunbt.sweep._sweep import run_sweep, sweep
from gpunbt.sweep._table import open_folder
from gpunbt.sweep._tasks import Settings

__all__ = ["Settings", "open_folder", "run_sweep", "sweep"]
