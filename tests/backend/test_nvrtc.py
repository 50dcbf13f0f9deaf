"""The kernels and our use of CuPy, against the real NVRTC and the real CuPy. Neither needs a GPU."""

import ast
import functools
import inspect
import re
from pathlib import Path

import pytest

import gpunbt
from gpunbt.backend import _native
from gpunbt.backend._signatures import declarations, signature
from gpunbt.backend._source import OPTIONS, cuda_source, entries
from tests.emulator import arrays

cupy = pytest.importorskip("cupy", reason="CuPy is not installed")
ROOT = Path(__file__).parents[2]


def compile_for(architecture):
    """The log, the binary and the PTX."""
    from cupy.cuda import nvrtc

    program = nvrtc.createProgram(cuda_source(), "gpunbt.cu", [], [])
    try:
        nvrtc.compileProgram(program, [*OPTIONS, f"-arch={architecture}", "--ptxas-options=-v"])
    except nvrtc.NVRTCError:
        pytest.fail(nvrtc.getProgramLog(program))
    return nvrtc.getProgramLog(program), nvrtc.getCUBIN(program), nvrtc.getPTX(program).decode()


@pytest.mark.parametrize("architecture", [75, *(pytest.param(k, marks=pytest.mark.slow) for k in (80, 90, 100, 120))])
def test_every_kernel_compiles_without_spills_or_floating_point_atomics(architecture):
    log, binary, ptx = compile_for(f"sm_{architecture}")
    spills = re.findall(r"properties for (\w+)\n.* (\d+) bytes spill stores, (\d+) bytes spill loads", log)
    assert binary and "warning" not in log
    assert set(spills) == {(name, "0", "0") for name in entries()}
    atomics = set(re.findall(r"\b(?:atom|red)\.[\w.]*\.(\w+\.\w+)\s", ptx))
    assert atomics - {"or.b64"} == {"add.u32", "add.u64", "cas.b32", "max.s32"}  # from sm_100, the compiler makes an or


def test_cupy_is_handed_the_families_that_a_job_needs_and_no_other(emulator):
    gpunbt.threshold("ring:n=9", runs=10, device="cuda")
    assert emulator.modules == [cuda_source(family) for family in ("graphs", "small runs", "small bounds")]


def test_the_families_share_out_all_the_gpus_kernels():
    assert sorted(entry for family in gpunbt.backend.FAMILIES for entry in entries(family)) == sorted(entries())


def test_the_installed_sources_are_the_checkouts():
    for path in set((ROOT / "kernels").glob("*.cuh")) - {ROOT / "kernels/all.cuh"}:
        assert path.read_text("utf-8").encode("ascii", "replace").decode() in cuda_source()


def test_every_declaration_is_read_and_bound():
    assert len(declarations()) == len(re.findall(r"^KERNEL\b", cuda_source(), re.MULTILINE))
    assert [
        name for name, (marks, _) in declarations().items() if hasattr(_native, name) == ("gpu_only" in marks)
    ] == []
    assert [(p.name, p.c_type) for p in signature("transpose_keys").parameters] == [
        ("keys", "const i64*"),
        ("transposed", "i64*"),
    ]


def cupy_uses():
    """Each dotted name that the package reaches from ``xp``, ``cupy`` or ``cupyx``, with the keywords of its call."""
    for path in (ROOT / "gpunbt").rglob("*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        keywords = {
            id(node.func): [k.arg for k in node.keywords] for node in ast.walk(tree) if isinstance(node, ast.Call)
        }
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and (
                found := re.search(r"\b(xp|cupy|cupyx)\.([\w.]+)$", ast.unparse(node))
            ):
                yield found[1], found[2], keywords.get(id(node), [])


def takes(function, keyword):
    try:
        if keyword in inspect.signature(function).parameters:
            return True
        if inspect.isclass(function) and "kwargs" in inspect.signature(function).parameters:
            return any(keyword in inspect.signature(base.__init__).parameters for base in function.__mro__)
    except ValueError:
        pass
    return re.search(rf"\b{keyword}\b", function.__doc__.strip().split("\n\n")[0]) is not None  # Cython's signature


def test_every_cupy_name_and_keyword_exists():
    import cupyx.scipy.sparse

    uses = list(cupy_uses())
    assert {"RawModule", "cumsum", "cuda.runtime.memGetInfo", "scipy.sparse.csr_matrix"} <= {
        name for _, name, _ in uses
    }
    for root, name, keywords in uses:
        target = functools.reduce(getattr, name.split("."), cupyx if root == "cupyx" else cupy)
        assert [keyword for keyword in keywords if not takes(target, keyword)] == [], name
    assert not takes(cupy.cumsum, "no_such_keyword") and not takes(cupy.RawModule, "no_such_keyword")


def test_every_array_method_and_keyword_exists():
    import cupyx.scipy.sparse

    assert all(hasattr(cupy.ndarray, name) for name in arrays.METHODS + arrays.ATTRIBUTES)
    assert takes(cupy.ndarray.astype, "copy") and takes(cupy.ndarray.sum, "axis") and takes(cupy.ndarray.any, "axis")
    assert all(
        hasattr(cupy.cuda.MemoryPool, name) for name in ("free_all_blocks", "get_limit", "malloc", "total_bytes")
    )
    assert hasattr(cupy.cuda.PinnedMemoryPool, "free_all_blocks")
    assert hasattr(cupy.RawKernel, "num_regs") and hasattr(cupy.RawKernel, "shared_size_bytes")
    assert hasattr(cupy.cuda.Stream, "synchronize")
    assert hasattr(cupy.RawModule, "get_function") and issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)
    assert issubclass(cupy.cuda.runtime.CUDARuntimeError, RuntimeError)
    assert all(hasattr(cupyx.scipy.sparse.csr_matrix, name) for name in ("tocoo", "nnz", "ndim", "shape"))
