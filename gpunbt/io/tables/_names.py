"""What the names of columns say about which hold the nodes."""

import functools
import itertools
import re
from collections.abc import Sequence

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._text import INTEGER, is_number
from gpunbt.notes import Note, kinds

Pair = tuple[int, int]

#: How strongly two names speak for their columns, in the points of `_readings`.
DECLARED, STRONG, TWINS, WEAK = 12, 10, 8, 4

_PARTNERS = {
    "source": "target destination dest sink cible",
    "src": "dst dest tgt trg",
    "from": "to",
    "origin": "destination dest",
    "orig": "dest",
    "sender": "receiver recipient",
    "send": "receive",
    "head": "tail",
    "start": "end",
    "init": "term",
    "ego": "alter",
    "parent": "child",
    "bait": "prey",
    "predator": "prey",
    "citing": "cited",
    "pre": "post",
    "quelle": "ziel",
    "von": "nach",
    "origen": "destino",
}
#: Letters that may as well be nodes, and that also tell twin columns apart: node1 and node2, fbus and tbus.
_LETTERS = ("uv", "ij", "ab", "12", "01", "ft", "st", "xy")
_FILLER = {"node", "vertex", "id", "name", "label", "index", "user", "airport", "station", "bus", "col", "idx"}
_ENDS = frozenset(("node", "vertex", "interactor"))
_MEASURES = (
    "weight w time timestamp datetime ts date day week month year hour minute step wave value count score kind sign "
    "rating distance dist length duration cost capacity type class layer category status selected interaction relation "
    "lat lon lng latitude longitude age sex gender port"
)
_MEASURE = frozenset(_MEASURES.split())
_TRAITS = frozenset(("degree", "size", "mass", "height", "income", "grade", "num", "number", "sampled"))
#: Within a longer name these may be a node's, as in "Bombus species".
_GROUP_WORDS = (
    "group code department team role remark note comment kingdom phylum order family genus species taxon guild"
)
_GROUPS = frozenset(_GROUP_WORDS.split())
_RECORD = re.compile(
    r"|unnamed\d*|(edge|row|link|record|event|su)?(id|index|key|no|nr|number|num)|indexlevel\d+|(edge)?label"
)
_NODE_WORD = re.compile(
    r"node|vertex|source|target|person|people|friend|user|follow|author|actor|gene|protein|name|id$|character|"
    r"member|group|item|city|country|species|predator|prey|neighbou?r|column|contact"
)
_NOMINATION = re.compile(r"friend|nomin|alter|choice|neighbou?r|peer|advi[cs]|partner|contact")


@functools.lru_cache(1024)
def words(name: str) -> tuple[str, ...]:
    return tuple(word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+", name))


def _are_partners(first: str, second: str) -> bool:
    is_role = len(first) > 5 and first[-2:] in ("or", "er") and second in (first[:-2] + "ee", first[:-2] + "ed")
    return is_role or second in _PARTNERS.get(first, "").split()


def kinship(first: str, second: str) -> int:
    """How strongly two names, in this order, say "the two ends of an edge"."""
    a, b = words(first), words(second)
    plain = "".join(a), "".join(b)
    bare = [re.sub("|".join(sorted(_FILLER, reverse=True)), "", name) for name in plain]
    different = [pair for pair in zip(a, b, strict=False) if pair[0] != pair[1]] if len(a) == len(b) else []
    if plain == ("start", "end"):  # as often the times of a spell
        return WEAK
    if _are_partners(*plain):
        return DECLARED
    if _are_partners(*bare) or (len(different) == 1 and _are_partners(*different[0])):
        return STRONG
    if not all(plain) or plain[0].isdigit() or len(plain[0]) != len(plain[1]):
        return 0
    letters = "".join(x + y for x, y in zip(*plain, strict=True) if x != y)
    at_an_end = plain[0][:-1] == plain[1][:-1] or (plain[0][1:] == plain[1][1:] and letters in ("ft", "st"))
    if any(len(word) > 1 and word.isdigit() for pair in different for word in pair):  # such as two years
        return 0
    if letters in _LETTERS and (at_an_end or (len(different) == 1 and len(different[0][0]) == 1)):
        is_default = re.fullmatch(r"(v|x|col|column|field|var|f)\d+", plain[0])  # as R and Arrow name columns
        return 0 if is_default else WEAK if letters == "xy" or plain == ("s", "t") else TWINS
    return WEAK * (plain == ("row", "col"))


def named_pair(names: Sequence[str], least: int) -> Pair | None:
    """The first two columns whose names have at least this kinship, and are not those of attributes."""
    usable = [k for k, name in enumerate(names[:50]) if not is_measure(name)]
    return next(((i, j) for i in usable for j in usable if i != j and kinship(names[i], names[j]) >= least), None)


def source_and_target(names: Sequence[str]) -> Pair | None:
    """The columns that are called source and target, from and to, or the like."""
    return named_pair(names, STRONG)


def twin_names(names: Sequence[str]) -> Pair | None:
    """Those, or columns such as node1 and node2, u and v, or V1 and V2."""
    return named_pair(names, WEAK) or ((0, 1) if re.fullmatch(r"(\D+)1 \1(2)", " ".join(names[:2])) else None)


def is_count(labels: list[str]) -> bool:
    """Return whether labels only number the rows or the columns, as pandas does by default."""
    return any(labels == [str(k + base) for k in range(len(labels))] for base in (0, 1))


def is_measure(name: str) -> bool:
    """Whether a column holds something about an edge or its ends, such as a weight, a time or a class."""
    return not _MEASURE.isdisjoint(words(name))


def is_attribute(name: str) -> bool:
    """The same, or the number of the record."""
    return is_measure(name) or _RECORD.fullmatch("".join(words(name))) is not None


def describes_rows(name: str) -> bool:
    """Return whether a column beside a matrix is called as an attribute of its rows would be, and not as a node."""
    is_short = len(words(name)) < 3
    return (is_short and is_attribute(name)) or name.lower() in _GROUPS or not _TRAITS.isdisjoint(words(name))


def is_in_a_series(names: Sequence[str], pair: Sequence[int]) -> bool:
    """Return whether a third name goes on where two leave off, as Site 3 does after Site 1 and Site 2."""
    first, second = sorted("".join(words(names[k])) for k in pair)
    third = "".join(a if a == b else chr(ord(b) + 1) for a, b in zip(first, second, strict=False))
    return len(first) == len(second) and third != "w" and any("".join(words(name)) == third for name in names)


def may_mark_ties(name: str) -> bool:
    """Whether a 0 in such a column could mean "no edge"."""
    return not is_attribute(name) or not {"weight", "w", "value", "count", "interaction", "relation"}.isdisjoint(
        words(name)
    )


def nominations(names: Sequence[str]) -> tuple[list[int], bool]:
    """The longest series of columns such as friend1, friend2, …, and whether its name is that of a survey question."""
    series: dict[tuple[str, ...], list[int]] = {}
    for position, parts in enumerate(map(words, names)):
        if len(parts) > 1 and parts[-1].isdigit() and not is_measure(names[position]):
            series.setdefault(parts[:-1], []).append(position)
    stem = max(series, key=lambda parts: len(series[parts]), default=())
    return series.get(stem, []), _NOMINATION.search("".join(stem)) is not None


def sounds_like_nodes(name: str) -> bool:
    return _NODE_WORD.search(name.lower()) is not None


def is_called_a_node(name: str) -> bool:
    return not _ENDS.isdisjoint(words(name))


def share_an_end(first: str, second: str) -> bool:
    """Whether two names close with the same node and its mark, such as "interactor A"."""
    last = words(first)[-2:]
    return len(last) == 2 and last[0] in _ENDS and last == words(second)[-2:]


def two_kinds(names: Sequence[str], pair: Pair) -> list[Note]:
    """A note for integer columns such as user and movie, whose equal ids may well be different nodes."""
    chosen = [names[k] for k in pair if k < len(names)]
    if len(chosen) < 2 or twin_names(chosen) or kinship(*chosen) or any(map(is_number, chosen)):
        return []
    return [kinds.TWO_KINDS(first=chosen[0], second=chosen[1])]


def positions(columns: Sequence[str | int], names: Sequence[str], width: int) -> list[int]:
    """Return those of the user's columns. Digits count from 1, unless all the columns are given by name."""
    lowered = [name.lower() for name in names]
    columns = [each for column in columns for each in _spread(column, lowered, width)]
    by_name = all(isinstance(column, str) and column.lower() in lowered for column in columns)
    found = []
    for column in map(str, columns):
        if column.lower() in lowered and (by_name or not INTEGER.fullmatch(column)):
            found.append(names.index(column) if column in names else lowered.index(column.lower()))
        elif not INTEGER.fullmatch(column):
            known = f"the columns are {', '.join(map(shown, names[:12]))}" if names else "the table has no header"
            raise InputError(f"no column is called {column!r}; {known}")
        elif 1 <= int(column) <= width:
            found.append(int(column) - 1)
        else:
            raise InputError(f"there is no column {column}: positions run from 1 to {width}")
    if len(set(found)) < len(found):
        raise InputError(f"columns must be different ones, got {list(columns)}")
    return found


def _spread(column: str | int, names: Sequence[str], width: int) -> Sequence[str | int]:
    """Return 3, 4 and 5 for the range 3-5, unless that is a name."""
    found = re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})", str(column))
    if found is None or column in names or int(found[1]) > int(found[2]):
        return [column]
    return range(int(found[1]), min(int(found[2]), width + 1) + 1) or [column]


def as_ranges(columns: Sequence[int]) -> str:
    """Return the text that `positions` reads as these: the first by itself, and then ranges, as in 1,4-14."""
    parts = [str(columns[0] + 1)]
    for _, run in itertools.groupby(enumerate(columns[1:]), lambda item: item[1] - item[0]):
        places = [str(column + 1) for _, column in run]
        parts += [f"{places[0]}-{places[-1]}"] if len(places) > 2 else places
    return ",".join(parts)
