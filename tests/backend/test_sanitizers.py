"""The GPU kernels under AddressSanitizer and ThreadSanitizer, each in a Python of its own."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gpunbt.backend._source import cuda_source
from tests.emulator import build, workloads

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="preloads GCC's sanitizer runtimes")]
BREAKS = {
    "none": ("", ""),
    "overrun": ("v <= to; ++v) halves[", "v <= to + 1; ++v) halves["),
    "race": ("if (above != up) store_shared(parent + v, above);", "parent[v] = above;"),
}


def sanitized(sanitizer, work, fault):
    source = workloads.source_with(*BREAKS[fault])
    assert (BREAKS[fault][0] in cuda_source()) and (source == cuda_source()) == (fault == "none")
    build.compile_library(source, sanitizer)  # here, so that the compiler does not run under the sanitizer
    runtimes = (f"lib{sanitizer[0]}san.so", "libstdc++.so")
    paths = [subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip() for name in runtimes]
    if not os.path.isabs(paths[0]):
        pytest.skip(f"g++ has no {runtimes[0]}")
    settings = [f"LD_PRELOAD={':'.join(paths)}", f"EMULATOR_SANITIZER={sanitizer}", "OPENBLAS_NUM_THREADS=1"]
    # GCC 12's runtimes misjudge the thread-local storage of a library that is loaded late.
    common = "halt_on_error=1:detect_leaks=0:intercept_tls_get_addr=0"
    settings += [f"ASAN_OPTIONS={common}", f"TSAN_OPTIONS={common}"]
    # Older runtimes cannot start under the address randomisation of newer kernels.
    fixed = ["setarch", platform.machine(), "-R"]
    if not shutil.which("setarch") or subprocess.run([*fixed, "true"], capture_output=True).returncode:
        fixed = []
    command = [*fixed, "env", *settings, sys.executable, "-m", "tests.emulator.workloads", work, *BREAKS[fault]]
    return subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])


@pytest.mark.parametrize(("sanitizer", "work"), [("address", "everything"), ("thread", "concurrent")])
def test_the_kernels_are_clean(sanitizer, work):
    result = sanitized(sanitizer, work, "none")
    assert (result.returncode, result.stdout) == (0, "agrees with the CPU\n"), result.stderr[-3000:]


@pytest.mark.parametrize(
    ("sanitizer", "fault", "report"), [("address", "overrun", "heap-buffer-overflow"), ("thread", "race", "data race")]
)
def test_the_sanitizers_catch_a_planted_fault(sanitizer, fault, report):
    result = sanitized(sanitizer, "concurrent", fault)
    assert result.returncode != 0 and report in result.stderr
