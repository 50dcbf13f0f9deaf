"""Components from pylibcugraph, when it is installed."""

from typing import Any

from gpunbt.backend._base import Array, Backend


def attempt(backend: Backend, n: int, keys: Array, notes: list[str]) -> Array | None:
    """A label for each node; None if cuGraph is absent, and with a note if it fails."""
    if not keys.size:
        return None
    try:
        import pylibcugraph

        backend.release()  # cuGraph cannot use what CuPy's pool holds
        return components(pylibcugraph, backend.xp, n, keys)
    except Exception as error:  # its lack of memory is a RuntimeError, and loading its libraries may raise anything
        if not (isinstance(error, ModuleNotFoundError) and error.name == "pylibcugraph"):
            cause = str(error).partition("\n")[0]
            notes.append(f"cuGraph failed ({type(error).__name__}: {cause}), so our own kernels found the components")
        return None


def components(pylibcugraph: Any, xp: Any, n: int, keys: Array) -> Array:
    handle, graph = _graph(pylibcugraph, xp, n, keys)
    vertices, found = pylibcugraph.weakly_connected_components(
        resource_handle=handle,
        graph=graph,
        offsets=None,
        indices=None,
        weights=None,
        labels=None,
        do_expensive_check=False,
    )
    labels = xp.zeros(n, dtype=xp.int32)
    labels[vertices] = found
    return xp.unique(labels, return_inverse=True)[1].astype(xp.int32)  # its labels are arbitrary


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
