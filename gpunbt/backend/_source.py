"""The strings of CUDA source that CuPy compiles: one for each family of kernels."""

from gpunbt.backend._families import FAMILIES
from gpunbt.backend._signatures import TEAM_WIDTH, declarations, kernel_source, signature

#: No fused multiply-add, here or on the CPU, so that both give the same bits.
OPTIONS = ("--std=c++17", "--fmad=false")
THREADS_PER_BLOCK = TEAM_WIDTH["Block"]


def cuda_source(family: str | None = None) -> str:
    """The kernel files, then a ``__global__`` function for each kernel of a family, or of all, and each of its teams.

    Kernels are templates, so those that have no such function cost the compiler next to nothing.
    """
    functions = [_entry(kernel, team) for kernel, team in entries(family).values()]
    # CuPy writes the source to disk in the locale's encoding; only comments hold other characters.
    return "\n".join([kernel_source(), *functions]).encode("ascii", "replace").decode()


def entry_name(kernel: str, team: str) -> str:
    return f"{kernel}_{team.lower()}"


def entries(family: str | None = None) -> dict[str, tuple[str, str]]:
    """The kernel and the team of each ``__global__`` function of a family, or of all."""
    kernels = declarations() if family is None else FAMILIES[family].kernels
    return {entry_name(kernel, team): (kernel, team) for kernel in kernels for team in signature(kernel).teams}


def _entry(kernel: str, team: str) -> str:
    declared = signature(kernel).parameters
    parameters = "".join(f", {parameter.c_type} a{k}" for k, parameter in enumerate(declared))
    arguments = "".join(f", a{k}" for k in range(len(declared)))
    return (
        f'extern "C" __global__ void __launch_bounds__({THREADS_PER_BLOCK}, 1) {entry_name(kernel, team)}(\n'
        f"    i64 begin, i64 end, i64 teams, const i32* items{parameters}) {{\n"
        f"  for_each_item<{team}>(begin, end, teams, items, "
        f"[&]({team} team, i64 i) {{ {kernel}(team, i{arguments}); }});\n}}\n"
    )
