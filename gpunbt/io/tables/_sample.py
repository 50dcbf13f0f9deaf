"""A sample of a table's rows, and what it shows about each pair of columns."""

import itertools
import math

import numpy as np

from gpunbt.io.tables._evidence import columns_of, distinct_pairs, loops, sharing
from gpunbt.io.tables._lists import without_arrows
from gpunbt.io.tables._names import STRONG, TWINS, is_attribute, kinship, named_pair
from gpunbt.io.tables._table import GLANCE_ROWS, Table

#: Columns beyond these are not weighed as the ends.
WIDEST = 40
#: Columns of counts agree by chance in at least this share of the rows.
_CHANCE_OF_COUNTS = 0.03
#: A graph is simple if more than this share of the rows are distinct edges.
_SIMPLE = 0.9
#: The ends of edges share at least so many of their labels, unless the graph has two sides.
_SHARED = 0.4
#: Small counts cover a range of so many numbers by chance.
_FEW_IDS = 4

#: The positions of two columns, the earlier first.
Two = tuple[int, ...]


class Sample:
    def __init__(self, table: Table, size: int) -> None:
        rows, self.is_whole = table.glance if size == GLANCE_ROWS else table.sample(size)
        lengths = {sum(map(bool, row)) for row in rows}
        #: Whether the rows are of several lengths, which a table without a header must explain.
        self.is_ragged = not table.names and (len(lengths) > 2 or (len(lengths) > 1 and max(lengths) > 4))
        self.rows, self.width = without_arrows(rows) if self.is_ragged else rows, table.width
        self.columns = columns_of(self.rows, min(table.width, WIDEST))
        self.names = [*table.names, *[""] * WIDEST] if table.names else []

        named = named_pair(table.names, TWINS) or ()  # an end may be unknown on most rows
        usable = [k for k, each in enumerate(self.columns) if each.filled >= (1 if k in named else len(rows) / 2)]
        self.pairs: list[Two] = list(itertools.combinations(usable, 2))
        self.shares = {
            pair: sharing(self.columns[pair[0]], self.columns[pair[1]], self.is_whole) for pair in self.pairs
        }
        # Nodes are many, where layers and classes are few.
        self.richest = max((self.labels(pair) for pair in self.pairs if self.shares[pair] > 0.1), default=1)
        self.name_pairs = list(filter(self._holds_names, self.pairs))

        unnamed = [k for k in usable if not (self.names and is_attribute(self.names[k]))]
        candidates = unnamed if len(unnamed) > 1 else usable
        if self.is_keyed_by_names(tuple(candidates[1:3])) and self.columns[candidates[0]].is_serial:
            candidates = candidates[1:]
        #: The first two columns that could be nodes.
        self.first: Two = tuple(candidates[:2])
        #: Whether it is `u v weight` or `u v time`, where the format itself speaks for the first two.
        self.is_plain = not self.names and len(usable) <= 3 and len(self.first) == 2
        self.is_plain = self.is_plain and all(self.columns[k].kind != "text" for k in usable[2:])

    def labels(self, pair: Two) -> float:
        """Return about how many labels each of two columns has."""
        return math.sqrt(self.columns[pair[0]].distinct * self.columns[pair[1]].distinct) + 1

    def kinship(self, pair: Two) -> int:
        """Return how strongly their names, in either order, speak for two columns."""
        names = [self.names[k] for k in pair] if self.names else ["", ""]
        return max(kinship(*names), kinship(*names[::-1]))

    def distinct_share(self, pair: Two) -> float:
        """Return the share of the rows that are neither a self-loop nor a repeat."""
        return distinct_pairs(*(self.columns[k] for k in pair)) / len(self.rows)

    def loops(self, pair: Two) -> tuple[int, float]:
        """Return the self-loops, and how many chance would give."""
        return loops(*(self.columns[k] for k in pair))

    def is_simple(self, pair: Two) -> bool:
        return not self.loops(pair)[0] and self.distinct_share(pair) > _SIMPLE

    def has_zeros(self, pair: Two) -> bool:
        """Return whether two columns hold many zeros or gaps, as those of a matrix would."""
        empty = sum(
            len(self.rows) - each.filled + int((each.values == 0).sum()) for each in (self.columns[k] for k in pair)
        )
        return empty > len(self.rows) / 3

    def look_like_ends(self, pair: Two) -> bool:
        """Return whether two columns draw on one set of labels, and never agree."""
        return self.shares[pair] > _SHARED and not self.loops(pair)[0] and not self.has_zeros(pair)

    def are_numbered_nodes(self, pair: Two) -> bool:
        """Return whether two columns make a simple graph on the nodes 0, 1, 2, … or 1, 2, 3, …, with none left out."""
        ids = np.unique(np.concatenate([self.columns[k].values for k in pair]))
        is_telling = ids.size > _FEW_IDS or (ids.size > 2 and not self.names and pair == (0, 1))
        is_whole_range = is_telling and ids[0] in (0, 1) and ids[-1] - ids[0] == ids.size - 1
        has_names = any(each.kind == "text" and each.is_unique and not each.is_serial for each in self.columns)
        return bool(is_whole_range) and self.shares[pair] > 0 and self.is_simple(pair) and not has_names

    def nominees(self) -> Two:
        """Return the columns whose cells name the rows, if the first column does and two or more others do."""
        ego, *others = self.columns
        found = []
        for k, column in enumerate(others, 1):
            known, gaps = column.counts[ego.counts > 0].sum(), (column.values <= 0).sum()  # a survey's codes for none
            if known and known + gaps > _SIMPLE * column.filled:
                found.append(k)
        return tuple(found) if ego.is_unique and len(found) > 1 else ()

    def stand_out(self, pair: Two) -> bool:
        """Return whether two columns look like the ends, and no third draws on their labels too."""
        others = (each for each in self.pairs if len({*each} & {*pair}) == 1)
        return self.look_like_ends(pair) and all(self.shares[each] <= _SHARED for each in others)

    def look_like_counts(self, pair: Two) -> bool:
        """Return whether two columns of integers or of ticks agree often, and about as often as by chance."""
        a, b = (self.columns[k] for k in pair)
        found, by_chance = self.loops(pair)
        are_marks = a.kind == b.kind == "integer" or max(a.distinct, b.distinct) <= 2
        return are_marks and by_chance >= _CHANCE_OF_COUNTS * len(self.rows) and found > by_chance / 3

    def _holds_names(self, pair: Two) -> bool:
        """Return whether two columns of text could be the ends: their labels recur, and in many combinations."""
        a, b = (self.columns[k] for k in pair)
        if any(
            column.kind != "text" or column.holds_numbers or column.is_unique or column.distinct < 3
            for column in (a, b)
        ):
            return False
        is_described = bool(self.names) and any(is_attribute(self.names[k]) for k in pair)
        return not (is_described or a.determines(b) or b.determines(a))

    def is_keyed_by_names(self, pair: Two) -> bool:
        """Return whether two columns of names have another combination on nearly every row."""
        return pair in self.name_pairs and self.distinct_share(pair) > _SIMPLE

    def leaves_out_names(self, pair: Two) -> bool:
        """Return whether two columns of numbers could as well be counts about the edges between two of names."""
        if not self.name_pairs or not all(self.columns[k].holds_numbers for k in pair) or self.kinship(pair) >= STRONG:
            return False
        if self.is_keyed_by_names(self.first) or self.look_like_counts(pair):
            return True
        return self.distinct_share(pair) <= _SIMPLE and any(map(self.is_keyed_by_names, self.name_pairs))
