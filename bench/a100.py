"""The tests' stand-in for CuPy, with an A100's size, and with the registers that NVRTC gives each kernel there."""

import contextlib
import functools
import importlib
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple
from unittest import mock

from gpunbt.backend import PASSED, _current, _trust, family_of
from gpunbt.backend._source import OPTIONS, cuda_source, entries

ARCHITECTURE = 80
PROCESSORS = 108
MEMORY = 80 * 10**9
#: The assembler then logs what each kernel uses, and no driver answers from its cache.
_MEASURING_OPTIONS = ("--ptxas-options=-v", "--no-cache")
_USAGE = re.compile(r"properties for (\w+)\n.*\n.*Used (\d+) registers(?:.*?(\d+) bytes smem)?")

# The tests have no annotations, so they are imported in a way that mypy does not follow.
_stand_in: Any = importlib.import_module("tests.emulator.cupy")
_nvrtc: Any = importlib.import_module("tests.ptx.nvrtc")
_log: Any = importlib.import_module("tests.ptx.log")
#: The stand-in's record of the latest job.
memory: Any = importlib.import_module("tests.emulator.arrays").memory


class Compilation(NamedTuple):
    #: Of the processor, so that other work on the machine matters less.
    seconds: float
    log: str


@functools.cache
def compilation(family: str | None) -> Compilation:
    """Compile a family of kernels as CuPy would, or all of them in one module."""
    source = cuda_source(family)
    options = (*_nvrtc.options_for(ARCHITECTURE, OPTIONS), *_MEASURING_OPTIONS)
    _nvrtc.compile_source("", options)  # the first call of a process also loads the compiler
    start = time.process_time()
    log = _nvrtc.compile_source(source, options).log
    return Compilation(time.process_time() - start, log)


@functools.cache
def resources(entry: str) -> dict[str, int]:
    """Return the registers and the shared memory of a ``__global__`` function, under CuPy's names for them."""
    kernel, _ = entries()[entry]
    usage = {name: rest for name, *rest in _USAGE.findall(compilation(family_of(kernel)).log)}
    registers, shared = usage[entry]
    return {"num_regs": int(registers), "shared_size_bytes": int(shared or 0)}


@contextlib.contextmanager
def emulated(get_function: Callable[[str], Callable[..., None]]) -> Iterator[Any]:
    """Make ``device="cuda"`` an A100, and yield the module that stands for CuPy.

    Its kernels count as checked, and `get_function` gives each of them by the name of its entry.
    """
    memory.reset()
    memory.capacity = MEMORY
    modules = _stand_in.modules()
    modules["cupy"].RawModule = lambda **source: SimpleNamespace(get_function=get_function)
    before = {name: sys.modules[name] for name in modules if name in sys.modules}
    sys.modules.update(modules)
    try:
        with (
            mock.patch.dict(_stand_in.PROPERTIES, multiProcessorCount=PROCESSORS, totalGlobalMem=MEMORY),
            mock.patch.object(_current, "_found", {}),
            mock.patch.object(_trust.Trust, "_load", lambda trust, family: PASSED),
        ):
            yield modules["cupy"]
    finally:
        for name in modules:
            del sys.modules[name]
        sys.modules.update(before)


def executed(entry: str) -> Callable[..., None]:
    """Return a ``__global__`` function as CuPy would, which executes its PTX."""
    kernel, _ = entries()[entry]
    with mock.patch.dict(os.environ, EMULATOR_PTX=str(ARCHITECTURE)):
        function = _stand_in.RawModule(code=cuda_source(family_of(kernel)), options=OPTIONS).get_function(entry)
    vars(function).update(resources(entry))
    return function


def execute(job: Callable[[], Any]) -> tuple[Any, list[Any]]:
    """Return the answer of a job that runs on the executed PTX, and its launches as ``tests/ptx/log.py`` has them."""
    with tempfile.TemporaryDirectory() as folder, emulated(executed):
        log = Path(folder, "launches")
        with mock.patch.dict(os.environ, EMULATOR_PTX_LOG=str(log)):
            return job(), _log.read_log(log)
