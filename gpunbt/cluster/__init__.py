"""Everything that knows Dask: connecting, one graph on many workers, and many tasks. Dask loads at first use."""

from gpunbt.cluster._cluster import Cluster, cluster_of
from gpunbt.cluster._connect import connect
from gpunbt.cluster._sharing import Shared, deaths, sharing
from gpunbt.cluster._tasks import Died, in_flight

__all__ = ["Cluster", "Died", "Shared", "cluster_of", "connect", "deaths", "in_flight", "sharing"]
