"""The sentences of notes as stored sweeps hold them. They are frozen, whatever a note says today.

The key of an object covers its notes, so a change here would keep stored rows from resuming.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from gpunbt._wording import for_command
from gpunbt.io import is_arrow
from gpunbt.notes import ON_ANY_GRAPH, Note, fill, kinds, sentences

_COLUMNS = "nodes are in columns {first} and {second}"
#: A kind that is not here never enters a key.
_SENTENCES = {
    kinds.ARCS_BY_NAME: "arcs run from {tail} to {head}",
    kinds.ARCS_BY_KEY: "arcs run from {tail} to {head}; to reverse them, rename them source and target",
    kinds.ARCS_BY_PLACE: "arcs run from {tail} to {head}; to reverse them, use {reversed}",
    kinds.AS_DENSE_MATRIX: "read as a dense adjacency matrix",
    kinds.AS_TWO_MODE: "read as a dense adjacency matrix",
    kinds.AS_LIST: "read as an adjacency list: a node, then its neighbours",
    kinds.AS_MATRIX: "read as an adjacency matrix",
    kinds.BIPARTITE: "bipartite: {left:,} left and {right:,} right nodes are kept apart",
    kinds.COMBINED: "{meaning} (--combine {rule}): {agreeing:,} of {pairs:pair} listed both ways agree",
    kinds.COMBINED_AS_ASKED: "{meaning} (--combine {rule}): as asked",
    kinds.COMMENT: "line {line}, {text!r}, and any like it: read as a comment; quote a label that begins so",
    kinds.CP1252: "bytes that are not UTF-8 were read as cp1252 (see --encoding)",
    kinds.DECIMAL_POINT: "the point in {number} was read as a decimal point (see --decimal)",
    kinds.DEFAULT_WEIGHT: "the default weight, {weight}, stands on {edges:edge}",
    kinds.DIRECTIONS_IGNORED: "edge directions ignored",
    kinds.DROPPED: "dropped {counts}",
    kinds.DROPPED_REPEATS: "dropped {counts}",
    kinds.DROPPED_ZEROS: "dropped {counts} of weight 0",
    kinds.LOOKALIKES: "labels that differ in {difference} are different nodes: {first!r}, {second!r}",
    kinds.MARGIN: "the margin {label!r} holds total weights, so it is no node",
    kinds.MAY_BE_HEADER: "line {line} was read as an edge; if it is a header, use --header",
    kinds.MAY_HOLD_WEIGHTS: _COLUMNS + "; other columns ignored (see --weight)",
    kinds.MIRRORED: "counted once {edges:edge} listed in both directions with one weight",
    kinds.MISSING_CELLS: "{cells:missing value} read as no edge",
    kinds.MORE_EDGES: "the header declares {declared:edge} but the file holds {found:,}",
    kinds.NAMES_UNUSED: "node names are missing or repeated, so labels are node ids",
    kinds.NODE_COLUMNS: _COLUMNS,
    kinds.NO_COMMENT: "line {line}, {text!r}, and any like it: read as an edge, not a comment",
    kinds.NO_DIRECTIONS_DECLARED: 'the file declares no directions; to read its links as arcs, add "directed": true',
    kinds.NO_EDGES: "this draw has no edges, so nothing percolates",
    kinds.NO_TIE: "skipped {rows:row} with no tie in column {column}",
    kinds.ODD_LABELS: "among integer ids, {labels:other label} read as nodes, such as {label!r}",
    kinds.ONE_SIDED: "rows and columns were matched by label, and {nodes:node} had only one of the two; "
    "if they are different kinds of node, use --bipartite",
    kinds.OTHER_COLUMNS: _COLUMNS + "; other columns ignored",
    kinds.OUTSIDE: "using the largest component; {nodes:node} and {edges:edge} lie outside it",
    kinds.REMARK: "{text}",
    kinds.REPEATS_ADDED: "added the weights of {rows:repeated row} to their edges",
    kinds.SECONDS: "durations were read as weights in seconds",
    kinds.SHEET: "read the sheet {name!r} (see --member)",
    kinds.SIZE_LINE: "line {line} was read as the numbers of nodes and edges (see --no-header)",
    kinds.SOME_TWO_ARCS: "read {edges:undirected edge} as two arcs each",
    kinds.SPELLS_ADDED: "added up the weights over time of {edges:edge}",
    kinds.STORED_ZEROS: "skipped {zeros:stored zero}",
    kinds.THOUSANDS: "weights have separators of thousands: {text!r} is {value:.12g}",
    kinds.TITLE: "line {line} skipped as a title: {text!r}",
    kinds.TOTALS: "the last line skipped as a row of totals: {text!r}",
    kinds.TWO_ARCS: "the input is undirected, so each edge is two arcs",
    kinds.TWO_KINDS: "{first!r} and {second!r} were read as one set of ids; if they are two, use --bipartite",
    kinds.UNDECLARED_NODES: "edges name {nodes:undeclared node}, such as {label!r}",
    kinds.UNFINISHED_END: "the last line has no line end, and {label!r} looks unfinished; "
    "check that the file is not cut short",
    kinds.UNITS: "line {line} skipped as units: {text!r}",
    kinds.UNKNOWN_ENDS: "skipped {rows:row} with {mark}, a missing value, in the place of a node",
    kinds.VARIABLE: "read the variable {name} (see --member)",
    kinds.WEIGHTS_IGNORED: "edge weights ignored (see --weight)",
    kinds.WEIGHT_COLUMN: "weights are in column {column}",
    kinds.WEIGHT_RANGE: "edge weights run from {least:g} to {most:g}",
}


def in_a_key(notes: Iterable[Note], data: Any) -> tuple[str, ...]:
    """Return the notes of the object `data` as its key holds them."""
    return tuple(
        fill(_SENTENCES[note.kind], {**note.facts, "reversed": _reversal(note, data)})
        for note in notes
        if note.kind in _SENTENCES
    )


def _reversal(note: Note, data: Any) -> str:
    """Return the advice on how to reverse the arcs, which depended on the type of the object."""
    if note.kind != kinds.ARCS_BY_PLACE:
        return ""
    head, tail = note.facts["head_place"], note.facts["tail_place"]
    places = [head - 1, tail - 1]
    if hasattr(data, "iloc"):
        has_index = data.shape[1:] != (2,) and (any(data.index.names) or data.index.dtype.kind not in "iu")
        return f"frame{'.reset_index()' if has_index else ''}.iloc[:, {places}]"
    if is_arrow(data) or hasattr(data, "to_arrow"):
        return f"table.select({places})"
    if hasattr(data, "dtype"):
        return f"its fields at {places}" if getattr(data.dtype, "names", None) else f"array[:, {places}]"
    return f"the items at {places} of each row" if isinstance(data, list | tuple) else f"--columns {head},{tail}"


def says_the_same_of_weights(stored: str, notes: Sequence[Note]) -> bool:
    """Return whether a row's notes on weights are these, in the frozen words or in those of Python or the command."""
    wordings = [in_a_key(notes, None)]
    for is_command in (False, True):
        with for_command(is_command):
            wordings.append(sentences(notes, ON_ANY_GRAPH))
    return any(_on_weights(stored) == _on_weights("; ".join(each)) for each in wordings)


def _on_weights(notes: str) -> set[str]:
    return {note for note in notes.split("; ") if "weight" in note}
