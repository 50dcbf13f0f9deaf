"""Many graphs to one table: tasks, and the store of results."""

from gpunbt.sweep._sweep import run_sweep, sweep
from gpunbt.sweep._tasks import Settings

__all__ = ["Settings", "run_sweep", "sweep"]
