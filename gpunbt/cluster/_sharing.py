"""Work on one graph by the workers of a Dask client, any of which may die."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

from gpunbt._errors import DeviceError, GpuError
from gpunbt.cluster._cluster import Cluster
from gpunbt.cluster._scheduler import TaskLostError
from gpunbt.cluster._tasks import Died, in_flight
from gpunbt.cluster._worker import sealed
from gpunbt.graph import Graph

_MOST_SENDINGS = 4
_DIED = "every worker that took this graph died"


def deaths(device: str, what: str = _DIED) -> DeviceError:
    """Return the error for a job that kills its workers. It may be the GPU that does, so ``auto`` tries the CPU."""
    return GpuError(what) if device == "cuda" else DeviceError(f"{what}, most likely for lack of memory")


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
            try:
                sent = in_flight(self.cluster, device, function, iter(waiting.copy()), *arguments, graph=self._sent())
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

    def _sent(self) -> Any:
        """Return the future of the graph on the workers. Its labels stay here."""
        if self.future is None:
            self.cluster.roster.threads(is_fresh=True)  # which waits for a worker
            scatter = self.cluster.client.scatter
            (self.future,) = self.cluster.scheduler.call(scatter, [sealed(self.graph)], broadcast=True, hash=False)
        return self.future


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
