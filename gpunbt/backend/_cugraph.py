"""Components and core numbers from pylibcugraph, when it is installed."""

from collections.abc import Callable
from typing import Any

from gpunbt.backend._base import Array, Backend


def attempt(function: Callable[..., Array], backend: Backend, n: int, keys: Array, notes: list[str]) -> Array | None:
    """One of the functions below; None if cuGraph is absent, and with a note if it fails."""
    if not keys.size:
        return None
    try:
        import pylibcugraph

        backend.release()  # cuGraph cannot use what CuPy's pool holds
        return function(pylibcugraph, backend.xp, n, keys)
    except Exception as error:  # its lack of memory is a RuntimeError, and loading its libraries may raise anything
        if not (isinstance(error, ModuleNotFoundError) and error.name == "pylibcugraph"):
            what, cause = function.__name__.replace("_", " "), str(error).partition("\n")[0]
            notes.append(f"cuGraph failed ({type(error).__name__}: {cause}), so our own kernels found the {what}")
        return None


def components(pylibcugraph: Any, xp: Any, n: int, keys: Array) -> Array:
    handle, graph = _graph(pylibcugraph, xp, n, keys)
    found = pylibcugraph.weakly_connected_components(
        resource_handle=handle,
        graph=graph,
        offsets=None,
        indices=None,
        weights=None,
        labels=None,
        do_expensive_check=False,
    )
    return xp.unique(_by_node(xp, n, *found), return_inverse=True)[1].astype(xp.int32)  # its labels are arbitrary


def core_numbers(pylibcugraph: Any, xp: Any, n: int, keys: Array) -> Array:
    handle, graph = _graph(pylibcugraph, xp, n, keys)
    # Both directions are stored, so "bidirectional" would count every edge twice. cuGraph may ignore the option,
    # and that is safe: a core that keeps its trees is slower to solve, but has the same radius.
    found = pylibcugraph.core_number(
        resource_handle=handle, graph=graph, degree_type="outgoing", do_expensive_check=False
    )
    return _by_node(xp, n, *found)


def _graph(pylibcugraph: Any, xp: Any, n: int, keys: Array) -> tuple[Any, Any]:
    low, high = (keys >> 31).astype(xp.int32), (keys & 0x7FFFFFFF).astype(xp.int32)
    tails, heads, nodes = (
        xp.concatenate((low, high)),
        xp.concatenate((high, low)),
        xp.arange(n, dtype=xp.int32),
    )
    xp.cuda.get_current_stream().synchronize()  # cuGraph reads these on a stream of its own
    handle = pylibcugraph.ResourceHandle()
    graph = pylibcugraph.SGGraph(
        resource_handle=handle,
        graph_properties=pylibcugraph.GraphProperties(is_symmetric=True, is_multigraph=False),
        src_or_offset_array=tails,
        dst_or_index_array=heads,
        renumber=False,
        input_array_format="COO",
        vertices_array=nodes,
    )
    return handle, graph


def _by_node(xp: Any, n: int, vertices: Array, values: Array) -> Array:
    ordered = xp.zeros(n, dtype=xp.int32)
    ordered[vertices] = values
    return ordered
