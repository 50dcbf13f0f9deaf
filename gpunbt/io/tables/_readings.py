"""Weighing the ways to read a table row by row: each pair of columns as edges, or as a node and its neighbours.

Every piece of evidence is worth points. A reading is enough only if it leads every other graph by `_CLEAR`, and if the
graph that it gives is plausible.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from gpunbt.io.tables._evidence import columns_of, distinct_pairs, is_span, loops, reciprocity, sharing
from gpunbt.io.tables._lists import are_plainly_weighted, as_weighted, without_arrows
from gpunbt.io.tables._names import (
    STRONG,
    TWINS,
    Pair,
    is_attribute,
    is_called_a_node,
    is_in_a_series,
    is_measure,
    kinship,
    named_pair,
    nominations,
    share_an_end,
)
from gpunbt.io.tables._table import Claim, Fit, Table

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
_CLEAR, _FIRST = 2.5, _POINTS["the first two that could be nodes"]
#: With fewer rows than the first of these, values alone never overrule the first two columns; with fewer than the
#: second, they say little against a plain list.
_FEW_ROWS, _SOME_ROWS = 6, 30
_WIDEST = 40
#: A first look, and the cells of a second if that is not clear.
_GLANCE_ROWS, _STUDY_CELLS = 1000, 600_000
_NO_ENDS = "no two columns look like the ends of edges, so this may be a table of nodes or of attributes"
#: Columns of counts agree by chance in at least this share of the rows.
_CHANCE_OF_COUNTS = 0.03
#: So many self-loops, if chance would give them and there is none, show that two columns are the ends.
_LOOPS_MISSED = 1
#: A graph is simple if more than this share of the rows are distinct edges.
_SIMPLE = 0.9
#: A graph has collapsed if no more than this share of the rows are neither self-loops nor repeats.
_COLLAPSED = 0.6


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


def row_claims(table: Table) -> tuple[list[Claim], str]:
    """Return the claims that each row is an edge or a list, the best first; and what to say if none is taken."""
    if table.width <= 2:
        is_nodes = _is_node_list(table)
        return [Claim("edgelist", (0, 1), Fit.POOR if is_nodes else Fit.NAMED, not is_nodes)], _NO_ENDS
    if not table.names and as_weighted(table.sample(_GLANCE_ROWS)[0]):
        weighted = as_weighted(table.rows())
        if weighted and are_plainly_weighted(weighted):
            return [Claim("adjlist", (), Fit.NAMED, True)], ""
    for size in (_GLANCE_ROWS, _STUDY_CELLS // min(table.width, _WIDEST)):
        rows, is_whole = table.sample(size)
        scales = _Scales(table, rows, is_whole)
        winner = scales.winner(is_final=is_whole or size > _GLANCE_ROWS)
        if winner is not None or is_whole:
            break
    rivals = scales.rivals()
    if winner is not None and scales.is_plausible(winner, rivals):
        return [scales.claim(winner)._replace(is_enough=True)], ""

    close = [each for each in rivals if each.is_supported or each.points > rivals[0].points - 2 * _CLEAR]
    claims = []
    for reading in close if len(close) > 1 else rivals[:2]:
        claim = scales.claim(reading)
        # Among many pairs that no name singles out, one may look like the ends by chance.
        claims.append(claim if reading.is_named else claim._replace(fit=min(claim.fit, Fit.PLAIN)))
    if scales.is_ragged and not any(claim.shape == "adjlist" for claim in claims):
        claims.insert(0, Claim("adjlist", (), Fit.POSSIBLE))
    cause = "cannot tell which columns hold the nodes"
    is_hopeless = not scales.is_ragged and all(reading.points <= -1 for reading in rivals)
    if is_hopeless or all(claim.fit == Fit.POOR for claim in claims):
        cause = _NO_ENDS
    if not table.names and scales.columns[0].counts_rows and not scales.is_ragged:
        cause += "; the first column may be a row number"
    return claims, cause


class _Scales:
    def __init__(self, table: Table, rows: list[list[str]], is_whole: bool) -> None:
        lengths = {sum(map(bool, row)) for row in rows}
        #: Whether the rows are of several lengths, which a table without a header must explain.
        self.is_ragged = not table.names and (len(lengths) > 2 or (len(lengths) > 1 and max(lengths) > 4))
        if self.is_ragged:
            rows = without_arrows(rows)
        self.rows, self.is_whole, self.width = rows, is_whole, table.width
        self.columns = columns_of(rows, min(table.width, _WIDEST))
        self.names = [*table.names, *[""] * _WIDEST] if table.names else []
        named = named_pair(table.names, TWINS) or ()  # an end may be unknown on most rows
        usable = [k for k, each in enumerate(self.columns) if each.filled >= (1 if k in named else len(rows) / 2)]
        unnamed = [k for k in usable if not (self.names and is_attribute(self.names[k]))]
        self.first = tuple((unnamed if len(unnamed) > 1 else usable)[:2])
        # `u v weight` and `u v time`: the format itself speaks for the first two.
        self.is_plain = not self.names and len(usable) <= 3 and len(self.first) == 2
        self.is_plain = self.is_plain and all(self.columns[k].kind != "text" for k in usable[2:])
        pairs = list(itertools.combinations(usable, 2))
        self.shares = {pair: sharing(self.columns[pair[0]], self.columns[pair[1]], is_whole) for pair in pairs}
        # Nodes are many, where layers and classes are few.
        self.richest = max((self._labels(pair) for pair in pairs if self.shares[pair] > 0.1), default=1)
        self.name_pairs = list(filter(self._holds_names, pairs))
        after_first = tuple(k for k in unnamed if k != self.first[0])[:2] if self.first else ()
        if self._is_keyed_by_names(after_first) and self.columns[self.first[0]].is_serial:
            self.first = after_first
        readings = [*map(self._weigh_pair, pairs), *self._weigh_lists()]
        self.readings = sorted(readings, key=lambda reading: -reading.points)

    def winner(self, is_final: bool) -> Reading | None:
        rivals = self.rivals()
        if not rivals:
            return None
        first = next((reading for reading in self.readings if self._is_first(reading)), None)
        if first and is_final and self.is_plain:
            rivals = [reading for reading in rivals if reading.is_convincing or reading is first] or [first]
        best, *others = rivals
        if best is first:
            return first if self._first_stands(first, others, is_final) else None
        if (self.is_plain and not is_final) or (others and best.points - others[0].points < _CLEAR):
            return None
        # Two columns of names may win for want of any other, as the two sides of a bipartite graph.
        is_hopeless = first is None or first.points <= -1
        is_hopeless = is_hopeless and all(self.columns[k].kind == "text" for k in best.columns)
        has_words = best.is_named if self.names else is_hopeless
        is_enough = len(self.rows) >= _FEW_ROWS or (has_words and (bool(self.names) or self.columns[0].counts_rows))
        return (
            best
            if is_enough and (best.is_supported or (is_hopeless and best.points >= -1 and not best.is_list))
            else None
        )

    def is_plausible(self, winner: Reading, rivals: list[Reading]) -> bool:
        """Return whether the winner's graph will do. One that may be of counts will not, beside a convincing one."""
        fit = self.claim(winner).fit
        if fit == Fit.POSSIBLE and not winner.is_list and not self.is_plain and self._are_counts(winner.columns):
            return all(self.claim(rival).fit < Fit.PLAIN for rival in rivals)
        return fit > Fit.POOR

    def claim(self, reading: Reading) -> Claim:
        if not reading.is_list:
            return Claim("edgelist", reading.columns, self._fit_of_pair(reading))
        is_all = reading.columns == tuple(range(self.width))
        return Claim("adjlist", () if is_all else reading.columns, self._fit_of_list(reading))

    def _fit_of_pair(self, reading: Reading) -> Fit:
        """Return how plausible the graph of two columns is."""
        pair, count = (min(reading.columns), max(reading.columns)), len(self.rows)
        a, b = (self.columns[k] for k in pair)
        named = kinship(*(self.names[k] for k in reading.columns)) if self.names else 0
        are_twins = named == TWINS and not is_in_a_series(self.names, pair)
        (found, by_chance), edges = loops(a, b), distinct_pairs(a, b)
        is_simple = not found and edges > _SIMPLE * count
        if named >= STRONG or (are_twins and is_simple):
            return Fit.NAMED
        if self._are_counts(pair) and edges <= _COLLAPSED * count:
            return Fit.POSSIBLE if are_twins or self.is_plain else Fit.POOR
        if self.is_ragged and a.is_unique and count >= _FEW_ROWS and not self.is_plain:
            return Fit.POOR
        if reading.is_supported and a.kind == b.kind == "text" and edges > 3:
            return Fit.NAMED
        # Two columns of a matrix would hold many zeros.
        has_zeros = sum(int((column.values == 0).sum()) for column in (a, b)) > count / 3
        is_likely = reading.is_supported and not found and self.shares[pair] > 0.4 and not has_zeros
        if is_likely and by_chance >= _LOOPS_MISSED and count >= 2 * _FEW_ROWS:
            return Fit.NAMED
        if are_twins or self._is_keyed_by_names(pair) or (is_likely and is_simple and count > _FEW_ROWS):
            return Fit.PLAIN
        return Fit.SUPPORTED if reading.is_supported and not self._are_counts(pair) else Fit.POSSIBLE

    def _fit_of_list(self, reading: Reading) -> Fit:
        if nominations(self.names)[1]:
            return Fit.NAMED
        lists = [[row[k] for k in reading.columns if k < len(row) and row[k]] for row in self.rows]
        has_collapsed = sum(len(set(cells)) for cells in lists) < 0.8 * sum(map(len, lists))
        if has_collapsed:
            return Fit.POSSIBLE if reading.is_supported else Fit.POOR
        return Fit.PLAIN if reading.is_supported else Fit.SUPPORTED

    def _are_counts(self, pair: tuple[int, ...]) -> bool:
        """Return whether two columns of integers or of ticks agree often, and about as often as by chance."""
        a, b = (self.columns[k] for k in pair)
        found, by_chance = loops(a, b)
        is_often = by_chance >= _CHANCE_OF_COUNTS * len(self.rows)
        are_marks = a.kind == b.kind == "integer" or max(a.distinct, b.distinct) <= 2
        return are_marks and is_often and found > by_chance / 3

    def _holds_names(self, pair: Pair) -> bool:
        """Return whether two columns of text could be the ends: their labels recur, and in many combinations."""
        a, b = (self.columns[k] for k in pair)
        if any(column.kind != "text" or column.is_unique or column.distinct < 3 for column in (a, b)):
            return False
        is_described = bool(self.names) and any(is_attribute(self.names[k]) for k in pair)
        return not (is_described or a.determines(b) or b.determines(a))

    def _leaves_out_names(self, pair: Pair) -> bool:
        """Return whether two columns of numbers seem to be counts about the edges between two columns of names."""
        if not self.name_pairs or any(self.columns[k].kind == "text" for k in pair):
            return False
        if self.names and any(kinship(*(self.names[k] for k in order)) >= STRONG for order in (pair, pair[::-1])):
            return False
        return self._is_keyed_by_names(self.first) or self._are_counts(pair)

    def _is_keyed_by_names(self, pair: tuple[int, ...]) -> bool:
        """Return whether two columns of names have another combination on nearly every row."""
        return pair in self.name_pairs and distinct_pairs(*(self.columns[k] for k in pair)) > _SIMPLE * len(self.rows)

    def _is_first(self, reading: Reading) -> bool:
        return not reading.is_list and tuple(sorted(reading.columns)) == self.first

    def _first_stands(self, first: Reading, others: list[Reading], is_final: bool) -> bool:
        """Their place settles it against rivals that have nothing for them, and in a plain list against all."""
        if self.names and (
            first.points <= -1 or (len(self.rows) < 3 and first.points < TWINS and others and others[0].points > -6)
        ):
            return False
        for other in others:
            lead = first.points - other.points
            if other.is_list or (other.is_supported and not self.is_plain):
                is_peer = other.is_convincing and not self.names and self._labels(other.columns) > self.richest / 2
                if lead < _CLEAR + _FIRST or (is_peer and not other.is_list):
                    return False
            elif not is_final and lead < _CLEAR:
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

    def _labels(self, pair: tuple[int, ...]) -> float:
        return math.sqrt(self.columns[pair[0]].distinct * self.columns[pair[1]].distinct) + 1

    def _weigh_pair(self, pair: tuple[int, int]) -> Reading:
        (a, b), share, count = (self.columns[k] for k in pair), self.shares[pair], len(self.rows)
        is_first, varies = pair == self.first, a.distinct > 1 and b.distinct > 1
        # The ends of an edge differ. Columns that have nothing to do with each other agree now and then.
        found, by_chance = loops(a, b)
        has_loops, is_mostly_loops = found > max(by_chance / 3, 0.02 * count * (by_chance < 1)), found > count / 2
        is_constant = [column.distinct == 1 and count > 2 for column in (a, b)]
        are_records = not share and count >= _FEW_ROWS and self.is_whole and bool(self.names)
        leaves_out_names = self._leaves_out_names(pair)
        points = _score(
            {
                "all labels shared": math.sqrt(share),
                "side by side": pair[1] == pair[0] + 1,
                "each halving of the labels, against the richest pair": min(
                    max(math.log2(self.richest / self._labels(pair)), 0), 4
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
                and self.is_plain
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
        points = _score({"the first two that could be nodes": 1, "rows of several lengths": self.is_ragged})
        reading = self._weigh_list(chosen, points, 0 if self.is_ragged else 0.3) if len(chosen) > 2 else None
        return [reading._replace(columns=tuple(range(self.width)))] if reading else []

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
        if "integer" in kinds and least and (not ego.is_unique or (self.is_plain and not is_mutual)):
            return None
        points += _score(
            {"all labels shared": math.sqrt(max(min(shares), 0.5)), "each nomination is returned": is_mutual}
        )
        return Reading(chosen, points, True, ego.is_unique, True, bool(self.names))


def _score(evidence: dict[str, float]) -> float:
    return sum(_POINTS[name] * amount for name, amount in evidence.items())


def _is_node_list(table: Table) -> bool:
    """Return whether two columns are an id and a name, or the like."""
    if not ((len(table.names) == 2 and all(map(is_attribute, table.names))) or table.names == ["index", "name"]):
        return False
    first, second = columns_of(table.sample(_GLANCE_ROWS)[0], 2)
    return first.is_unique and not sharing(first, second, True)
