"""Branches, and the instructions that threads execute together."""

from tests.ptx.translator.rules import Rules
from tests.ptx.translator.syntax import UnknownPtxError

RULES = Rules()

#: The answer of each vote, from the lanes that raise their flag.
VOTES = {"any": "raised != 0", "all": "raised == ALL_LANES", "uni": "raised == 0 || raised == ALL_LANES"}


@RULES.add(r"bra(?:\.uni)?")
def branch(entry, operands):
    (label,) = operands
    return f"goto {label.removeprefix('$')};"


@RULES.add(r"ret|exit")
def leave(entry, operands):
    return "return;"


@RULES.add(r"trap")
def trap(entry, operands):
    return f'stop({entry.line}, "a trap");'


@RULES.add(r"bar\.sync|barrier\.sync(?:\.aligned)?")
def sync_block(entry, operands):
    if operands != ["0"]:
        raise UnknownPtxError("only the barrier of the whole block is modelled")
    entry.has_barriers = True
    return f"sync_block({entry.line});"


@RULES.add(r"bar\.warp\.sync")
def sync_warp(entry, operands):
    (mask,) = operands
    entry.has_barriers = True
    return f"sync_warp({entry.read(mask, 'u32')});"


@RULES.add(r"shfl\.sync\.(idx|bfly|up|down)\.b32")
def shuffle(entry, operands, mode):
    results, value, lane, bounds, mask = operands
    to, _, flag = results.partition("|")
    entry.has_barriers = True
    sources = ", ".join(entry.read(source, "u32") for source in (value, lane, bounds, mask))
    writes = [entry.write(to, "u32", "got"), entry.write(flag or "_", "pred", "got >> 32")]
    return " ".join([f"const u64 got = shuffle(Shuffle::{mode}, {sources});", *writes])


@RULES.add(rf"vote\.sync\.(?:ballot\.b32|({'|'.join(VOTES)})\.pred)")
def vote(entry, operands, mode):
    to, flag, mask = operands
    entry.has_barriers = True
    result = entry.write(to, "pred", VOTES[mode]) if mode else entry.write(to, "u32", "raised")
    return f"const u32 raised = ballot({entry.read(flag, 'pred')}, {entry.read(mask, 'u32')}); {result}"
