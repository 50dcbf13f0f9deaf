"""Which two columns of a table hold the nodes."""

import itertools
import re
from collections.abc import Sequence

from gpunbt._errors import InputError
from gpunbt.io._text import INTEGER, is_number, shown

Pair = tuple[int, int]

_PARTNERS = {
    "source": ("target", "destination", "dest", "sink", "cible"),
    "src": ("dst", "dest", "tgt", "trg"),
    "from": ("to",),
    "origin": ("destination", "dest"),
    "sender": ("receiver", "recipient"),
    "head": ("tail",),
    "start": ("end",),
    "ego": ("alter",),
    "parent": ("child",),
    "quelle": ("ziel",),
    "von": ("nach",),
    "origen": ("destino",),
}
#: Names that may as well be nodes.
_WEAK_PARTNERS = [("u", "v"), ("i", "j"), ("a", "b"), ("x", "y"), ("s", "t"), ("row", "col")]
_NO_NODE = re.compile(r"|<?[-=]+>?")  # nothing, or an arrow between the nodes
_FILLER = re.compile(r"node|vertex|id|name|label|index|user|airport|station|bus|[\W_]")
_ATTRIBUTE = re.compile(
    r"|unnamed\d*|(edge|row|link)?(id|index|key|no|nr|number|num)|indexlevel\d+|(edge)?(weight|label|type)|w|"
    r"time(stamp)?|date|year|value|count|score|kind|sign|rating|distance|length|cost|capacity|interaction|relation"
)
_NODE_WORD = re.compile(
    r"node|vertex|source|target|person|people|friend|user|follow|author|actor|gene|protein|name|id$|character|"
    r"member|group|item|city|country|species|predator|prey|neighbou?r|column|contact"
)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def source_and_target(names: Sequence[str]) -> Pair | None:
    """The columns that are called source and target, from and to, or the like."""
    for words in ([_plain(name) for name in names], [_FILLER.sub("", name.lower()) for name in names]):
        for position, word in enumerate(words):
            for target in _PARTNERS.get(word, ()):
                if target in words:
                    return position, words.index(target)
    return None


def twin_names(names: Sequence[str]) -> Pair | None:
    """Columns such as node1 and node2, gene_a and gene_b, or u and v."""
    words = [_plain(name) for name in names[:50]]
    for (i, first), (j, second) in itertools.combinations(enumerate(words), 2):
        numbered = first[:-1] == second[:-1] != "" and first[-1:] + second[-1:] in (
            "12",
            "ab",
            "01",
            "ij",
            "uv",
        )
        if (numbered and not first.isdigit() and not is_attribute(first[:-1] + "x" * (first[:-1] == "id"))) or (
            (first, second) in _WEAK_PARTNERS
        ):
            return i, j
    return None


def is_attribute(name: str) -> bool:
    return _ATTRIBUTE.fullmatch(_plain(name)) is not None


def sounds_like_nodes(name: str) -> bool:
    return _NODE_WORD.search(name.lower()) is not None


def chosen_columns(columns: Sequence[str | int], names: Sequence[str], width: int) -> Pair:
    """The positions of the user's columns. Digits are a position from 1, unless a column has them as a name."""
    lowered = [name.lower() for name in names]
    by_name = all(isinstance(column, str) and column.lower() in lowered for column in columns)
    positions = []
    for column in map(str, columns):
        if column.lower() in lowered and (by_name or not INTEGER.fullmatch(column)):
            positions.append(names.index(column) if column in names else lowered.index(column.lower()))
        elif not INTEGER.fullmatch(column):
            known = f"the columns are {', '.join(map(shown, names[:12]))}" if names else "the file has no header"
            raise InputError(f"no column is called {column!r}; {known}")
        elif 1 <= int(column) <= width:
            positions.append(int(column) - 1)
        else:
            raise InputError(f"there is no column {column}: positions run from 1 to {width}")
    if positions[0] == positions[1]:
        raise InputError(f"columns must be two different ones, got {list(columns)}")
    return positions[0], positions[1]


def guess_from_names(names: Sequence[str]) -> Pair | None:
    if len(names) == 2:
        return 0, 1
    if pair := source_and_target(names):
        return pair
    candidates = [position for position, name in enumerate(names) if not is_attribute(name)]
    return (candidates[0], candidates[1]) if len(candidates) == 2 else twin_names(names)


def named_endpoints(names: Sequence[str], remedy: str) -> tuple[Pair, list[str]]:
    """The node columns of a table object, by their names, and a note on the others."""
    if len(names) < 2:
        raise InputError(f"a table of edges needs two columns, got {len(names)}")
    pair = (0, 1) if list(names[:2]) == ["0", "1"] else guess_from_names(names)
    if pair is None:
        raise InputError(f"cannot tell which of {', '.join(map(shown, names[:12]))} hold the nodes; {remedy}")
    return pair, ignored_columns(names, pair, len(names))


def ignored_columns(names: Sequence[str], pair: Pair, width: int) -> list[str]:
    if width <= 2:
        return []
    first, second = (shown(names[k]) if k < len(names) else str(k + 1) for k in pair)
    return [f"nodes are in columns {first} and {second}; weights and other columns ignored"]


def two_kinds(names: Sequence[str], pair: Pair) -> list[str]:
    """A note for integer columns such as user and movie, whose equal ids may well be different nodes."""
    chosen = [names[k] for k in pair if k < len(names)]
    if len(chosen) < 2 or source_and_target(chosen) or twin_names(chosen) or any(map(is_number, chosen)):
        return []
    return [f"{shown(chosen[0])} and {shown(chosen[1])} were read as one set of ids; if they are two, use --bipartite"]


def guess_from_values(names: Sequence[str], rows: list[list[str]]) -> Pair:
    """The first two columns that could hold nodes, unless the values speak for another pair."""
    width = min(map(len, rows))
    columns = [[row[k] for row in rows] for k in range(min(width, 12))]
    usable = [k for k, column in enumerate(columns) if not all(map(_NO_NODE.fullmatch, column))]
    named = [k for k in usable if k >= len(names) or not is_attribute(names[k])]
    usable = named if len(named) > 1 else usable
    if len(usable) < 3:
        return (usable[0], usable[1]) if len(usable) == 2 else (0, 1)
    first, second, third = (columns[k] for k in usable[:3])
    kinds = [_kind(column) for column in (first, second, third)]
    counts_rows = len(rows) > 2 and any(first == [str(k + base) for k in range(len(rows))] for base in (0, 1))
    if counts_rows and kinds[1] == kinds[2] == "text":
        return usable[1], usable[2]
    apart = _overlap(first, second) == 0
    is_chain = sum(map(str.__eq__, first[1:], second)) >= len(rows) / 2
    if counts_rows and kinds[2] == "integer" and len(rows) > 4 and not is_chain and _overlap(second, third) > 0.1:
        doubt = "the first column may be a row number"
    elif kinds[0] != kinds[1] == kinds[2] != "decimal" and _overlap(second, third) > 0:
        doubt = "the second and third columns look more alike than the first two"
    elif apart and kinds[1] == kinds[2] != "decimal" and _overlap(second, third) > 0.3 and len(set(third)) > 2:
        doubt = "the second and third columns share labels, and the first two do not"
    elif names and len(set(kinds)) == 1 and _overlap(second, third) > _overlap(first, second):
        doubt = "the second and third columns share more labels than the first two"
    elif apart and kinds[0] == kinds[2] == "text" and _overlap(first, third) > 0:
        doubt = "the first and third columns share labels, and the first two do not"
    else:
        return usable[0], usable[1]
    raise InputError(f"cannot tell which columns hold the nodes: {doubt}; settle it with --columns, such as 2,3")


def _kind(column: list[str]) -> str:
    if all(map(INTEGER.fullmatch, column)):
        return "integer"
    return "decimal" if all(map(is_number, column)) else "text"


def _overlap(first: list[str], second: list[str]) -> float:
    return len(set(first) & set(second)) / len(set(first) | set(second))
