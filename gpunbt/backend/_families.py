"""The families of GPU kernels. A family is compiled as one module, and checked as one, when a job first needs it.

Each has its checks in ``gpunbt/checks/_cases.py``, which must launch all of its kernels.
"""

from typing import NamedTuple


class Family(NamedTuple):
    #: About how long NVRTC takes for it on one core, as ``bench cost`` measures it.
    compile_seconds: float
    kernels: tuple[str, ...]


#: A family's checks also use families above it, so a fault is met first in the family that has it.
FAMILIES = {
    "graphs": Family(
        0.8,
        (
            *("summarise_reals", "summarise_integers", "list_flagged", "number_listed", "flag_new_keys"),
            *("count_labels", "choose_teams", "mark_ids", "pack_pairs", "renumber_edges", "transpose_keys"),
            *("count_halves", "row_starts", "fill_rows", "row_numbers", "join_edges", "name_components"),
            *("tally_edges", "read_degrees", "peel_leaves", "rank_keys", "number_by_rank"),
            *("count_triangles", "spread_counts"),
        ),
    ),
    "bounds": Family(
        1.6,
        (
            *("cut_tiles", "fill_noise", "lanczos_product", "lanczos_update", "combine_rows", "weigh_scores"),
            *("sum_classes", "convert_directions", "relax_directions", "sum_outward", "sum_triangles"),
        ),
    ),
    "small bounds": Family(1.8, ("keep_largest", "solve_small")),
    "high orders": Family(
        1.9,
        (
            *("search_cycles", "link_states", "trie_product", "sum_rows", "cut_no_corner"),
            *("dot_rows", "update_last_row", "add_tiles", "gram_schmidt_weights"),
        ),
    ),
    "matrices": Family(0.2, ("count_extensions", "extend_paths", "fill_reduced_row")),
    "small runs": Family(0.6, ("percolate_small",)),
    "medium runs": Family(0.5, ("percolate_medium",)),
    "large runs": Family(0.3, ("percolate_large",)),
    "weights": Family(0.2, ("add_rows", "order_by_clocks")),
    "weighted bounds": Family(0.2, ("model_chances", "sum_weighted_triangles", "sum_closures")),
    "directed graphs": Family(0.1, ("list_rows", "list_tails", "find_reverses")),
    "directed bounds": Family(0.5, ("weigh_arcs", "arc_product", "arc_values", "cost_arcs", "share_out_cycles")),
    "directed runs": Family(0.7, ("percolate_directed",)),
    "generators": Family(0.6, ("barabasi_albert", "forest_fire")),
    "batched runs": Family(1.0, ("run_groups", "find_peaks")),
    "attacks": Family(0.1, ("break_ties",)),
    "search": Family(0.6, ("search_removals",)),
}
_FAMILY_OF = {kernel: name for name, family in FAMILIES.items() for kernel in family.kernels}


def family_of(kernel: str) -> str:
    return _FAMILY_OF[kernel]
