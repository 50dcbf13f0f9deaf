"""Instructions that move a value to another register, or turn it into another kind."""

from tests.ptx.translator.rules import Rules
from tests.ptx.translator.syntax import ANY, as_bits, elements, width

RULES = Rules()

#: The function for each way of rounding to a whole number. The host rounds ties to even, as "rni" asks.
ROUNDINGS = {"rzi": "__builtin_trunc", "rmi": "__builtin_floor", "rpi": "__builtin_ceil", "rni": "__builtin_rint"}


@RULES.add(r"cvt\.([su](?:8|16|32|64))\.([su](?:8|16|32|64))")
@RULES.add(r"cvt\.rn\.(f64)\.([su](?:8|16|32|64))")
def convert(entry, operands, to_kind, kind):
    to, value = operands
    return entry.write(to, to_kind, entry.read(value, kind))


@RULES.add(rf"cvt\.({'|'.join(ROUNDINGS)})\.([su](?:32|64)|f64)\.f64")
def round_to_whole(entry, operands, rounding, kind):
    to, value = operands
    whole = f"{ROUNDINGS[rounding]}({entry.read(value, 'f64')})"
    return entry.write(to, kind, whole if kind == "f64" else f"saturated<{kind}>({whole})")


@RULES.add(rf"mov\.({ANY}|pred)")
def move(entry, operands, kind):
    """Either side may be a vector, whose first element is the lowest bits."""
    targets, sources = map(elements, operands)
    kind = as_bits(kind)
    if len(targets) > 1:
        (source,) = sources
        step = width(kind) // len(targets)
        whole = entry.read(source, kind)
        return " ".join(entry.write(part, f"u{step}", f"{whole} >> {k * step}") for k, part in enumerate(targets))
    if len(sources) > 1:
        step = width(kind) // len(sources)
        parts = [f"(u64){entry.read(part, f'u{step}')} << {k * step}" for k, part in enumerate(sources)]
        return entry.write(targets[0], kind, " | ".join(parts))
    return entry.write(targets[0], kind, entry.read(sources[0], kind))
