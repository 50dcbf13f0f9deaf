"""The shapes of a table compete: rows of edges, a node and its neighbours, a square matrix and a two-mode matrix.

Each makes a `Claim`, which says what the columns are and how well that fits. One is taken only if it is enough by
itself, and fits better than every other. Otherwise the table is in doubt, and the user is offered the claims.
"""

from collections.abc import Callable
from typing import NamedTuple

from gpunbt._errors import InputError
from gpunbt._options import shown
from gpunbt.io._edges import EdgeTable
from gpunbt.io._options import Doubt, ReadOptions
from gpunbt.io.tables._ends import read_ends
from gpunbt.io.tables._lists import read_lists
from gpunbt.io.tables._matrix import read_matrix
from gpunbt.io.tables._matrix_claims import matrix_claims
from gpunbt.io.tables._names import positions
from gpunbt.io.tables._readings import row_claims
from gpunbt.io.tables._rows import Row
from gpunbt.io.tables._table import Claim, Fit, Table
from gpunbt.io.tables._unread import refuse_by_name

#: The most readings by rows that a refusal offers.
_MOST_CHOICES = 8
_CHOICES_BESIDE_A_MATRIX = 5
_MAY_BE_MATRIX = "this may be a dense adjacency or incidence matrix"


class Grid(NamedTuple):
    """A table before anything is known of its header, which a matrix and a list of edges find in different ways."""

    #: The first rows.
    head: list[Row]
    all_rows: Callable[[], list[Row]]
    #: Returns it as rows below a header.
    table: Callable[[], Table]
    #: That of its file, if it has one.
    delimiter: str = ""
    #: False if its format says that it is a list of edges.
    may_be_matrix: bool = True


def read_grid(grid: Grid, options: ReadOptions) -> EdgeTable:
    if options.format == "matrix":
        return read_matrix(grid.all_rows(), options, grid.delimiter)
    is_open = options.format is None and options.columns is None and grid.may_be_matrix
    claims = matrix_claims(grid.head, options) if is_open else []
    winner = next((claim for claim in claims if claim.fit == Fit.CERTAIN), None) or _compete(grid, claims, options)
    if winner.shape == "matrix":
        return read_matrix(grid.all_rows(), options, grid.delimiter)
    if winner.shape == "adjlist":
        edges = read_lists(grid.table(), winner.columns, options)
    else:
        edges = read_ends(grid.table(), winner.columns, options)
    return edges.split_sides() if options.bipartite else edges


def _compete(grid: Grid, of_matrix: list[Claim], options: ReadOptions) -> Claim:
    try:
        table = grid.table()
        if options.format is None and options.columns is None:
            refuse_by_name(table, grid.head)
        of_rows, cause = _claims_of_rows(table, options)
    except InputError as error:
        return _without_rows(of_matrix, error)
    claims = sorted(of_matrix + of_rows, key=lambda claim: -claim.fit)
    if claims and claims[0].is_enough and all(other.fit < claims[0].fit for other in claims[1:]):
        return claims[0]
    if any(map(_is_rival, of_matrix)):
        cause, offered = f"{_MAY_BE_MATRIX}, or a list of edges", of_matrix + of_rows[:_CHOICES_BESIDE_A_MATRIX]
    else:
        offered = of_rows[:_MOST_CHOICES] + of_matrix
    preview = " / ".join(shown(" | ".join(row.cells[:12])) for row in grid.head[:3])
    raise Doubt(f"{cause}. It begins {preview}", *(claim.options(table) for claim in offered))


def _is_rival(claim: Claim) -> bool:
    return claim.fit > Fit.POOR


def _claims_of_rows(table: Table, options: ReadOptions) -> tuple[list[Claim], str]:
    """Return the claims that each row is an edge or a list, and what to say if none is taken."""
    if options.format == "adjlist":
        chosen = positions(options.columns or (), table.names, table.width)
        return [Claim("adjlist", tuple(chosen), Fit.NAMED, True)], ""
    if options.columns is not None:
        return [Claim("edgelist", (), Fit.NAMED, True)], ""
    if table.declared is not None:
        return [Claim("edgelist", table.declared, Fit.NAMED, True)], ""
    return row_claims(table)


def _without_rows(of_matrix: list[Claim], error: InputError) -> Claim:
    """Return the matrix's claim, if it is enough, for a table that cannot be taken as rows below a header."""
    rivals = list(filter(_is_rival, of_matrix))
    if rivals and rivals[0].is_enough:
        return rivals[0]
    if not (of_matrix and isinstance(error, Doubt)):
        raise error
    raise Doubt(str(error), *error.choices, *(claim.options() for claim in rivals))
