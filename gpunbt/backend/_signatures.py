"""The table of kernel signatures, and the check that every launch passes on both back ends.

Types follow the team and the item index. ``f64*`` is an array that the kernel reads, ``f64*!`` one that it
writes, and ``i64`` a scalar.
"""

from typing import Any, NamedTuple

import numpy as np

#: Lanes in each kind of GPU team, by its name in ``kernels/prelude.cuh``.
TEAM_WIDTH = {"Solo": 1, "Warp": 32, "Block": 256}

_THREAD = ("Solo",)
_WARP = ("Warp",)
_ROWS = ("Solo", "Warp", "Block")
_PERCOLATE = "i64* i64* i32* i32* i64 i64 i64 i64 i64 i64 i64 i64 i64 i64 i32*! i64*!"


class Signature(NamedTuple):
    teams: tuple[str, ...]  # the first is the default; the others take long rows
    types: str


SIGNATURES = {
    "mark_ids": Signature(_THREAD, "i64* i64 i32*!"),
    "pack_pairs": Signature(_THREAD, "i64* i64 i32* i64*!"),
    "renumber_edges": Signature(_THREAD, "i64* i32* i64*!"),
    "transpose_keys": Signature(_THREAD, "i64* i64*!"),
    "key_starts": Signature(_THREAD, "i64* i64 i64 i64*!"),
    "fill_rows": Signature(_THREAD, "i64* i64* i64* i64* i32*! i32*!"),
    "row_numbers": Signature(_ROWS, "i64* i32*!"),
    "join_edges": Signature(_THREAD, "i64* i32*!"),
    "name_components": Signature(_THREAD, "i32*! i32*!"),
    "peel_leaves": Signature(_THREAD, "i64* i32* i32*! i32*!"),
    "dot_rows": Signature(_WARP, "f64* i64 i64 f64*!"),
    "update_last_row": Signature(_WARP, "f64* i64 i64 f64*! f64*!"),
    "combine_rows": Signature(_WARP, "f64* f64* i64 i64 i64 f64*!"),
    "sum_rows": Signature(_ROWS, "i64* i32* f64* f64*!"),
    "ihara_bass_product": Signature(_ROWS, "i64* i32* i64 f64* f64*!"),
    "count_triangles": Signature(_WARP, "i64* i32* i32* i64 i32*! i64*!"),
    "list_triangles": Signature(_WARP, "i64* i32* i32* i64 i64* i32*! i32*!"),
    "stored_triangle_product": Signature(_ROWS, "i64* i64* i32* f64* f64* f64* f64*!"),
    "streamed_triangle_product": Signature(_WARP, "i64* i32* i32* i64 i64* i64* f64* f64* f64* i32*! f64*!"),
    "fit_weights": Signature(_THREAD, "i64* f64* f64* f64* f64*!"),
    "fill_node_form": Signature(_ROWS, "i64* i32* f64* f64*! f64*!"),
    "node_form_product": Signature(_ROWS, "i64* i32* f64* f64* f64* f64*!"),
    "expand_node_form": Signature(_THREAD, "i64* f64* f64* f64*!"),
    "edge_residual": Signature(_WARP, "f64* f64* f64* i64 f64*!"),
    "search_cycles": Signature(
        _THREAD, "i64* i32* i64 i64 i64 i64 i32*! i32*! i32*! i64 i32*! i32*! i32*! i32*! i32*!"
    ),
    "link_states": Signature(_ROWS, "i64 i32* i32* i32*! i32*!"),
    "trie_product": Signature(_ROWS, "i64 i32* i32* i32* f64* f64*!"),
    "count_extensions": Signature(_THREAD, "i32* i32* i32* i64* i64*!"),
    "extend_paths": Signature(_ROWS, "i32* i32* i32* i64* i64* i32*!"),
    "fill_reduced_row": Signature(_WARP, "i64* i32* i32* i64* i64* i64 i32*! f64*!"),
    "occupation_order": Signature(_THREAD, "i64 i64 i32*!"),
    "percolate_alone": Signature(_THREAD, _PERCOLATE),
    "percolate_together": Signature(("Block",), _PERCOLATE),
}

_DTYPES = {"i32": np.dtype(np.int32), "i64": np.dtype(np.int64), "f64": np.dtype(np.float64)}
_PARAMETERS = {
    name: [(_DTYPES[word[:3]], "*" in word) for word in signature.types.split()]
    for name, signature in SIGNATURES.items()
}


def check_arguments(name: str, arguments: tuple[Any, ...], array_type: type[Any]) -> None:
    """Refuse what a kernel would silently misread: it sees an array as a bare pointer."""
    parameters = _PARAMETERS[name]
    if len(arguments) != len(parameters):
        raise TypeError(f"{name} takes {len(parameters)} arguments, got {len(arguments)}")
    for position, (value, (dtype, is_array)) in enumerate(zip(arguments, parameters, strict=True)):
        if not is_array:
            if not isinstance(value, int) or not -(2**63) <= value < 2**63:
                raise TypeError(f"{name}: argument {position} must be a 64-bit int, got {value!r}")
        elif not (isinstance(value, array_type) and value.dtype == dtype and value.flags.c_contiguous):
            raise TypeError(
                f"{name}: argument {position} must be a contiguous {dtype} array on this device, "
                f"got {type(value).__module__}.{type(value).__name__} of {getattr(value, 'dtype', None)}"
            )
