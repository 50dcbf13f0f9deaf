"""What the executed PTX sees in a faulty kernel, what it counts, and that the emulator turns to it when asked."""

import subprocess
import sys

import pytest

from tests.emulator import build as emulator
from tests.ptx import build, nvrtc, tiny
from tests.ptx.log import Launch, read_log

needs_nvrtc = pytest.mark.skipif(nvrtc.find_library() is None, reason="NVRTC is not installed")
ORDERS = ("forward", "reversed", "shuffled")
POISON = 0x5A5A5A5A


def loop_of_loads(label):
    """Return a loop in which a thread loads %r1 times, which must be at least once."""
    return f"""
        ${label}:
        ld.global.u32 %r2, [%rd0];
        sub.s32 %r1, %r1, 1;
        setp.gt.s32 %p1, %r1, 0;
        @%p1 bra ${label};
    """


@pytest.mark.parametrize("order", ORDERS)
def test_a_load_that_rises_above_its_barrier_gives_a_wrong_answer(execute, monkeypatch, order):
    monkeypatch.setenv("EMULATOR_PTX_ORDER", order)
    write = "setp.eq.s32 %p1, %r0, 100; @%p1 st.global.u32 [%rd0+4000], 7;"
    load = "ld.global.u32 %r1, [%rd0+4000];"
    keep = "st.global.u32 [%rd1], %r1;"
    assert set(execute(f"{write} bar.sync 0; {load} {keep}")[: tiny.THREADS]) == {7}
    assert set(execute(f"{write} {load} bar.sync 0; {keep}")[: tiny.THREADS]) == {0, 7}


def test_what_was_never_written_is_poison(execute):
    words = execute(
        """
        .local .align 4 .b8 depot[4];
        setp.ne.s32 %p1, %r0, 0;
        @%p1 ret;
        ld.local.u32 %r2, [depot];
        ld.shared.u32 %r3, [pool];
        st.shared.u32 [pool], 1;
        red.global.add.u32 [%rd0], %r1;
        red.global.add.u32 [%rd0+8], %r2;
        red.global.add.u32 [%rd0+16], %r3;
        """,
        blocks=2,
    )
    assert words[:3] == [2 * POISON] * 3


def test_each_order_runs_every_thread_once_and_is_another_order(execute, monkeypatch):
    blocks = 3
    body = """
        mad.wide.u32 %rd1, %ctaid.x, 2048, %rd1;
        atom.global.add.u64 %rd2, [%rd0+8000], 1;
        st.global.u64 [%rd1], %rd2;
    """
    turns = {}
    for order in ORDERS:
        monkeypatch.setenv("EMULATOR_PTX_ORDER", order)
        turns[order] = execute(body, blocks)[: blocks * tiny.THREADS]
        assert sorted(turns[order]) == list(range(blocks * tiny.THREADS))
    assert turns["reversed"] == turns["forward"][::-1]
    assert turns["shuffled"] not in (turns["forward"], turns["reversed"])


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        ("ld.global.u32 %r1, [%rd0+2];", "a misaligned address"),
        ("ld.global.v2.u64 {%rd2, %rd3}, [%rd1];", "a misaligned address"),
        ("mov.u64 %rd2, 0; st.global.u32 [%rd2], 1;", "an illegal address"),
        ("st.shared.u32 [pool+64], 1;", "an access outside the block's shared memory"),
        ("cvta.shared.u64 %rd2, pool; st.u32 [%rd2+-4], 1;", "an access outside the block's shared memory"),
        ("ld.global.nc.u32 %r1, [%rd1]; st.global.u8 [%rd1+3], 1;", "ld.global.nc reads bytes that this launch writes"),
        ("st.global.u8 [%rd1+3], 1; ld.global.nc.u32 %r1, [%rd1];", "ld.global.nc reads bytes that this launch writes"),
        ("trap;", "a trap"),
    ],
)
def test_a_fault_ends_the_process_and_names_its_line(body, fault):
    line = tiny.ptx_with(body).splitlines().index(body) + 1
    assert failure_of(body) == f"tiny, line {line} of tiny.ptx: {fault}"


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        ("setp.lt.u32 %p1, %r0, 64; @%p1 bar.sync 0;", "threads diverged round a barrier"),
        ("setp.lt.u32 %p1, %r0, 5; @%p1 bar.warp.sync -1;", "threads diverged round a barrier"),
        ("setp.lt.u32 %p1, %r0, 5; @%p1 bar.sync 0;\n@!%p1 bar.sync 0;", "lanes of a warp are at different barriers"),
        ("bar.warp.sync 15;", "only whole warps are emulated"),
    ],
)
def test_divergence_round_a_barrier_ends_the_process(body, fault):
    message = failure_of(body)
    assert message.startswith("tiny")
    assert message.endswith(fault)


def failure_of(body):
    library = build.library_of_ptx(tiny.ptx_with(body), "tiny.ptx")
    command = [sys.executable, "-m", "tests.ptx.tiny", library]
    result = subprocess.run(command, capture_output=True, text=True, cwd=build.ROOT)
    assert result.returncode != 0
    return result.stderr.strip()


def test_a_constant_load_beside_a_store_is_no_fault(execute):
    assert execute("st.global.u32 [%rd1], 1; ld.global.nc.u32 %r1, [%rd1+4];")[0] == 1


@pytest.mark.parametrize(
    ("slow_thread", "barrier", "chain"),
    [
        (1, "", 30 + 1),
        (1, "bar.warp.sync -1;", 20 + 30),
        (1, "shfl.sync.bfly.b32 %r3, %r0, 1, 31, -1;", 20 + 30),
        (40, "bar.warp.sync -1;", 30 + 1),
        (40, "bar.sync 0;", 20 + 30),
    ],
)
def test_a_chain_passes_through_the_slowest_lane_at_each_barrier(
    execute, monkeypatch, tmp_path, slow_thread, barrier, chain
):
    """Thread 0 loads 20 times before the barrier, and another 30 times after it. The rest load once on each side."""
    monkeypatch.setenv("EMULATOR_PTX_LOG", str(tmp_path / "log"))
    before = f"setp.eq.s32 %p2, %r0, 0; selp.b32 %r1, 20, 1, %p2; {loop_of_loads('before')}"
    after = f"setp.eq.s32 %p2, %r0, {slow_thread}; selp.b32 %r1, 30, 1, %p2; {loop_of_loads('after')}"
    for _ in range(2):
        execute(f"{before} {barrier} {after}", blocks=2)
    assert read_log(tmp_path / "log") == [Launch("tiny", "sm_80", chain)] * 2


SOURCE = """
extern "C" __global__ void __launch_bounds__(256, 1) tiny(long long* words) {
  __shared__ int of_thread[256];
  of_thread[threadIdx.x] = threadIdx.x * threadIdx.x;
  __syncthreads();
  words[threadIdx.x] = __shfl_xor_sync(~0u, of_thread[255 - threadIdx.x], 1) + __CUDA_ARCH__;
}
"""


@needs_nvrtc
@pytest.mark.parametrize("architecture", [80, 90, 120])
def test_the_emulator_runs_what_nvrtc_compiles(monkeypatch, architecture):
    """Only NVIDIA's compiler defines ``__CUDA_ARCH__``."""
    monkeypatch.setenv("EMULATOR_PTX", str(architecture))
    words = tiny.launch(emulator.load(f"// A source of its own for sm_{architecture}.{SOURCE}"))
    assert words[: tiny.THREADS] == [(255 - (thread ^ 1)) ** 2 + 10 * architecture for thread in range(tiny.THREADS)]


@needs_nvrtc
def test_a_source_that_nvrtc_refuses_is_an_error_with_its_log():
    with pytest.raises(nvrtc.NvrtcError, match='identifier "nothing" is undefined'):
        build.library_of_source(SOURCE.replace("__CUDA_ARCH__", "nothing"), 80)
