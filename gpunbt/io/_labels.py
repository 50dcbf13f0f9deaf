"""The one rule for labels, in files and in objects: which stand for a missing node, and which are the same node."""

import numbers
import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable, from_columns, is_missing, label_array
from gpunbt.io._text import whole_number_in
from gpunbt.notes import Note, kinds

#: What database dumps write for a missing value. It is never a node.
NULL = "\\N"
#: What programs write for one. These are nodes only where the other labels show it.
_PROGRAMS_MARKS = frozenset(("NA", "N/A", "n/a", "<NA>", "NaN", "None", "NULL", "(null)"))
#: These are as often words, or the punctuation of a text.
_WORDLIKE_MARKS = frozenset(("nan", "none", "null", "unknown", "Unknown", "UNKNOWN", "?", "-", "."))
MARKS = _PROGRAMS_MARKS | _WORDLIKE_MARKS | {NULL}
#: Labels of up to so many characters may be codes, such as those of countries.
_LONGEST_CODE = 3
_SAMPLED_LABELS = 20
_CLOSING = {"(": ")", "[": "]"}


def text_of(cell: Any) -> str:
    """Return a cell as a file would have it."""
    if isinstance(cell, str):
        return cell.strip()
    if is_missing(cell):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _labels_of(table: EdgeTable) -> list[Any]:
    """Return the labels, unless they are plain numbers."""
    is_mixed = isinstance(table.labels, np.ndarray) and table.labels.dtype == object
    return table.labels.tolist() if is_mixed else []


def unknown_ends(table: EdgeTable, is_quoted: Callable[[str], bool] | None = None) -> list[int]:
    """Return the positions of the labels that stand for a missing value. A mark that stays a node gets a note.

    `is_quoted` tells whether a file has a label in quotes. R writes a missing value bare, among quoted names.
    """
    labels = _labels_of(table)
    marks = [k for k, label in enumerate(labels) if isinstance(label, str) and label in MARKS]
    if not marks:
        return []
    others = [text_of(label) for k, label in enumerate(labels) if k not in marks]
    counts = np.array([np.bincount(column, minlength=len(labels)) for column in table.pairs.T])
    unknown = []
    for k in marks:
        mark = labels[k]
        if mark != NULL and (not others or (is_quoted and is_quoted(mark))):
            continue
        is_bare = is_quoted is not None and all(map(is_quoted, others[:: len(others) // _SAMPLED_LABELS + 1]))
        if mark == NULL or is_bare or not _is_like_a_node(mark, others, counts, k):
            unknown.append(k)
        else:
            table.noting(kinds.MARK_IS_NODE(mark=mark))
    return unknown


def _is_like_a_node(mark: str, others: list[str], counts: NDArray[Any], position: int) -> bool:
    """`counts` is how often each label stands at each end of an edge."""
    alike = sum(_style(label) == _style(mark) for label in others)
    if len(mark) <= _LONGEST_CODE and (2 * alike > len(others) or (mark.isupper() and alike > 1)):
        return True
    totals = counts.sum(axis=0)
    is_on_both_sides = bool(counts[:, position].all())
    # A missing value joins what is otherwise apart, so it tends to have the most edges.
    is_hub = totals[position] >= max(np.delete(totals, position).max() * (2 if is_on_both_sides else 1), 3)
    return alike > 0 and not is_hub and (is_on_both_sides or mark in _WORDLIKE_MARKS)


def _style(label: str) -> str:
    """Return what labels of one sort share: "AA" for NA and ZA, and "Aa" for None and Alice."""
    if not label[:1].isalnum():
        return "."
    pattern = "".join("A" if c.isupper() else "a" if c.islower() else "0" if c.isdigit() else "." for c in label[:40])
    return pattern if pattern.isupper() and len(label) <= _LONGEST_CODE else re.sub(r"(.)\1+", r"\1", pattern)


def without_unknown(table: EdgeTable, unknown: list[int]) -> EdgeTable:
    """Return the table without the rows that lack an end. The end that is known stays a node, except beside `NULL`."""
    is_node = np.ones(len(table.labels), dtype=np.bool_)
    for k in unknown:
        has_mark = (table.pairs == k).any(axis=1)
        remedy = "" if table.labels[k] == NULL else "; if it is a node, rename it, or put it in quotes in a file"
        table.noting(kinds.UNKNOWN_ENDS(rows=int(has_mark.sum()), mark=table.labels[k], remedy=remedy))
        if table.labels[k] == NULL:
            is_node[np.setdiff1d(table.pairs[has_mark], table.pairs[~has_mark])] = False
    is_node[unknown] = False
    kept = table.keeping(is_node[table.pairs].all(axis=1))
    kept = replace(kept, pairs=(np.cumsum(is_node) - 1)[kept.pairs], labels=table.labels[is_node])
    return respelled(kept)


def respelled(table: EdgeTable) -> EdgeTable:
    """Return the table with the labels that its file would give: integers if all are whole numbers, or else text."""
    labels = [text_of(label) if isinstance(label, str | numbers.Real) else label for label in table.labels.tolist()]
    values = [whole_number_in(label) if isinstance(label, str) else None for label in labels]
    spelled = label_array(labels if None in values else values)
    merged = from_columns(spelled, spelled).keeping(np.ones(len(labels), dtype=np.bool_))
    return replace(table, pairs=merged.pairs[:, 0][table.pairs], labels=merged.labels)


def with_numbers_merged(table: EdgeTable, always: bool = False) -> EdgeTable:
    """Return the table with 7 and "7" as one node. With `always`, numbers beside text are respelled in any case.

    A reader that met one id of text has made text of that column, and JSON makes text of every key.
    """
    labels = _labels_of(table)
    given = {label for label in labels if not isinstance(label, str | bool) and isinstance(label, numbers.Real)}
    texts = [label for label in labels if isinstance(label, str)] if given else []
    twin = next((text for text in texts if whole_number_in(text.strip()) in given), None)
    if twin is not None and not always:
        table.noting(kinds.NUMBERS_AS_TEXT(number=whole_number_in(twin.strip()), text=twin))
    return respelled(table) if twin is not None or (always and texts) else table


def refuse_edges_as_ends(first: NDArray[Any], second: NDArray[Any]) -> None:
    """Refuse two columns of which one holds a different pair on every row, and the other numbers."""
    for pairs, values in ((first, second), (second, first)):
        are_pairs = len(pairs) > 2 and all(isinstance(cell, tuple) and len(cell) == 2 for cell in pairs)
        if are_pairs and all(isinstance(cell, numbers.Real) for cell in values) and len({*pairs}) == len(pairs):
            raise InputError("these are edges beside their weights; pass a dict from each edge to its weight")


def refuse_broken_brackets(firsts: list[str]) -> None:
    """Refuse rows that all begin with a label such as "(0", which a delimiter has cut out of a tuple."""
    if firsts and all(label[0] in _CLOSING and _CLOSING[label[0]] not in label for label in firsts):
        raise InputError(f"labels such as {shown(firsts[0])} have lost a bracket; quote them, or remove the brackets")


def lookalikes(labels: Any) -> list[Note]:
    """Return a note if two labels may be one name typed in two ways."""
    seen: dict[str, str] = {}
    for label in labels.tolist() if isinstance(labels, np.ndarray) and labels.dtype == object else ():
        if isinstance(label, str):
            narrow = label if label.isascii() else unicodedata.normalize("NFKC", label)
            if (twin := seen.setdefault(narrow.casefold().rstrip(".。"), label)) != label:
                return [kinds.LOOKALIKES(difference=_difference(twin, label), first=twin, second=label)]
    return []


def _difference(first: str, second: str) -> str:
    if first.casefold() == second.casefold():
        return "case"
    return "a full stop" if first.rstrip(".。") == second.rstrip(".。") else "case, width or a full stop"
