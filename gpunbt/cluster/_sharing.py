"""Work on one graph by the workers of a Dask client, any of which may die."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

from gpunbt._errors import DeviceError, GpuError
from gpunbt.cluster._cluster import Cluster
from gpunbt.cluster._tasks import Died, TaskLostError, in_flight
from gpunbt.graph import Graph

_MOST_SENDINGS = 4
DIED = "every worker that took this graph died"


def deaths(device: str, what: str = DIED) -> DeviceError:
    """Return the error for a job that kills its workers. It may be the GPU that does, so ``auto`` tries the CPU."""
    return GpuError(what) if device == "cuda" else DeviceError(what)


class Shared:
    """A graph that is sent to the workers when first needed, and again only if all that had it have died."""

    def __init__(self, graph: Graph, cluster: Cluster) -> None:
        self.graph, self.cluster = graph, cluster
        self.future: Any = None

    def map(
        self, device: str, function: Callable[..., Any], items: list[Any], *arguments: Any
    ) -> Iterator[tuple[Any, Any]]:
        """Yield each item with ``function(item, graph, *arguments)``, as they finish."""
        waiting = list(items)
        for _ in range(_MOST_SENDINGS):
            if self.future is None:
                self.cluster.slots(device)  # which waits for a worker
                (self.future,) = self.cluster.client.scatter([self.graph], broadcast=True, hash=False)
            sent = in_flight(self.cluster, device, function, iter(waiting.copy()), self.future, *arguments)
            try:
                with contextlib.closing(sent):
                    for item, result in sent:
                        if isinstance(result, Died):
                            raise deaths(device)
                        waiting.remove(item)
                        yield item, result
                return
            except TaskLostError:
                self.future = None
        raise deaths(device)


_shared: ContextVar[Shared | None] = ContextVar("shared", default=None)


@contextlib.contextmanager
def sharing(graph: Graph, cluster: Cluster) -> Iterator[Shared]:
    """The steps of a job that lie within one of these share one copy."""
    if (shared := _shared.get()) and shared.graph is graph and shared.cluster is cluster:
        yield shared
        return
    token = _shared.set(shared := Shared(graph, cluster))
    try:
        yield shared
    finally:
        _shared.reset(token)
        if shared.future is not None:
            shared.future.release()
