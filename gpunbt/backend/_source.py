"""The one string of CUDA source that CuPy compiles."""

from pathlib import Path

from gpunbt.backend import _native  # type: ignore[attr-defined]
from gpunbt.backend._signatures import SIGNATURES, TEAM_WIDTH

#: In dependency order, as ``kernels/host/binding.cpp`` includes them.
FILES = (
    "prelude",
    "adjacency",
    "union_find",
    "cores",
    "vectors",
    "row_products",
    "triangles",
    "node_form",
    "cycle_trie",
    "matrices",
    "permutation",
    "newman_ziff",
    "cooperative",
)
OPTIONS = ("--std=c++17",)
THREADS_PER_BLOCK = TEAM_WIDTH["Block"]


def cuda_source() -> str:
    """The kernel files, then a ``__global__`` function for each kernel and each of its teams."""
    folder = Path(_native.__file__).with_name("kernels")
    files = [(folder / f"{name}.cuh").read_text(encoding="utf-8") for name in FILES]
    entries = [_entry(name, team) for name, signature in SIGNATURES.items() for team in signature.teams]
    # CuPy writes the source to disk in the locale's encoding; only comments hold other characters.
    return "\n".join(files + entries).encode("ascii", "replace").decode()


def entry_name(kernel: str, team: str) -> str:
    return f"{kernel}_{team.lower()}"


def _entry(kernel: str, team: str) -> str:
    types = [f"const {word}" if word.endswith("*") else word.rstrip("!") for word in SIGNATURES[kernel].types.split()]
    parameters = ", ".join(f"{c_type} a{k}" for k, c_type in enumerate(types))
    arguments = ", ".join(f"a{k}" for k in range(len(types)))
    return (
        f'extern "C" __global__ void __launch_bounds__({THREADS_PER_BLOCK}, 1) {entry_name(kernel, team)}(\n'
        f"    i64 begin, i64 end, i64 teams, const i32* items, {parameters}) {{\n"
        f"  for_each_item<{team}>(begin, end, teams, items, "
        f"[&]({team} team, i64 i) {{ {kernel}(team, i, {arguments}); }});\n}}\n"
    )
