"""The devices that gpunbt runs on. Only this package imports CuPy, cuGraph or the compiled kernels."""

from gpunbt.backend._base import Array, Backend, Rows
from gpunbt.backend._checker import Outcome, announce
from gpunbt.backend._choice import DEVICES, Survey, ThisProcess, before_reading, choose, choose_any_gpu, would_choose
from gpunbt.backend._cpu import thread_limit
from gpunbt.backend._current import CPU, gpu_backend, holding, select, using
from gpunbt.backend._families import FAMILIES, family_of
from gpunbt.backend._gpu import Gpu, import_cupy
from gpunbt.backend._job import BLOCK, HOST, LANE, LAUNCH_SECONDS, WARP, Cores, Job, Work
from gpunbt.backend._limits import memory_ceiling, usable_cores, worker_threads
from gpunbt.backend._placement import Placement
from gpunbt.backend._trust import PASSED

__all__ = [
    "BLOCK",
    "CPU",
    "DEVICES",
    "FAMILIES",
    "HOST",
    "LANE",
    "LAUNCH_SECONDS",
    "PASSED",
    "WARP",
    "Array",
    "Backend",
    "Cores",
    "Gpu",
    "Job",
    "Outcome",
    "Placement",
    "Rows",
    "Survey",
    "ThisProcess",
    "Work",
    "announce",
    "before_reading",
    "choose",
    "choose_any_gpu",
    "family_of",
    "gpu_backend",
    "holding",
    "import_cupy",
    "memory_ceiling",
    "select",
    "thread_limit",
    "usable_cores",
    "using",
    "worker_threads",
    "would_choose",
]
