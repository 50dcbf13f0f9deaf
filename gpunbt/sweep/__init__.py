"""Many graphs to one table: tasks, Dask, and the store of results."""

from gpunbt.sweep._cluster import connect
from gpunbt.sweep._sweep import sweep

__all__ = ["connect", "sweep"]
