"""Instructions that compute with registers: integers, bits, doubles and comparisons."""

import re

from tests.ptx.translator.rules import Rules
from tests.ptx.translator.syntax import ANY, BITS, INTEGER, UnknownPtxError, as_bits, is_float, width

RULES = Rules()

#: Instructions whose operands all have the kind in their name, which is group 1. {0}, {1} and {2} are the sources.
FORMULAS = {
    rf"add\.({INTEGER})": "{0} + {1}",
    rf"sub\.({INTEGER})": "{0} - {1}",
    rf"mul\.lo\.({INTEGER})": "{0} * {1}",
    rf"mul\.hi\.({INTEGER})": "high_product({0}, {1})",
    rf"mad\.lo\.({INTEGER})": "{0} * {1} + {2}",
    rf"mad\.hi\.({INTEGER})": "high_product({0}, {1}) + {2}",
    rf"div\.({INTEGER})": "quotient({0}, {1})",
    rf"rem\.({INTEGER})": "rest({0}, {1})",
    rf"neg\.({INTEGER}|f64)": "-{0}",
    rf"abs\.({INTEGER})": "{0} < 0 ? -{0} : {0}",
    rf"min\.({INTEGER})": "{0} < {1} ? {0} : {1}",
    rf"max\.({INTEGER})": "{0} < {1} ? {1} : {0}",
    rf"and\.({BITS}|pred)": "{0} & {1}",
    rf"or\.({BITS}|pred)": "{0} | {1}",
    rf"xor\.({BITS}|pred)": "{0} ^ {1}",
    rf"not\.({BITS})": "~{0}",
    r"not\.(pred)": "!{0}",
    r"popc\.(b32|b64)": "__builtin_popcountll({0})",
    r"clz\.(b32|b64)": "leading_zeros({0})",
    r"brev\.(b32|b64)": "reversed({0})",
    r"bfind\.(u32|u64)": "highest_bit({0})",
    r"bfind\.shiftamt\.(u32|u64)": "{0} ? leading_zeros({0}) : ~0u",
    r"shf\.l\.wrap\.(b32)": "joined({1}, {0}) << ({2} & 31) >> 32",
    r"shf\.r\.wrap\.(b32)": "joined({1}, {0}) >> ({2} & 31)",
    r"prmt\.(b32)": "permuted(joined({1}, {0}), {2})",
    r"lop3\.(b32)": "looked_up({0}, {1}, {2}, {3})",
    # Without .rn, the assembler would be free to fuse these, so that form is refused.
    r"add\.rn\.(f64)": "{0} + {1}",
    r"sub\.rn\.(f64)": "{0} - {1}",
    r"mul\.rn\.(f64)": "{0} * {1}",
    r"div\.rn\.(f64)": "{0} / {1}",
    r"fma\.rn\.(f64)": "__builtin_fma({0}, {1}, {2})",
    r"sqrt\.rn\.(f64)": "__builtin_sqrt({0})",
    r"rcp\.rn\.(f64)": "1 / {0}",
    r"rcp\.approx\.ftz\.(f64)": "rough_reciprocal({0})",
    r"abs\.(f64)": "__builtin_fabs({0})",
    r"min\.(f64)": "__builtin_fmin({0}, {1})",
    r"max\.(f64)": "__builtin_fmax({0}, {1})",
    r"copysign\.(f64)": "__builtin_copysign({1}, {0})",
}

#: A comparison that ends in "u" also holds if either side is NaN, and no other does but "nan".
COMPARISONS = {
    "eq": "{0} == {1}",
    "ne": "{0} < {1} || {0} > {1}",
    "lt": "{0} < {1}",
    "le": "{0} <= {1}",
    "gt": "{0} > {1}",
    "ge": "{0} >= {1}",
    "equ": "!({0} < {1} || {0} > {1})",
    "neu": "{0} != {1}",
    "ltu": "!({0} >= {1})",
    "leu": "!({0} > {1})",
    "gtu": "!({0} <= {1})",
    "geu": "!({0} < {1})",
    "num": "{0} == {0} && {1} == {1}",
    "nan": "{0} != {0} || {1} != {1}",
}


def _rule_for(formula):
    count = len(set(re.findall(r"\{\d\}", formula)))

    def rule(entry, operands, kind):
        to, *sources = operands
        if len(sources) != count:
            raise UnknownPtxError("wrong number of operands")
        return entry.write(to, kind, formula.format(*(entry.read(source, kind) for source in sources)))

    return rule


for _pattern, _formula in FORMULAS.items():
    RULES.add(_pattern)(_rule_for(_formula))


@RULES.add(r"mul\.wide\.([su](?:16|32))")
def wide_product(entry, operands, kind):
    to, left, right = operands
    wide = _twice_as_wide(kind)
    return entry.write(to, wide, f"({wide}){entry.read(left, kind)} * {entry.read(right, kind)}")


@RULES.add(r"mad\.wide\.([su](?:16|32))")
def wide_product_and_sum(entry, operands, kind):
    to, left, right, term = operands
    wide = _twice_as_wide(kind)
    product = f"({wide}){entry.read(left, kind)} * {entry.read(right, kind)}"
    return entry.write(to, wide, f"{product} + {entry.read(term, wide)}")


def _twice_as_wide(kind):
    return f"{kind[0]}{2 * width(kind)}"


@RULES.add(rf"sh([lr])\.({INTEGER}|{BITS})")
def shift(entry, operands, side, kind):
    to, value, by = operands
    function = "shift_left" if side == "l" else "shift_right"
    return entry.write(to, kind, f"{function}({entry.read(value, kind)}, {entry.read(by, 'u32')})")


@RULES.add(r"bfe\.([su](?:32|64))")
def extract_field(entry, operands, kind):
    to, value, start, length = operands
    sources = [entry.read(value, kind), entry.read(start, "u8"), entry.read(length, "u8")]
    return entry.write(to, kind, f"extract_field({', '.join(sources)})")


@RULES.add(r"bfi\.(b32|b64)")
def insert_field(entry, operands, kind):
    to, field, into, start, length = operands
    sources = [entry.read(field, kind), entry.read(into, kind), entry.read(start, "u8"), entry.read(length, "u8")]
    return entry.write(to, kind, f"insert_field({', '.join(sources)})")


@RULES.add(rf"setp\.({'|'.join(COMPARISONS)})(\.ftz)?\.({ANY})")
def compare(entry, operands, test, flushes, kind):
    to, left, right = operands
    sides = [entry.read(left, kind), entry.read(right, kind)]
    if flushes:
        sides = [f"flushed({side})" for side in sides]
    if test == "ne" and not is_float(kind):
        test = "neu"  # which is the same for integers, and takes one comparison
    return entry.write(to, "pred", COMPARISONS[test].format(*sides))


@RULES.add(rf"selp\.({ANY})")
def select(entry, operands, kind):
    to, yes, no, flag = operands
    kind = as_bits(kind)
    return entry.write(to, kind, f"{entry.read(flag, 'pred')} ? {entry.read(yes, kind)} : {entry.read(no, kind)}")
