"""From a CUDA source to a library that executes its PTX. Each step is kept under ``build/ptx/``."""

import subprocess
from pathlib import Path

from gpunbt.backend._source import OPTIONS
from tests.emulator.cache import cached
from tests.ptx import nvrtc
from tests.ptx.translator import translate

ROOT = Path(__file__).parents[2]
RUNTIME = Path(__file__).with_name("runtime")
FIBERS = ROOT / "tests" / "emulator" / "cuda.h"

COMPILER = ("g++", "-std=c++17", "-shared", "-fPIC", "-fno-plt")
#: The fibers read their thread's number at every switch, which the default model of thread storage makes a call.
RUNTIME_FLAGS = ("-O2", "-Wl,-Bsymbolic", "-fno-semantic-interposition", "-ftls-model=initial-exec")
#: As in PTX, signed sums wrap, nothing is fused, and memory has no type.
KERNEL_FLAGS = ("-Og", "-fwrapv", "-ffp-contract=off", "-fno-strict-aliasing", "-fno-exceptions")


def library_of_source(source, architecture):
    """Return the path of a library with a ``launch_NAME`` for each ``__global__`` function of a CUDA source."""
    options = nvrtc.options_for(architecture, OPTIONS)

    def compile_to(path):
        path.write_text(nvrtc.compile_source(source, options).ptx, encoding="utf-8")

    ptx = cached("ptx", (source, options, nvrtc.identity()), ".ptx", compile_to)
    return library_of_ptx(ptx.read_text(encoding="utf-8"), ptx.name)


def library_of_ptx(ptx, file_name):
    """Return the path of a library with a ``launch_NAME`` for each entry. A fault gives `file_name` and a line."""
    runtime = _runtime()
    code = translate(ptx, file_name)
    command = [*COMPILER, *KERNEL_FLAGS, f"-I{RUNTIME}", "-xc++", "-", "-xnone", str(runtime)]

    def compile_to(path):
        subprocess.run([*command, "-o", path], input=code.encode(), check=True)

    return cached("ptx", (code, command), ".so", compile_to)


def _runtime():
    """Return the path of the library that all translated code calls. Its name changes with any of the headers."""
    texts = [path.read_bytes() for path in (FIBERS, *sorted(RUNTIME.iterdir()))]
    command = [*COMPILER, *RUNTIME_FLAGS, str(RUNTIME / "launch.cpp")]
    return cached("ptx", (texts, command), ".so", lambda path: subprocess.run([*command, "-o", path], check=True))
