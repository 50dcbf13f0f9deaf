"""NVRTC, from NVIDIA's wheel. It is called directly, since ``cupy`` is the stand-in wherever the PTX runs."""

import ctypes
import functools
import sys
from pathlib import Path
from typing import NamedTuple

#: What CuPy adds to a RawModule's options, besides the architecture and include folders that the source never uses.
CUPY_OPTIONS = ("-ftz=true", "--device-as-default-execution-space")


class NvrtcError(Exception):
    """NVRTC is missing, or it refuses a source."""


class Compiled(NamedTuple):
    ptx: str
    log: str


@functools.cache
def find_library():
    """Return the path of the newest NVRTC in the first folder of ``sys.path`` that has one, or None."""
    for folder in sys.path:
        if found := list(Path(folder).glob("nvidia/*/lib/libnvrtc.so.*")):
            return max(found, key=lambda path: path.name)
    return None


def identity():
    """Return a value that differs between releases of NVRTC."""
    major, minor = ctypes.c_int(), ctypes.c_int()
    _library().nvrtcVersion(ctypes.byref(major), ctypes.byref(minor))
    return major.value, minor.value, find_library().stat().st_size


def options_for(architecture, options):
    """Return what CuPy passes to NVRTC for a RawModule that has these options."""
    return (*options, *CUPY_OPTIONS, f"-arch=sm_{architecture}")


def compile_source(source, options):
    """Return the PTX of a CUDA source, and the compiler's log. It is assembled as well, as it would be for a GPU."""
    library = _library()
    program = ctypes.c_void_p()
    words = (ctypes.c_char_p * len(options))(*map(str.encode, options))
    if status := library.nvrtcCreateProgram(ctypes.byref(program), source.encode(), b"gpunbt.cu", 0, None, None):
        raise NvrtcError(f"NVRTC cannot create a program (status {status})")
    try:
        if library.nvrtcCompileProgram(program, len(words), words):
            raise NvrtcError(f"NVRTC cannot compile the source:\n{_text(program, 'ProgramLog')}")
        return Compiled(_text(program, "PTX"), _text(program, "ProgramLog"))
    finally:
        library.nvrtcDestroyProgram(ctypes.byref(program))


@functools.cache
def _library():
    path = find_library()
    if path is None:
        raise NvrtcError("NVRTC is not installed; the test extra has it on Linux")
    # NVRTC opens its built-ins by their bare name, which the loader finds only if they are loaded already.
    for builtins in path.parent.glob("libnvrtc-builtins.so.*"):
        ctypes.CDLL(builtins)
    return ctypes.CDLL(path)


def _text(program, what):
    size = ctypes.c_size_t()
    getattr(_library(), f"nvrtcGet{what}Size")(program, ctypes.byref(size))
    text = ctypes.create_string_buffer(size.value)
    getattr(_library(), f"nvrtcGet{what}")(program, text)
    return text.value.decode()
