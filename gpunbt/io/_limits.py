"""Limits on what a file may ask of us. Each is far above real use; docs/formats.md lists them."""

from gpunbt._errors import InputError
from gpunbt._options import format_size
from gpunbt.backend import CPU

#: Layers of compression and archives round one file.
MAX_LAYERS = 4
#: Levels of nesting in GML, XML, JSON and MATLAB files.
MAX_DEPTH = 100
MAX_MEMBERS = 100_000
#: Unpacked data may be this large, or this many times the size of the file, whichever is more.
UNPACKED_FLOOR = 128_000_000
UNPACKED_RATIO = 200
#: But a tiny file may not unpack to more than this many times its size.
TINY_RATIO = 10_000
#: Nodes that a header may declare beyond those that its edges could touch.
MAX_ISOLATED = 50_000_000


def check_unpacked(size: int, packed: int) -> None:
    if size > TINY_RATIO * packed:
        raise InputError(
            f"it unpacks to more than {TINY_RATIO:,} times its size, which is the limit; "
            "unpack it yourself if it is sound"
        )
    if size <= UNPACKED_FLOOR:
        return
    if size > UNPACKED_RATIO * packed:
        raise InputError(
            f"it unpacks to more than {format_size(UNPACKED_FLOOR)} and {UNPACKED_RATIO} times its size, "
            "which is the limit; unpack it yourself if it is sound"
        )
    CPU.require(3 * size, f"reading {format_size(size)} or more")


def check_declared_nodes(n: int, edges: int) -> None:
    if n < 0 or n > 2 * edges + MAX_ISOLATED:
        raise InputError(f"{n:,} nodes are declared for {edges:,} edges; the limit is {MAX_ISOLATED:,} isolated nodes")


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"nesting is deeper than the limit of {MAX_DEPTH} levels")
