"""The refusal of an input that is in doubt. Each choice is tried, and offered with the graph that it gives."""

import collections
from collections.abc import Callable, Mapping
from typing import Any

from gpunbt._errors import GpunbtError, InputError
from gpunbt._options import counted
from gpunbt._wording import as_argument, as_flag, is_command
from gpunbt.graph._graph import Graph
from gpunbt.io import DELIMITER_NAMES, Doubt, ReadOptions

#: Each try reads the whole input.
_MOST_TRIES = 24


def refusal(doubt: Doubt, read: Callable[[ReadOptions], Graph], options: ReadOptions, is_file: bool) -> InputError:
    """Return the error, in one line. A choice that leaves another doubt is tried with each choice of that one."""
    waiting = collections.deque(doubt.choices)
    offers: dict[bytes, str] = {}
    failure = None
    for _ in range(_MOST_TRIES):
        if not waiting:
            break
        choice = waiting.popleft()
        try:
            graph = read(options.changed(**choice))
        except GpunbtError as error:
            further = error.choices if isinstance(error, Doubt) else ()
            waiting.extendleft({**choice, **more} for more in reversed(further) if more.keys().isdisjoint(choice))
            failure = failure or error
        else:
            offers.setdefault(_identity(graph), f"{_spelled(choice, is_file)} ({_described(graph)})")
    if offers:
        verb = "Choose" if is_command() else f"Give {'read_graph' if is_file else 'as_graph'}"
        return InputError(f"{doubt}. {verb} {' or '.join(offers.values())}")
    return InputError(f"{doubt}. No option reads it, as {failure}" if failure else str(doubt))


def _identity(graph: Graph) -> bytes:
    """Return what differs between two choices, unless they are the same reading."""
    weights = b"" if graph.weights is None else graph.weights.tobytes()
    return graph.edges.tobytes() + weights + repr((graph.n_nodes, graph.labels[:100].tolist())).encode()


def _spelled(choice: Mapping[str, Any], is_file: bool) -> str:
    """In Python, a file's options also appear as flags, as the error may be stored by a sweep and read later."""
    named = {
        name: DELIMITER_NAMES.get(value, value) if name == "delimiter" else value for name, value in choice.items()
    }
    flags = " ".join(as_flag(*item) for item in named.items())
    if is_command():
        return flags
    arguments = ", ".join(as_argument(*item) for item in named.items())
    return f"{arguments} / {flags}" if is_file else arguments


def _described(graph: Graph) -> str:
    first, second = (str(label)[:20] for label in graph.labels[graph.edges[0]].tolist())
    edges = counted(graph.n_edges, "arc" if graph.directed else "edge")
    total = "" if graph.weights is None else f" of total weight {graph.weights.sum():.6g}"
    return f"{counted(graph.n_nodes, 'node')}, {edges}{total}, such as {first}–{second}"
