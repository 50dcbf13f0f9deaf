"""Work on one graph by the workers of a Dask client, any of which may die."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextvars import ContextVar
from typing import Any

from gpunbt._errors import DeviceError
from gpunbt.cluster._tasks import on_worker, task_slots
from gpunbt.graph import Graph

_MOST_SENDINGS = 4


class Shared:
    """A graph that is sent to the workers when first needed, and again only if all that had it have died."""

    def __init__(self, graph: Graph, client: Any) -> None:
        self.graph, self.client = graph, client
        self.future: Any = None

    def map(self, function: Callable[..., Any], items: list[Any], *arguments: Any) -> Iterator[tuple[Any, Any]]:
        """Each item with ``function(graph, item, *arguments)``, as they finish."""
        from distributed import KilledWorker, as_completed

        client = self.client
        for _ in range(_MOST_SENDINGS):
            if self.future is None:
                task_slots(client)
                (self.future,) = client.scatter([self.graph], broadcast=True, hash=False)
            waiting = {client.submit(on_worker, function, self.future, x, *arguments, pure=False): x for x in items}
            try:
                for future in as_completed(list(waiting), loop=client.loop):
                    result = future.result()
                    yield waiting.pop(future), result
                return
            except CancelledError:
                items, self.future = list(waiting.values()), None
            except KilledWorker:
                break
            finally:
                client.cancel(list(waiting))
        raise DeviceError("every worker that took this graph died")


_shared: ContextVar[Shared | None] = ContextVar("shared", default=None)


@contextlib.contextmanager
def sharing(graph: Graph, client: Any) -> Iterator[Shared]:
    """The steps of a job that lie within one of these share one copy."""
    if (shared := _shared.get()) and shared.graph is graph and shared.client is client:
        yield shared
        return
    task_slots(client)
    token = _shared.set(shared := Shared(graph, client))
    try:
        yield shared
    finally:
        _shared.reset(token)
        if shared.future is not None:
            shared.future.release()
