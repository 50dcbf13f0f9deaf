"""What happened to an input: the kinds of note, and how one becomes a sentence."""

from gpunbt.notes import kinds
from gpunbt.notes._note import ON_ANY_GRAPH, ON_PLAIN_GRAPHS, READER, Kind, Note, Verb, fill, percolating, sentences

__all__ = [
    "ON_ANY_GRAPH",
    "ON_PLAIN_GRAPHS",
    "READER",
    "Kind",
    "Note",
    "Verb",
    "fill",
    "kinds",
    "percolating",
    "sentences",
]
