"""Talking to a scheduler, which may die at any moment."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, wait
from typing import Any, TypeVar

from gpunbt._errors import DeviceError, GpunbtError, InputError
from gpunbt._progress import in_background
from gpunbt._wording import option

T = TypeVar("T")
#: How often a wait for the scheduler looks at whether it is still there.
_SECONDS_BETWEEN_LOOKS = 0.2


class TaskLostError(DeviceError):
    """The scheduler is still there, but has lost a task or its data, as when every worker that held it has died."""


class Scheduler:
    """A client's scheduler. Dask tries to reconnect for half a minute, but by then the tasks have been lost anyway."""

    def __init__(self, client: Any) -> None:
        if not hasattr(client, "submit") or not hasattr(client, "nthreads"):
            raise InputError(f"client must be a dask.distributed.Client, got a {type(client).__name__}")
        if client.scheduler is None:
            raise DeviceError("the Dask client is closed")
        self.client = client
        self.address: str = client.scheduler.address

    def call(self, function: Callable[..., T], *arguments: Any, **keywords: Any) -> T:
        """Return the result of a blocking call of the client, unless the scheduler is lost first."""
        with self.reporting_loss():
            answer = in_background(lambda: function(*arguments, **keywords))
            while not wait([answer], _SECONDS_BETWEEN_LOOKS).done:
                self.require_alive()
            return answer.result()

    @contextlib.contextmanager
    def reporting_loss(self) -> Iterator[None]:
        """Within this block, whatever Dask raises for a lost scheduler or a lost task becomes one of our errors."""
        self.require_alive()
        try:
            yield
        except GpunbtError:
            raise
        except Exception as error:
            self.require_alive()
            if isinstance(error, CancelledError | OSError):
                cause = " ".join(str(error).split())
                raise TaskLostError(f"the cluster at {self.address} lost a task ({cause}); {_resuming()}") from error
            raise

    def require_alive(self) -> None:
        stream = self.client.scheduler_comm
        if self.client.status != "running" or stream is None or stream.closed():
            raise DeviceError(f"the Dask scheduler at {self.address} was lost; {_resuming()}") from None


def _resuming() -> str:
    return f"a sweep with {option('out')} resumes where it stopped"
