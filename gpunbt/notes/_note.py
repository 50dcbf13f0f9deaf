"""A note is a kind and its facts. It becomes a sentence only where it is shown."""

import string
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpunbt._options import counted, shown
from gpunbt._wording import is_command, option


@dataclass(frozen=True)
class Kind:
    """Something that can happen to an input. Call it with the facts, to make a `Note`."""

    #: A template for `fill`.
    sentence: str
    #: The option of reading that bears on it, if any; and the value to give that option, which may be a template.
    option: str = ""
    value: str | bool | None = None
    #: What follows the sentence if the verb has that option.
    advice: str = " (see {option})"

    def __call__(self, **facts: Any) -> "Note":
        return Note(self, facts)


class Note(NamedTuple):
    kind: Kind
    facts: Mapping[str, Any]


class Verb(NamedTuple):
    """Which options of reading a function, and the command of its name, can be given."""

    #: The function's own arguments, or None for all. The others are had through `as_graph`, and are all flags.
    arguments: frozenset[str] | None = None
    refused: frozenset[str] = frozenset()


#: `read_graph`, `as_graph` and ``gpunbt info``.
READER = Verb()
#: Whatever computes on any graph.
ON_ANY_GRAPH = Verb(frozenset(("weight", "combine", "directed")))
#: Whatever is defined only without weights and directions.
ON_PLAIN_GRAPHS = Verb(frozenset(), frozenset(("weight", "combine", "decimal", "directed")))


def percolating(kind: str) -> Verb:
    """Return the verb that simulates this kind of percolation. Sites take no weights."""
    return ON_ANY_GRAPH._replace(refused=frozenset(("weight",))) if kind == "site" else ON_ANY_GRAPH


class _Filler(string.Formatter):
    def convert_field(self, value: Any, conversion: str | None) -> Any:
        return shown(value) if conversion == "r" else value

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Mapping):
            return ", ".join(counted(count, noun) for noun, count in value.items() if count)
        if len(format_spec) > 1 and format_spec[0].isalpha():
            return counted(value, format_spec)
        return format(value, format_spec)


def fill(template: str, facts: Mapping[str, Any]) -> str:
    """Return the template with its facts, as ``str.format`` would, but for three things.

    ``{rows:row}`` gives "1 row" or "2 rows". A mapping from nouns to counts gives a list of those. ``{text!r}`` cuts
    long text short.
    """
    return _Filler().vformat(template, (), facts)


def sentences(notes: Iterable[Note], verb: Verb) -> tuple[str, ...]:
    return tuple(fill(note.kind.sentence, note.facts) + _advice(note, verb) for note in notes)


def _advice(note: Note, verb: Verb) -> str:
    kind = note.kind
    if not kind.option or kind.option in verb.refused:
        return ""
    value = fill(kind.value, note.facts) if isinstance(kind.value, str) else kind.value
    named = option(kind.option, value)
    if not is_command() and verb.arguments is not None and kind.option not in verb.arguments:
        named = f"as_graph(…, {named})"
    return kind.advice.format(option=named)
