"""A job as the choice of a device sees it, and a model of how long each device would take for it.

The CPU's figures are rounded from timings. The GPU's are estimates from an A100's latencies, not timings.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from gpunbt.backend._families import FAMILIES
from gpunbt.backend._gpu import Gpu

#: To import CuPy and make a context. It counts even once it is paid, so that no choice hangs on an earlier call.
START_SECONDS = 1.0
#: For Python to make one launch, with its share of the waits for the device.
LAUNCH_SECONDS = 20e-6
#: To check a family of kernels, besides compiling it.
_CHECK_SECONDS = 1.0
#: Two cores are 1.9 times as fast as one, and each further doubling is taken to gain as much.
_CORE_SCALING = math.log2(1.9)


class Team(NamedTuple):
    """What follows one chain of work on a GPU."""

    #: Its speed, as a share of a core's.
    pace: float
    #: How many a multiprocessor holds, at about 128 registers a thread.
    per_processor: int


#: One thread of a warp. It waits about 0.4 µs for each dependent load.
LANE = Team(1 / 64, 16)
#: A warp finds the roots of 32 edges at once, and then merges them one by one.
WARP = Team(1 / 16, 16)
BLOCK = Team(1 / 4, 2)
#: The core that drives a GPU, which also does what no kernel does, such as reading.
HOST = Team(1, 1)


class Work(NamedTuple):
    """Work of one kind. It is made of equal chains, such as runs, each of which is serial."""

    #: For one core to do it all.
    seconds: float
    #: How many can go at once.
    chains: float
    team: Team
    #: The memory that a chain holds while it goes.
    chain_bytes: int = 0
    #: For the host to drive a GPU through it all.
    host_seconds: float = 0
    #: It is so many separate problems with `chains` each, which a device takes in turn and a cluster shares out.
    problems: int = 1


@dataclass(frozen=True)
class Job:
    work: tuple[Work, ...] = ()
    #: The families of kernels that it is expected to launch. Any other is checked when it is met.
    families: frozenset[str] = frozenset()
    #: The least memory that it needs on a device.
    bytes: int = 0
    #: Whether its graph is already in a GPU's memory.
    is_on_gpu: bool = False

    @classmethod
    def of_all(cls, jobs: Iterable["Job"]) -> "Job":
        """Return the job of doing one after another."""
        parts = list(jobs)
        return cls(
            tuple(work for part in parts for work in part.work),
            frozenset(family for part in parts for family in part.families),
            max((part.bytes for part in parts), default=0),
            any(part.is_on_gpu for part in parts),
        )

    def __add__(self, other: "Job") -> "Job":
        return Job.of_all((self, other))

    def times(self, count: int) -> "Job":
        """Return the job of doing this one for so many graphs, each by itself."""
        repeated = (
            work._replace(
                seconds=count * work.seconds, host_seconds=count * work.host_seconds, problems=count * work.problems
            )
            for work in self.work
        )
        return replace(self, work=tuple(repeated))

    @property
    def seconds(self) -> float:
        """For one core."""
        return sum(work.seconds for work in self.work)


class Cores(NamedTuple):
    total: int
    #: Among which they are divided: the workers of a cluster, or this one.
    processes: int = 1


def seconds_on_cores(job: Job, cores: Cores) -> float:
    total = 0.0
    for work in job.work:
        busy = min(cores.total, work.chains * min(work.problems, cores.processes))
        total += work.seconds / max(busy, 1) ** _CORE_SCALING
    return total


def seconds_on_gpus(job: Job, gpus: Sequence[Gpu]) -> float:
    """Return the time of the work alone, on GPUs that are ready for it."""
    total = 0.0
    for work in job.work:
        drivers = min(work.problems, len(gpus))
        busy = min(sum(_teams_at_once(job, work, gpu) for gpu in gpus), work.chains * drivers)
        total += work.seconds / (max(busy, 1) * work.team.pace) + work.host_seconds / drivers
    return total


def _teams_at_once(job: Job, work: Work, gpu: Gpu) -> int:
    resident = gpu.processors * work.team.per_processor
    return min(resident, max(gpu.memory - job.bytes, 0) // work.chain_bytes) if work.chain_bytes else resident


def seconds_to_start(job: Job, unchecked: Collection[str]) -> float:
    """Return how much sooner a GPU must finish to be chosen. A graph that is on one leaves it just as unwillingly."""
    if job.is_on_gpu:
        return -START_SECONDS
    return START_SECONDS + sum(FAMILIES[family].compile_seconds + _CHECK_SECONDS for family in unchecked)
