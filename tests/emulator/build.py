"""Compiling a CUDA source string for the host: with g++, or through NVRTC's PTX if ``EMULATOR_PTX`` is set."""

import ctypes
import functools
import os
import re
import subprocess
from pathlib import Path

from tests.emulator.cache import cached
from tests.ptx.build import library_of_source

HEADER = Path(__file__).with_name("cuda.h")
FLAGS = {
    "": ["-O2"],
    "address": ["-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
    "thread": [
        "-O1",
        "-g",
        "-fsanitize=thread",
        "--param=tsan-distinguish-volatile=1",
        "-DEMULATE_WITH_THREADS",
        "-ftls-model=initial-exec",
    ],
}


def compile_library(source, sanitizer):
    source = re.sub(r"__shared__ i32 pool\[.*?\];", "i32* pool = (i32*)emu::pool();", source)
    source = re.sub(r"__shared__ (\w+) (\w+)\[\w+\];", r"\1* \2 = emu::shared<\1>();", source)
    for name in re.findall(r"__global__ void __launch_bounds__\(.*?\) (\w+)\(", source):
        source += f"EXPORT({name}, {str(not name.endswith('_solo')).lower()})\n"
    source = HEADER.read_text() + source
    command = ["g++", "-std=c++17", "-shared", "-fPIC", "-pthread", "-Wl,-Bsymbolic", *FLAGS[sanitizer], "-xc++", "-"]

    def compile_to(path):
        subprocess.run([*command, "-o", path], input=source.encode(), check=True)

    return cached("emulator", (source, command), ".so", compile_to)


@functools.cache
def load(source):
    if architecture := os.environ.get("EMULATOR_PTX"):
        return ctypes.PyDLL(library_of_source(source, architecture))
    return ctypes.PyDLL(compile_library(source, os.environ.get("EMULATOR_SANITIZER", "")))
