"""The compiled CPU module under AddressSanitizer, with the gaps between the parts of its scratch poisoned."""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="preloads GCC's sanitizer runtime")]
ROOT = Path(__file__).parents[2]
#: For each workload, a part of some scratch that it fills to its end: the file, the declaration and the length.
PLANTED = {
    "lone_runs": ("runs.cuh", "u8* marks = take<u8>(", "site ? n : 0"),
    "batches": ("batch_runs.cuh", "u16* tree_edge = take<u16>(", "n"),
    "triangles": ("triangles.cuh", "u16* mark = take<u16>(", "n"),
}


def plant_faults(kernels):
    """Make each planted part one entry too short when a variable of the environment is set, so one build serves all."""
    for workload, (name, declaration, length) in PLANTED.items():
        source = (kernels / name).read_text("utf-8")
        assert source.count(f"{declaration}{length})") == 1
        shortened = f'({length}) - (({length}) > 0 && std::getenv("SHORTEN_{workload}"))'
        (kernels / name).write_text(source.replace(f"{declaration}{length})", f"{declaration}{shortened})"), "utf-8")


def build(folder):
    """Return the sanitized module, built from a copy of the checkout's kernels."""
    import cmake
    import nanobind

    shutil.copytree(ROOT / "kernels", folder / "kernels")
    shutil.copy(ROOT / "CMakeLists.txt", folder)
    plant_faults(folder / "kernels")
    settings = {
        "GPUNBT_SANITIZE": "ON",
        "CMAKE_CXX_COMPILER": "g++",
        "Python_EXECUTABLE": sys.executable,
        "nanobind_DIR": nanobind.cmake_dir(),
    }
    configure = ["-S", ".", "-B", "build", *(f"-D{name}={value}" for name, value in settings.items())]
    for step in (configure, ["--build", "build"], ["--install", "build", "--prefix", "installed"]):
        done = subprocess.run([Path(cmake.CMAKE_BIN_DIR, "cmake"), *step], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return next((folder / "installed").rglob("_native*.so"))


def runtimes():
    """Return the libraries that a Python must preload to import a sanitized module."""
    names = ("libasan.so", "libstdc++.so")
    paths = [subprocess.check_output(["g++", f"-print-file-name={name}"], text=True).strip() for name in names]
    if not os.path.isabs(paths[0]):
        pytest.skip("g++ has no libasan.so")
    return paths


def run(library, preloaded, workloads=(), variables=()):
    # GCC 12's runtime misjudges the thread-local storage of a library that is loaded late.
    options = "halt_on_error=1:detect_leaks=0:intercept_tls_get_addr=0"
    settings = [f"LD_PRELOAD={':'.join(preloaded)}", f"ASAN_OPTIONS={options}", "OPENBLAS_NUM_THREADS=1", *variables]
    # Older runtimes cannot start under the address randomisation of newer kernels.
    fixed = ["setarch", platform.machine(), "-R"]
    if not shutil.which("setarch") or subprocess.run([*fixed, "true"], capture_output=True).returncode:
        fixed = []
    command = [*fixed, "env", *settings, sys.executable, "-m", "tests.backend.sanitized_module", library, *workloads]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT)


def test_every_kernel_is_reached_and_clean_and_planted_overruns_are_caught(tmp_path):
    """This is one test, because each process of a parallel run would build the module for its own."""
    preloaded = runtimes()
    library = build(tmp_path)

    clean = run(library, preloaded)
    assert clean.returncode == 0, clean.stderr[:6000]
    unreached = json.loads(clean.stdout)
    assert unreached == []

    for workload in PLANTED:
        broken = run(library, preloaded, [workload], [f"SHORTEN_{workload}=1"])
        assert broken.returncode != 0, workload
        assert "AddressSanitizer: use-after-poison" in broken.stderr, broken.stderr[:6000]
