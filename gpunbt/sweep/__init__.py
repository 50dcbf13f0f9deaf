"""Many graphs to one table: tasks, Dask, and the store of results."""

from gpunbt.sweep._cluster import connect
from gpunbt.sweep._sweep import run_sweep, sweep
from gpunbt.sweep._tasks import Settings

__all__ = ["Settings", "connect", "run_sweep", "sweep"]
