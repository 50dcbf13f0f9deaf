"""The one place that decides what ``device=`` means for a job."""

import contextlib
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from gpunbt._errors import GpuError, MemoryLimitError
from gpunbt._options import format_size, one_of
from gpunbt._progress import progress_bar
from gpunbt.backend._current import CPU, gpu_backend, using
from gpunbt.backend._gpu import Gpu
from gpunbt.backend._job import Cores, Job, seconds_on_cores, seconds_on_gpus, seconds_to_start
from gpunbt.backend._placement import AUTO_SURVIVES, Placement, notes_on

DEVICES = ("auto", "cpu", "cuda")


class Survey(NamedTuple):
    gpus: Sequence[Gpu]
    #: The families of a job's kernels that some of them have yet to compile and check.
    unchecked: Collection[str]


class Machines(Protocol):
    """What a job may run on: this process, or a cluster. The last two methods raise a `GpuError` if no GPU serves."""

    def cores(self) -> Cores: ...

    def survey(self, families: Collection[str]) -> Survey:
        """Look at the GPUs, without taking a context on any."""

    def prepare(self, families: Collection[str]) -> Sequence[Gpu]:
        """Check the kernels and take the contexts. Return each GPU with the memory that a job may have there."""


class ThisProcess:
    def cores(self) -> Cores:
        return Cores(CPU.workers())

    def survey(self, families: Collection[str]) -> Survey:
        backend = gpu_backend()
        return Survey([backend.gpu], backend.trust.unchecked(families))

    def prepare(self, families: Collection[str]) -> Sequence[Gpu]:
        backend = gpu_backend()
        backend.trust.require(families)  # first, as some GPUs admit only one process at a time
        with using("cuda"):
            backend.raise_if_lost()
            return [backend.gpu._replace(memory=backend.budget(None))]


def choose(job: Job, device: str, cluster: Machines | None = None, progress: bool = False) -> Placement:
    """Return where a job runs. ``auto`` takes the device that the model of `Job` expects to finish first."""
    if one_of("device", device, DEVICES) == "cpu":
        return Placement("cpu", cluster=cluster)
    machines = cluster or ThisProcess()
    if cluster is not None:  # its workers get the graph from the host
        job = replace(job, is_on_gpu=False)
    if device == "cuda":
        _prepare(job, machines, machines.survey(job.families), progress)
        return Placement("cuda", cluster=cluster)
    try:
        survey = _survey_if_gpus_gain(job, machines)
        if survey is None or not _gpus_gain(job, machines.cores(), _prepare(job, machines, survey, progress), ()):
            return Placement("cpu", cluster=cluster)
    except AUTO_SURVIVES as error:
        return Placement("cpu", notes=notes_on(error), cluster=cluster)
    return Placement("cuda", AUTO_SURVIVES, cluster=cluster)


def choose_any_gpu(families: Collection[str], device: str) -> Placement:
    """Return where a job runs whose result has a type for each device. ``auto`` takes a GPU that works, at any size."""
    if device != "auto":
        return choose(Job(families=frozenset(families)), device)
    try:
        ThisProcess().prepare(families)
    except AUTO_SURVIVES as error:
        return Placement("cpu", notes=notes_on(error))
    return Placement("cuda", survives=(GpuError,))


def would_choose(job: Job) -> str:
    """Return the device that ``auto`` would give a job in this process, if the GPU were idle and passed its checks."""
    try:
        return "cpu" if _survey_if_gpus_gain(job, ThisProcess()) is None else "cuda"
    except AUTO_SURVIVES:
        return "cpu"


def _survey_if_gpus_gain(job: Job, machines: Machines) -> Survey | None:
    """A job that is over before any GPU could start does not even import CuPy."""
    start = seconds_to_start(job, ())
    if job.seconds <= start or seconds_on_cores(job, cores := machines.cores()) <= start:
        return None
    survey = machines.survey(job.families)
    return survey if _gpus_gain(job, cores, *survey) else None


def _gpus_gain(job: Job, cores: Cores, gpus: Sequence[Gpu], unchecked: Collection[str]) -> bool:
    """Raises a `MemoryLimitError` if the job does not fit them."""
    if job.bytes > (room := min(gpu.memory for gpu in gpus)) and not job.is_on_gpu:
        raise MemoryLimitError(f"it needs about {format_size(job.bytes)}, and the GPU has {format_size(room)}")
    return seconds_to_start(job, unchecked) + seconds_on_gpus(job, gpus) < seconds_on_cores(job, cores)


def _prepare(job: Job, machines: Machines, survey: Survey, progress: bool) -> Sequence[Gpu]:
    with progress_bar(progress and bool(survey.unchecked), "first use of this GPU", None):
        return machines.prepare(job.families)


@contextlib.contextmanager
def before_reading(device: str, threads: int | None = None, has_cluster: bool = False) -> Iterator[str]:
    """Begin a call, and yield the ``device=`` option for what this process does by itself, such as cleaning a graph.

    The thread limit holds until the call ends. A GPU that is asked for and missing is an error before a long read.
    """
    one_of("device", device, DEVICES)
    own = "cpu" if has_cluster else device
    if own == "cuda":
        gpu_backend()
    with using("cpu", threads):
        yield own
