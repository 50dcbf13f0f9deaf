"""Where a job runs, and how it goes on with the CPU when ``auto`` chose a GPU that then fails it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from gpunbt._errors import GpuError, GpunbtError, MemoryLimitError, NoGpuError
from gpunbt.backend._base import Backend
from gpunbt.backend._current import CPU, select, using

T = TypeVar("T")
#: What makes ``auto`` leave a GPU.
AUTO_SURVIVES = (GpuError, MemoryLimitError)


@dataclass
class Placement:
    """`choose` makes one for each job, and all the job's steps read it."""

    #: ``"cpu"`` or ``"cuda"``: here, or on the cluster's workers if there is one.
    device: str
    #: The errors after which the job goes on with the CPU.
    survives: tuple[type[GpunbtError], ...] = ()
    #: Why a GPU was not used, or not to the end.
    notes: list[str] = field(default_factory=list)
    #: A `gpunbt.cluster.Cluster`, or None.
    cluster: Any = None

    @property
    def backend(self) -> Backend:
        """That of this process. The driver of a cluster leaves every GPU to the workers."""
        return select(self.device) if self.cluster is None else CPU

    @property
    def may_leave_gpu(self) -> bool:
        """Whether ``auto`` chose the GPU, and the user did not."""
        return bool(self.survives)

    def without_cluster(self) -> "Placement":
        """Return the placement of what this process does for the job later on, when the cluster may be gone."""
        return self if self.cluster is None else Placement("cpu")

    def for_part(self) -> "Placement":
        """Return a placement for a part of the job that one process does.

        A part that does not fit leaves the GPU by itself. A GPU that fails is the whole job's concern.
        """
        return Placement(self.device, tuple(error for error in self.survives if error is not GpuError))

    def run(self, step: Callable[[], T]) -> T:
        """Return ``step()``. If the GPU fails it in a way that the job survives, it is called again, for the CPU."""
        try:
            with using(self.backend.name):
                return step()
        except self.survives as error:
            if self.device == "cpu":
                raise
            notes = notes_on(error)
        self.device = "cpu"
        self.notes += notes
        with using("cpu"):
            return step()


def notes_on(error: GpunbtError) -> list[str]:
    """Return what tells the user why ``auto`` took the CPU; nothing, if the machine has no GPU."""
    if isinstance(error, NoGpuError):
        return []
    if isinstance(error, MemoryLimitError):
        return [f"the job does not fit the GPU, so the CPU was used: {error}"]
    return [f"a GPU is visible but the CPU was used: {error.args[0]}"]
