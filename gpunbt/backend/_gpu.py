"""Finding a GPU, and what can be known of it without taking a context there."""

import contextlib
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from gpunbt._errors import GpuError, NoGpuError

_DRIVER_VERSION = Path("/proc/driver/nvidia/version")
_DRIVER_DEVICE = "/dev/nvidiactl"


class Gpu(NamedTuple):
    #: As CUDA numbers it in this process.
    number: int
    #: The same in every process that sees this card, and different for any other card.
    identity: str
    model: str
    processors: int
    #: In bytes: all that it has, or what a job may take once that is known.
    memory: int
    #: The versions of the driver, the compiler and CuPy.
    software: str

    def describe(self) -> str:
        return f"{self.model}, {self.memory / 1e9:.0f} GB; {self.software}"


def import_cupy() -> Any:
    try:
        import cupy
    except Exception as error:  # it makes a cache folder and loads libraries, so it may raise anything
        if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
            raise _no_gpu("CuPy is not installed; install the cuda12 or cuda13 extra") from error
        advice = "; set CUPY_CACHE_DIR to a folder that you can write to" if isinstance(error, OSError) else ""
        raise GpuError(f"CuPy cannot be imported ({type(error).__name__}: {error}){advice}") from error
    return cupy


def find_gpu() -> Gpu:
    """Return the current GPU of this thread."""
    cupy = import_cupy()
    try:
        count = cupy.cuda.runtime.getDeviceCount()
    except RuntimeError as error:
        raise _no_gpu(f"CUDA finds no GPU ({error})") from error
    if not count:
        raise _no_gpu("CUDA finds no GPU")
    try:
        number = cupy.cuda.runtime.getDevice()
        properties = cupy.cuda.runtime.getDeviceProperties(number)
        software = _software(cupy)
    except Exception as error:  # a missing NVRTC is met here, under a class that differs between versions
        raise GpuError(f"CUDA is not fully installed ({type(error).__name__}: {error})") from error
    return Gpu(
        number=number,
        identity=repr([properties[name] for name in ("uuid", "pciDomainID", "pciBusID", "pciDeviceID")]),
        model=f"{properties['name'].decode()}, sm_{properties['major']}{properties['minor']}",
        processors=properties["multiProcessorCount"],
        memory=properties["totalGlobalMem"],
        software=software,
    )


def _no_gpu(cause: str) -> GpuError:
    """Where NVIDIA's driver is loaded there is a GPU after all, and the user will want to know why it is idle."""
    return GpuError(cause) if os.path.exists(_DRIVER_DEVICE) else NoGpuError(cause)


def _software(cupy: Any) -> str:
    major, rest = divmod(cupy.cuda.runtime.driverGetVersion(), 1000)
    driver = f"driver for CUDA {major}.{rest // 10}"
    with contextlib.suppress(OSError):  # only Linux tells the driver's own version
        if found := re.search(r"\d+\.\d+[\d.]*", _DRIVER_VERSION.read_text()):
            driver += f" ({found[0]})"
    compiler = ".".join(map(str, cupy.cuda.nvrtc.getVersion()))
    return f"{driver}, NVRTC {compiler}, CuPy {cupy.__version__}"
