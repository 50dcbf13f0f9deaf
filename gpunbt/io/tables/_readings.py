"""The claims that each row of a table is an edge, or a node and its neighbours.

`_points` ranks those readings. The winner is enough only if the graph that it gives is plausible.
"""

from gpunbt.io.tables._evidence import columns_of, sharing
from gpunbt.io.tables._lists import are_plainly_weighted, as_weighted
from gpunbt.io.tables._names import STRONG, TWINS, is_attribute, is_in_a_series, nominations
from gpunbt.io.tables._points import CLEAR, FEW_ROWS, Ranking, Reading
from gpunbt.io.tables._sample import WIDEST, Sample, Two
from gpunbt.io.tables._table import GLANCE_ROWS, Claim, Fit, Table

#: The cells of a second look, if the first is not clear.
_STUDY_CELLS = 600_000
#: A graph has collapsed if no more than this share of the rows are neither self-loops nor repeats.
_COLLAPSED = 0.6
#: Among the pairs of more columns than this, one is likely to look like the ends by chance.
_FEW_COLUMNS = 8
_MOST_RIVALS = 16
#: Two columns of numbers that share fewer of their labels may be coordinates, or the like.
_UNRELATED = 0.3
_NO_ENDS = "no two columns look like the ends of edges, so this may be a table of nodes or of attributes"


def row_claims(table: Table) -> tuple[list[Claim], str]:
    """Return the claims, the best first; and what to say if none is taken."""
    if table.width <= 2:
        is_nodes = _is_node_list(table)
        return [Claim("edgelist", (0, 1), Fit.POOR if is_nodes else Fit.NAMED, not is_nodes)], _NO_ENDS
    if not table.names and as_weighted(table.glance[0]):
        weighted = as_weighted(table.rows())
        if weighted and are_plainly_weighted(weighted):
            return [Claim("adjlist", (), Fit.NAMED, True)], ""
    for size in (GLANCE_ROWS, _STUDY_CELLS // min(table.width, WIDEST)):
        ranking = Ranking(sample := Sample(table, size))
        winner = ranking.winner(is_final=sample.is_whole or size > GLANCE_ROWS)
        if winner is not None or sample.is_whole:
            break
    if winner is not None and _is_plausible(sample, winner, ranking):
        return [_claim(sample, winner)._replace(is_enough=True)], ""
    rivals = ranking.rivals()
    rivals = rivals[:_MOST_RIVALS] + [each for each in rivals[_MOST_RIVALS:] if each.columns == sample.first]
    claims = _claims_in_doubt(sample, rivals)
    is_hopeless = not sample.is_ragged and all(reading.points <= -1 for reading in rivals)
    if is_hopeless or all(claim.fit == Fit.POOR for claim in claims):
        return claims, _NO_ENDS
    has_row_numbers = not table.names and sample.columns[0].counts_rows and not sample.is_ragged
    remark = "; the first column may be a row number" if has_row_numbers else ""
    return claims, f"cannot tell which columns hold the nodes{remark}"


def _claims_in_doubt(sample: Sample, rivals: list[Reading]) -> list[Claim]:
    """Return the claims of the readings that come close in points, or whose graphs speak for them."""
    claims = []
    for place, reading in enumerate(rivals):
        claim = _claim(sample, reading)
        if not reading.is_named and any(sample.columns[k].kind != "text" for k in reading.columns[:2]):
            claim = claim._replace(fit=min(claim.fit, Fit.PLAIN if sample.width <= _FEW_COLUMNS else Fit.SUPPORTED))
        is_first = tuple(sorted(reading.columns)) == sample.first
        is_close = place < 2 or is_first or reading.is_supported or reading.points > rivals[0].points - 2 * CLEAR
        if is_close or claim.fit >= Fit.PLAIN:
            claims.append(claim)
    if not any(claim.shape == "adjlist" for claim in claims):
        if sample.is_ragged:
            claims.insert(0, Claim("adjlist", (), Fit.POSSIBLE))
        elif sample.names and (nominees := sample.nominees()):
            claims.insert(0, Claim("adjlist", (0, *nominees), Fit.PLAIN if _are_nominations(sample) else Fit.SUPPORTED))
    return sorted(claims, key=lambda claim: -claim.fit)


def _is_plausible(sample: Sample, winner: Reading, ranking: Ranking) -> bool:
    """Return whether the winner's graph will do. Where its columns may be counts, no rival's may be convincing."""
    fit, pair = _claim(sample, winner).fit, tuple(sorted(winner.columns)[-2:])
    if fit == Fit.POOR or sample.is_plain or pair not in sample.shares or (winner.is_list and fit == Fit.NAMED):
        return fit > Fit.POOR
    is_open = not winner.is_list and sample.kinship(pair) < STRONG
    if is_open and (_are_nominations(sample) or (not winner.is_named and _describe_named_rows(sample, pair))):
        return False
    if sample.leaves_out_names(pair):
        return winner.is_named and not winner.is_list and sample.look_like_ends(pair) and fit == Fit.NAMED
    if fit == Fit.POSSIBLE and sample.look_like_counts(pair):
        return all(_claim(sample, rival).fit < Fit.PLAIN for rival in ranking.rivals()[:_MOST_RIVALS])
    return True


def _are_nominations(sample: Sample) -> bool:
    """Return whether each row names several others. Numbers may do so by chance, unless a survey's marks show."""
    if not sample.names or not sample.nominees():
        return False
    has_gaps = any(sample.columns[k].filled < len(sample.rows) for k in sample.nominees()[1:])
    return sample.columns[0].kind == "text" or nominations(sample.names)[1] or (has_gaps and len(sample.nominees()) > 2)


def _describe_named_rows(sample: Sample, pair: Two) -> bool:
    """Return whether two columns of numbers stand after the rows' names, and may be their coordinates or the like."""
    before = sample.columns[: pair[0]]
    has_names = any(each.kind == "text" and each.is_unique and not each.is_serial for each in before)
    are_unrelated = sample.shares[pair] < _UNRELATED or (sample.kinship(pair) > 0 and not sample.look_like_ends(pair))
    return has_names and are_unrelated and sample.columns[pair[0]].holds_numbers


def _claim(sample: Sample, reading: Reading) -> Claim:
    if not reading.is_list:
        return Claim("edgelist", reading.columns, _fit_of_pair(sample, tuple(sorted(reading.columns)), reading))
    is_all = reading.columns == tuple(range(sample.width))
    return Claim("adjlist", () if is_all else reading.columns, _fit_of_list(sample, reading))


def _fit_of_pair(sample: Sample, pair: Two, reading: Reading) -> Fit:
    a, b = (sample.columns[k] for k in pair)
    named, count = sample.kinship(pair), len(sample.rows)
    are_twins = named == TWINS and not is_in_a_series(sample.names, pair)
    found, by_chance = sample.loops(pair)
    if named >= STRONG or (are_twins and sample.is_simple(pair)) or sample.are_numbered_nodes(pair):
        return Fit.NAMED

    # What speaks against it: columns that only count something, and rows whose lengths it does not explain.
    are_counts = sample.look_like_counts(pair)
    if are_counts and sample.distinct_share(pair) <= _COLLAPSED:
        return Fit.POSSIBLE if are_twins or sample.is_plain else Fit.POOR
    if are_counts and found > 2:
        return Fit.POSSIBLE
    series = nominations(sample.names)[0]
    if len(series) > 3 and {*pair} <= {*series}:  # any two of Site 1, Site 2, … are alike
        return Fit.POSSIBLE
    if count == 1 and sample.width > 3 and all(column.kind == "text" for column in sample.columns):  # a header alone
        return Fit.POOR
    if sample.is_ragged and a.is_unique and count >= FEW_ROWS and sample.width > 4:
        return Fit.POOR

    # What speaks for it: labels that both columns draw on, and the lack of the self-loops that chance would give.
    if reading.is_supported and a.kind == b.kind == "text" and not a.holds_numbers and max(a.distinct, b.distinct) > 3:
        return Fit.NAMED
    if sample.look_like_ends(pair) and by_chance >= 1 and count >= 2 * FEW_ROWS:
        return Fit.NAMED
    if are_twins or sample.is_keyed_by_names(pair):
        return Fit.PLAIN
    if sample.look_like_ends(pair) and sample.is_simple(pair) and count > FEW_ROWS:
        return Fit.PLAIN
    return Fit.SUPPORTED if reading.is_supported and not (are_counts or sample.has_zeros(pair)) else Fit.POSSIBLE


def _fit_of_list(sample: Sample, reading: Reading) -> Fit:
    if nominations(sample.names)[1]:
        return Fit.NAMED
    lists = [[row[k] for k in reading.columns if k < len(row) and row[k]] for row in sample.rows]
    has_repeats = sum(len(set(cells)) for cells in lists) < 0.8 * sum(map(len, lists))
    if has_repeats:
        return Fit.POSSIBLE if reading.is_supported else Fit.POOR
    return Fit.PLAIN if reading.is_supported else Fit.SUPPORTED


def _is_node_list(table: Table) -> bool:
    """Return whether two columns are an id and a name, or the like."""
    if not ((len(table.names) == 2 and all(map(is_attribute, table.names))) or table.names == ["index", "name"]):
        return False
    first, second = columns_of(table.glance[0], 2)
    return first.is_unique and not sharing(first, second, True)
