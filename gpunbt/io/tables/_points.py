"""Weighing the ways to read a table row by row: each pair of columns as edges, or as a node and its neighbours.

Every piece of evidence is worth points. A reading wins only if it leads every other graph by `CLEAR`.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from gpunbt.io.tables._evidence import is_span, loops, reciprocity
from gpunbt.io.tables._names import (
    STRONG,
    TWINS,
    is_attribute,
    is_called_a_node,
    is_in_a_series,
    is_measure,
    kinship,
    nominations,
    share_an_end,
)
from gpunbt.io.tables._sample import Sample, Two

#: The points for each piece of evidence. Those for names are in `_names.kinship`.
_POINTS = {
    # For a pair of columns, from their values
    "all labels shared": 6,
    "side by side": 1,
    "each halving of the labels, against the richest pair": -1,
    "a column of decimals or dates": -6,
    "two kinds of label, none shared": -2,
    "a constant column": -6,
    "a constant first column, as in a star": -2,
    "a column that counts the rows": -2,
    "both sorted": -2,
    "one always a little past the other": -2,
    "one fixes the other": -4,
    "a unique column, none shared": -2,
    "a column with gaps": -2,
    "mostly self-loops": -8,
    "each self-loop, where chance gives as many": -1,
    "each self-loop that chance would give, and is absent": 0.5,
    "numbers, beside the only columns that hold names": -6,
    # from their place
    "the first two that could be nodes": 2,
    "the first two of a short plain list": 4,
    # and from their names
    "twins that are called nodes": 4,
    "the name of an attribute": -6,
    # For a node and its neighbours
    "numbered columns": TWINS,
    "the name of a survey's question, or three such columns": 4,
    "rows of several lengths": 8,
    "each nomination is returned": 8,
}
#: The lead with which a reading wins.
CLEAR = 2.5
_FIRST = _POINTS["the first two that could be nodes"]
#: With fewer rows, values alone never overrule the first two columns.
FEW_ROWS = 6
#: With fewer rows, they say little against a plain list.
_SOME_ROWS = 30


class Reading(NamedTuple):
    #: The two ends; or for a list, the node and then its neighbours.
    columns: tuple[int, ...]
    points: float
    is_list: bool = False
    #: Whether anything speaks for it but its place: names, or labels shared without self-loops.
    is_supported: bool = False
    #: Whether that is enough to doubt a plain list.
    is_convincing: bool = False
    is_named: bool = False


class Ranking:
    """The readings of a sample, the best first."""

    def __init__(self, sample: Sample) -> None:
        self.sample, self.rows, self.columns, self.names = sample, sample.rows, sample.columns, sample.names
        readings = [*map(self._weigh_pair, sample.pairs), *self._weigh_lists()]
        self.readings = sorted(readings, key=lambda reading: -reading.points)

    def winner(self, is_final: bool) -> Reading | None:
        rivals = self.rivals()
        if not rivals:
            return None
        first = next((reading for reading in self.readings if self._is_first(reading)), None)
        if first and is_final and self.sample.is_plain:
            rivals = [reading for reading in rivals if reading.is_convincing or reading is first] or [first]
        best, *others = rivals
        if best is first:
            return first if self._first_stands(first, others, is_final) else None
        if (self.sample.is_plain and not is_final) or (others and best.points - others[0].points < CLEAR):
            return None
        # Two columns of names may win for want of any other, as the two sides of a bipartite graph.
        is_hopeless = first is None or first.points <= -1
        is_hopeless = is_hopeless and all(self.columns[k].kind == "text" for k in best.columns)
        has_words = best.is_named if self.names else is_hopeless
        is_enough = len(self.rows) >= FEW_ROWS or (has_words and (bool(self.names) or self.columns[0].counts_rows))
        return (
            best
            if is_enough and (best.is_supported or (is_hopeless and best.points >= -1 and not best.is_list))
            else None
        )

    def _is_first(self, reading: Reading) -> bool:
        return not reading.is_list and tuple(sorted(reading.columns)) == self.sample.first

    def _first_stands(self, first: Reading, others: list[Reading], is_final: bool) -> bool:
        """Their place settles it against rivals that have nothing for them, and in a plain list against all."""
        if self.names and (
            first.points <= -1 or (len(self.rows) < 3 and first.points < TWINS and others and others[0].points > -6)
        ):
            return False
        for other in others:
            lead = first.points - other.points
            if other.is_list or (other.is_supported and not self.sample.is_plain):
                is_peer = (
                    other.is_convincing
                    and not self.names
                    and self.sample.labels(other.columns) > self.sample.richest / 2
                )
                if lead < CLEAR + _FIRST or (is_peer and not other.is_list):
                    return False
            elif not is_final and lead < CLEAR:
                return False
        return True

    def rivals(self) -> list[Reading]:
        """The readings, best first, without those that only rename or group the nodes of the best."""
        if not self.readings:
            return []
        best = self.readings[0]
        if best.is_list:
            return self.readings
        stands_for = [
            {k, *(m for m, other in enumerate(self.columns) if self.columns[k].determines(other))} for k in best.columns
        ]

        def is_echo(reading: Reading) -> bool:
            ends = reading.columns
            if best.is_named and not reading.is_list and all(map(self._describes, ends, best.columns)):
                return True
            return not reading.is_list and any(a in stands_for[0] and b in stands_for[1] for a, b in (ends, ends[::-1]))

        return [best, *itertools.filterfalse(is_echo, self.readings[1:])]

    def _describes(self, column: int, end: int) -> bool:
        """Whether a later column's name says that it is about an end: "Alias interactor A" after "ID interactor A"."""
        return column == end or (column > end and share_an_end(self.names[column], self.names[end]))

    def _weigh_pair(self, pair: Two) -> Reading:
        (a, b), share, count = (self.columns[k] for k in pair), self.sample.shares[pair], len(self.rows)
        is_first, varies = pair == self.sample.first, a.distinct > 1 and b.distinct > 1
        # The ends of an edge differ. Columns that have nothing to do with each other agree now and then.
        found, by_chance = loops(a, b)
        has_loops, is_mostly_loops = found > max(by_chance / 3, 0.02 * count * (by_chance < 1)), found > count / 2
        is_constant = [column.distinct == 1 and count > 2 for column in (a, b)]
        are_records = not share and count >= FEW_ROWS and self.sample.is_whole and bool(self.names)
        leaves_out_names = self.sample.leaves_out_names(pair) and not self.sample.stand_out(pair)
        points = _score(
            {
                "all labels shared": math.sqrt(share),
                "side by side": pair[1] == pair[0] + 1,
                "each halving of the labels, against the richest pair": min(
                    max(math.log2(self.sample.richest / self.sample.labels(pair)), 0), 4
                ),
                "a column of decimals or dates": sum(column.kind in ("decimal", "moment") for column in (a, b)),
                "two kinds of label, none shared": a.kind != b.kind and not share,
                "a constant column": is_constant[1] + (is_constant[0] and not is_first),
                "a constant first column, as in a star": is_constant[0] and is_first,
                "a column that counts the rows": a.counts_rows or (b.counts_rows and not is_first),
                "both sorted": a.is_sorted and b.is_sorted,
                "one always a little past the other": is_span(a, b),
                "one fixes the other": varies and a.determines(b) + b.determines(a),
                "a unique column, none shared": are_records and a.is_unique + b.is_unique,
                "a column with gaps": not is_first and (a.filled < count) + (b.filled < count),
                "mostly self-loops": is_mostly_loops,
                "each self-loop, where chance gives as many": has_loops and not is_mostly_loops and min(found, 2),
                "each self-loop that chance would give, and is absent": not (has_loops or is_mostly_loops)
                and min(by_chance, 4),
                "numbers, beside the only columns that hold names": leaves_out_names,
                "the first two that could be nodes": is_first,
                "the first two of a short plain list": is_first
                and self.sample.is_plain
                and count < _SOME_ROWS
                and share > 0
                and not a.counts_rows,
            }
        )
        named: float = 0
        if self.names:
            names = [self.names[k] for k in pair]
            forward, backward = kinship(*names), kinship(*names[::-1])
            named, pair = max(forward, backward), pair[::-1] if backward > forward else pair
            if leaves_out_names and 0 < named < STRONG and (found or is_in_a_series(self.names, pair)):
                named = 0
            weaker = is_measure if named else is_attribute  # id1 and id2 are no record numbers
            named += _score(
                {
                    "twins that are called nodes": named == TWINS and all(map(is_called_a_node, names)),
                    "the name of an attribute": sum(map(weaker, names)),
                }
            )
        is_supported = named > 0 or (named == 0 and share > 0.15 and points > 2.5)
        is_clean = not (has_loops or a.counts_rows or b.counts_rows) and (share > 0.3 or count >= _SOME_ROWS)
        is_convincing = is_supported and (is_clean or (share > 0.6 and count >= _SOME_ROWS))
        return Reading(pair, points + named, False, is_supported, is_convincing, named >= TWINS)

    def _weigh_lists(self) -> list[Reading]:
        series, is_survey = nominations(self.names[: len(self.columns)])
        if self.names and (len(series) < 2 or not series[0]):
            return []
        is_named = is_survey or len(series) > 2
        if self.names:
            egos = range(series[0])
            points = _score({"numbered columns": 1, "the name of a survey's question, or three such columns": is_named})
            return [r for k in egos if (r := self._weigh_list((k, *series), points, 0.9 - 0.6 * is_named))]
        chosen = tuple(k for k, column in enumerate(self.columns) if column.filled)
        points = _score({"the first two that could be nodes": 1, "rows of several lengths": self.sample.is_ragged})
        reading = self._weigh_list(chosen, points, 0 if self.sample.is_ragged else 0.3) if len(chosen) > 2 else None
        return [reading._replace(columns=tuple(range(self.sample.width)))] if reading else []

    def _weigh_list(self, chosen: tuple[int, ...], points: float, least: float) -> Reading | None:
        """None unless at least this share of the labels in each column are egos too, or the first neighbours."""
        ego, *others = (self.columns[k] for k in chosen)
        others = [column for column in others if column.filled]
        kinds = {column.kind for column in (ego, *others)}
        if len(kinds) > 1 or kinds - {"integer", "text"} or len(others) < 2:
            return None
        known = (ego.counts + others[0].counts * (not self.names)) > 0
        shares = [float((known & (column.counts > 0)).sum() / column.distinct) for column in others]
        if self.names:  # a column of late choices may hold only a code for a gap
            shares = [
                sum(float(column.counts[known].sum()) for column in others) / sum(column.filled for column in others)
            ]
        elif least and (min(column.distinct for column in others) < ego.distinct / 4 or others[1].filled < 2):
            return None
        named = float((np.sum([column.counts for column in others], axis=0)[ego.counts > 0] > 0).mean())
        repeats = sum(loops(a, b)[0] for a, b in itertools.combinations([ego, *others[:5]], 2))
        if least and (
            min(shares) < least or named < min(least, 0.5) + 0.3 * (not self.names) or repeats > len(self.rows) / 20
        ):
            return None
        is_mutual = reciprocity(ego, others) > 0.9
        if "integer" in kinds and least and (not ego.is_unique or (self.sample.is_plain and not is_mutual)):
            return None
        points += _score(
            {"all labels shared": math.sqrt(max(min(shares), 0.5)), "each nomination is returned": is_mutual}
        )
        return Reading(chosen, points, True, ego.is_unique, True, bool(self.names))


def _score(evidence: dict[str, float]) -> float:
    return sum(_POINTS[name] * amount for name, amount in evidence.items())
