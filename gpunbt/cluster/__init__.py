"""Everything that knows Dask: connecting, one graph on many workers, and many tasks. Dask loads at first use."""

from gpunbt.cluster._connect import connect
from gpunbt.cluster._sharing import Shared, sharing
from gpunbt.cluster._tasks import has_gpus, in_flight, task_slots, workers

__all__ = ["Shared", "connect", "has_gpus", "in_flight", "sharing", "task_slots", "workers"]
