"""Each instruction gives what the PTX manual defines, above all where C++ would give something else."""

import math
import re
import struct

import pytest

from tests.ptx import tiny
from tests.ptx.translator import UnknownPtxError, arithmetic, translate

NAN = math.nan
#: An instruction, its sources, and its result. The register of the result says how wide that is.
CASES = [
    ("add.s32 %r1", (2**31 - 1, 1), -(2**31)),
    ("sub.u16 %rs1", (1, 2), 0xFFFF),
    ("mul.lo.u16 %rs1", (0xFFFF, 0xFFFF), 1),
    ("mul.hi.s32 %r1", (-2, 3), -1),
    ("mul.hi.u64 %rd2", (2**64 - 1, 2**64 - 1), 2**64 - 2),
    ("mul.wide.s32 %rd2", (-(2**31), 4), -(2**33)),
    ("mul.wide.u32 %rd2", (-1, 2), 2**33 - 2),
    ("mad.lo.s64 %rd2", (-3, 5, 1), -14),
    ("mad.hi.u32 %r1", (2**31, 6, 1), 4),
    ("mad.wide.s32 %rd2", (-1, 8, 2**40), 2**40 - 8),
    ("div.s32 %r1", (-7, 2), -3),
    ("div.s32 %r1", (-(2**31), -1), -(2**31)),
    ("div.u64 %rd2", (7, 0), -1),
    ("rem.s64 %rd2", (-7, 2), -1),
    ("neg.s32 %r1", (5,), -5),
    ("abs.s64 %rd2", (-5,), 5),
    ("min.s32 %r1", (-1, 1), -1),
    ("max.u32 %r1", (-1, 1), -1),
    ("and.b32 %r1", (12, 10), 8),
    ("or.b64 %rd2", (12, 10), 14),
    ("xor.b16 %rs1", (12, 10), 6),
    ("not.b32 %r1", (1,), -2),
    ("not.pred %p1", (1,), 0),
    ("shl.b32 %r1", (1, 32), 0),
    ("shr.s32 %r1", (-8, 40), -1),
    ("shr.u64 %rd2", (-8, 62), 3),
    ("shf.l.wrap.b32 %r1", (2**31, 1, 33), 3),
    ("shf.r.wrap.b32 %r1", (2, 1, 1), 2**31 + 1),
    ("popc.b64 %r1", (-1,), 64),
    ("clz.b32 %r1", (0,), 32),
    ("clz.b64 %r1", (1,), 63),
    ("brev.b32 %r1", (6,), 0x60000000),
    ("bfind.u32 %r1", (0,), -1),
    ("bfind.u64 %r1", (2**40 + 1,), 40),
    ("bfind.shiftamt.u32 %r1", (4,), 29),
    ("bfe.u32 %r1", (0xABCD, 4, 8), 0xBC),
    ("bfe.s32 %r1", (0xABCD, 4, 8), 0xBC - 256),
    ("bfe.s64 %rd2", (-(2**63), 60, 8), -8),
    ("bfi.b64 %rd2", (0xFFF, 1, 32, 8), 0xFF00000001),
    ("prmt.b32 %r1", (0x33221180, 0x77665544, 0x7841), 0x77FF4411),
    ("lop3.b32 %r1", (0xF0, 0xCC, 0xAA, 0x6A), 0xF0 & 0xCC ^ 0xAA),
    ("selp.b32 %r1", (3, 4, 0), 4),
    ("setp.lt.s32 %p1", (-1, 0), 1),
    ("setp.lt.u32 %p1", (-1, 0), 0),
    ("setp.ne.s64 %p1", (2**40, 0), 1),
    ("setp.ne.f64 %p1", (NAN, 1.0), 0),
    ("setp.neu.f64 %p1", (NAN, 1.0), 1),
    ("setp.geu.f64 %p1", (NAN, 1.0), 1),
    ("setp.gt.ftz.f32 %p1", ("0f00000001", "0f00000000"), 0),
    ("add.rn.f64 %rd2", (0.1, 0.2), 0.1 + 0.2),
    ("sub.rn.f64 %rd2", (0.3, 0.1), 0.3 - 0.1),
    ("mul.rn.f64 %rd2", (0.1, 10.0), 1.0),
    ("fma.rn.f64 %rd2", (0.1, 10.0, -1.0), 2.0**-54),
    ("div.rn.f64 %rd2", (1.0, 3.0), 1 / 3),
    ("sqrt.rn.f64 %rd2", (2.0,), math.sqrt(2)),
    ("rcp.rn.f64 %rd2", (3.0,), 1 / 3),
    ("rcp.approx.ftz.f64 %rd2", (3.0,), 0x3FD5555500000000),
    ("neg.f64 %rd2", (0.0,), -0.0),
    ("abs.f64 %rd2", (-0.0,), 0.0),
    ("min.f64 %rd2", (NAN, 2.0), 2.0),
    ("max.f64 %rd2", (2.0, NAN), 2.0),
    ("copysign.f64 %rd2", (-1.0, 2.0), -2.0),
    ("cvt.s64.s32 %rd2", (2**32 - 1,), -1),
    ("cvt.u64.u32 %rd2", (-1,), 2**32 - 1),
    ("cvt.s32.s8 %r1", (0x180,), -128),
    ("cvt.rn.f64.u64 %rd2", (-1,), 2.0**64),
    ("cvt.rzi.s32.f64 %r1", (-2.7,), -2),
    ("cvt.rzi.s32.f64 %r1", (1e30,), 2**31 - 1),
    ("cvt.rzi.u64.f64 %rd2", (-1.0,), 0),
    ("cvt.rzi.s64.f64 %rd2", (NAN,), -(2**63)),
    ("cvt.rni.s64.f64 %rd2", (2.5,), 2),
    ("cvt.rmi.f64.f64 %rd2", (-2.5,), -3.0),
    ("cvt.rpi.f64.f64 %rd2", (2.5,), 3.0),
    ("mov.b64 %rd2", ("{1, 2}",), 2**33 + 1),
]
#: For each register that takes a result: its width, and how it is stored in the word at an offset.
RESULTS = {
    "%p1": (1, "@%p1 st.global.u8 [%rd0+{}], 1;"),
    "%rs1": (16, "st.global.u16 [%rd0+{}], %rs1;"),
    "%r1": (32, "st.global.u32 [%rd0+{}], %r1;"),
    "%rd2": (64, "st.global.u64 [%rd0+{}], %rd2;"),
}
THREADS = range(tiny.THREADS)


def bits(value):
    return int.from_bytes(struct.pack("<d", value), "little") if isinstance(value, float) else value


def literal(value):
    return f"0d{bits(value):016X}" if isinstance(value, float) else str(value)


def test_arithmetic(execute):
    lines = []
    for k, (start, sources, _) in enumerate(CASES):
        _, store = RESULTS[start.split()[1]]
        lines += [f"{start}, {', '.join(map(literal, sources))};", store.format(8 * k)]
    words = execute("\n".join(lines))
    for (start, sources, expected), got in zip(CASES, words, strict=False):
        width, _ = RESULTS[start.split()[1]]
        assert got == bits(expected) % 2**width, (start, sources)


def test_every_formula_has_a_case():
    names = [start.split()[0] for start, _, _ in CASES]
    assert [pattern for pattern in arithmetic.FORMULAS if not any(re.fullmatch(pattern, name) for name in names)] == []


def test_vectors_and_narrow_loads_in_every_space(execute):
    words = execute("""
        .local .align 8 .b8 depot[8];
        st.local.v2.u32 [depot], {-2, 7};
        ld.local.s8 %r1, [depot];
        ld.local.u8 %r2, [depot];
        st.shared.v2.u32 [pool+8], {%r1, %r2};
        mov.u64 %rd2, pool;
        cvta.shared.u64 %rd2, %rd2;
        ld.u64 %rd3, [%rd2+8];
        mov.b64 {%r3, %r4}, %rd3;
        st.global.v4.u32 [%rd0], {%r3, 0, %r4, 0};
    """)
    assert words[:2] == [2**32 - 2, 254]


def test_atomics_give_the_old_value(execute):
    words = execute("""
        atom.global.add.u64 %rd2, [%rd0+4000], 2;
        st.global.u64 [%rd1], %rd2;
        sub.s32 %r1, %r0, 100;
        red.global.max.s32 [%rd0+4008], %r1;
        atom.global.cas.b32 %r2, [%rd0+4016], 0, 9;
        atom.global.cas.b32 %r2, [%rd0+4016], 0, 5;
    """)
    assert sorted(words[: tiny.THREADS]) == [2 * thread for thread in THREADS]
    assert words[500:503] == [512, 155, 9]


@pytest.mark.parametrize("order", ["forward", "reversed", "shuffled"])
@pytest.mark.parametrize(
    ("instruction", "expected"),
    [
        ("shfl.sync.idx.b32 %r1, %r0, 5, 31, -1;", lambda thread: thread // 32 * 32 + 5),
        ("shfl.sync.idx.b32 %r1, %r0, 1, 0x181F, -1;", lambda thread: thread // 8 * 8 + 1),
        ("shfl.sync.bfly.b32 %r1|%p1, %r0, 4, 31, -1;", lambda thread: thread ^ 4),
        ("shfl.sync.up.b32 %r1, %r0, 3, 0, -1;", lambda thread: thread - 3 if thread % 32 >= 3 else thread),
        ("shfl.sync.down.b32 %r1|%p1, %r0, 3, 31, -1; selp.b32 %r1, 1, 0, %p1;", lambda thread: thread % 32 < 29),
        ("setp.lt.u32 %p1, %r0, 35; vote.sync.ballot.b32 %r1, %p1, -1;", lambda t: (2**35 - 1 >> t // 32 * 32) % 2**32),
        ("setp.lt.u32 %p1, %r0, 35; vote.sync.any.pred %p2, %p1, -1; selp.b32 %r1, 1, 0, %p2;", lambda t: t < 64),
        ("setp.lt.u32 %p1, %r0, 35; vote.sync.all.pred %p2, %p1, -1; selp.b32 %r1, 1, 0, %p2;", lambda t: t < 32),
    ],
)
def test_lanes_keep_their_places_in_any_order(execute, monkeypatch, order, instruction, expected):
    monkeypatch.setenv("EMULATOR_PTX_ORDER", order)
    assert execute(f"{instruction} st.global.u32 [%rd1], %r1;")[: tiny.THREADS] == list(map(expected, THREADS))


def test_an_inner_scope_hides_a_register(execute):
    assert execute("mov.u32 %r1, 1; { .reg .b32 %r1; mov.u32 %r1, 2; } st.global.u32 [%rd0], %r1;")[0] == 1


@pytest.mark.parametrize(
    ("statement", "reason"),
    [
        ("sin.approx.f32 %r1, %r2;", "unknown instruction"),
        ("add.f64 %rd2, %rd2, %rd3;", "unknown instruction"),
        ("add.sat.s32 %r1, %r1, %r2;", "unknown instruction"),
        ("add.s32 %r1, %r2;", "wrong number of operands"),
        ("selp.b32 %r1, %r2;", "not enough values"),
        ("mov.u32 %r1, %clock;", "unknown operand %clock"),
        ("ld.param.u64 %rd2, [other];", "unknown parameter other"),
        ("bar.sync 1;", "only the barrier of the whole block"),
        (".maxnreg 32", "unknown directive"),
    ],
)
def test_what_is_not_modelled_is_an_error_that_quotes_its_line(statement, reason):
    ptx = tiny.ptx_with(statement)
    line = ptx.splitlines().index(statement) + 1
    with pytest.raises(UnknownPtxError, match=re.escape(f"line {line} of tiny.ptx, `{statement}`: {reason}")):
        translate(ptx, "tiny.ptx")


def test_a_module_that_is_cut_short_is_an_error():
    with pytest.raises(UnknownPtxError, match="ends inside tiny"):
        translate(tiny.ptx_with("").rstrip("}\n"), "tiny.ptx")
