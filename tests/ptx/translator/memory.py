"""Instructions that reach memory. Each asks the runtime for its address once, which checks it and counts it."""

from tests.ptx.translator.rules import Rules
from tests.ptx.translator.syntax import ANY, BITS, INTEGER, UnknownPtxError, as_bits, c_type, elements, width

RULES = Rules()

SPACE = r"(?:\.(global|shared|local))?"
VECTOR = r"(?:\.v[248])?"
#: What an atomic leaves in memory. Fibers switch only at barriers, so a load and a store are atomic together.
ATOMICS = {
    "add": "old + {0}",
    "min": "old < {0} ? old : {0}",
    "max": "old < {0} ? {0} : old",
    "and": "old & {0}",
    "or": "old | {0}",
    "xor": "old ^ {0}",
    "exch": "{0}",
    "cas": "old == {0} ? {1} : old",
}


@RULES.add(r"ld\.param\.([bsuf](?:8|16|32|64))")
def load_parameter(entry, operands, kind):
    to, place = operands
    name, offset = _base_and_offset(place)
    if name not in entry.parameters:
        raise UnknownPtxError(f"unknown parameter {name}")
    return entry.write(to, as_bits(kind), f"parameters[{entry.parameters.index(name)}] >> {8 * offset}")


@RULES.add(rf"ld(?:\.volatile)?{SPACE}(\.nc)?{VECTOR}\.({ANY})")
def load(entry, operands, space, is_constant, kind):
    vector, place = operands
    targets = elements(vector)
    kind = as_bits(kind)
    entry.has_constant_loads |= bool(is_constant)
    start = _reach(entry, place, space, kind, len(targets), "TAKEN_AS_CONSTANT" if is_constant else "READ")
    return " ".join([start, *(entry.write(to, kind, f"at[{k}]") for k, to in enumerate(targets))])


@RULES.add(rf"st(?:\.volatile)?{SPACE}{VECTOR}\.({ANY})")
def store(entry, operands, space, kind):
    place, vector = operands
    values = elements(vector)
    kind = as_bits(kind)
    start = _reach(entry, place, space, kind, len(values), "WRITTEN")
    return " ".join([start, *(f"at[{k}] = {entry.read(value, kind)};" for k, value in enumerate(values))])


@RULES.add(rf"(atom|red)(?:\.relaxed)?(?:\.cta|\.gpu|\.sys)?{SPACE}\.({'|'.join(ATOMICS)})\.({INTEGER}|{BITS})")
def atomic(entry, operands, name, space, operation, kind):
    to, place, *sources = operands if name == "atom" else ["_", *operands]
    if len(sources) != (2 if operation == "cas" else 1):
        raise UnknownPtxError("wrong number of operands")
    new = ATOMICS[operation].format(*(entry.read(source, kind) for source in sources))
    start = _reach(entry, place, space, kind, 1, "WRITTEN")
    return f"{start} const {c_type(kind)} old = *at; *at = {new}; {entry.write(to, kind, 'old')}"


@RULES.add(r"cvta(\.to)?\.(global|local|shared)\.u64")
def convert_address(entry, operands, is_from_generic, space):
    """Every space but the shared one is the host's memory."""
    to, source = operands
    address = entry.read(source, "u64")
    if space == "shared":
        address += " - (u64)window" if is_from_generic else " + (u64)window"
    return entry.write(to, "u64", address)


@RULES.add(r"membar\.(?:cta|gl|sys)|fence(?:\.sc|\.acq_rel)?\.(?:cta|gpu|sys)")
def fence(entry, operands):
    """Every store is seen at once here, so there is nothing to do."""
    return ""


def _reach(entry, place, space, kind, count, use):
    """Return a statement that points ``at`` to so many values, before any register changes."""
    base, offset = _base_and_offset(place)
    function = "reach_shared" if space == "shared" else "reach"
    address = f"{function}({entry.bits(base)} + {offset}ll, {count * width(kind) // 8}, {use}, {entry.line})"
    return f"auto* at = (volatile {c_type(kind)}*){address};"


def _base_and_offset(place):
    base, _, offset = place.strip("[]").partition("+")
    return base, int(offset or 0)
