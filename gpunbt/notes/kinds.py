"""Everything that can happen to an input on its way to a graph, with its sentence."""

from gpunbt.notes._note import Kind

# Files
CP1252 = Kind("bytes that are not UTF-8 were read as cp1252", "encoding")
UNFINISHED_END = Kind(
    "the last line has no line end, and {label!r} looks unfinished; check that the file is not cut short"
)
MORE_EDGES = Kind("the header declares {declared:edge} but the file holds {found:,}")
SHEET = Kind("read the sheet {name!r}", "member")
VARIABLE = Kind("read the variable {name}", "member")
UNDECLARED_NODES = Kind("edges name {nodes:undeclared node}, such as {label!r}")
OPTIONS_UNUSED = Kind("{names} did not apply to {what}")

# Lines of a table
TITLE = Kind("line {line} skipped as a title: {text!r}")
UNITS = Kind("line {line} skipped as units: {text!r}")
TOTALS = Kind("the last line skipped as a row of totals: {text!r}")
ROW_COUNT = Kind("line {line} was read as the number of rows")
SIZE_LINE = Kind("line {line} was read as the numbers of nodes and edges", "header", False)
MAY_BE_HEADER = Kind("line {line} was read as an edge", "header", True, "; if it is a header, use {option}")
COMMENT = Kind("line {line}, {text!r}, and any like it: read as a comment; quote a label that begins so")
NO_COMMENT = Kind("line {line}, {text!r}, and any like it: read as an edge, not a comment")

# Rows of edges, and lists of neighbours
NODE_COLUMNS = Kind("nodes are in columns {first} and {second}")
OTHER_COLUMNS = Kind("nodes are in columns {first} and {second}; other columns ignored")
MAY_HOLD_WEIGHTS = Kind("nodes are in columns {first} and {second}; other columns ignored", "weight")
NO_TIE = Kind("skipped {rows:row} with no tie in column {column}")
TWO_KINDS = Kind(
    "{first!r} and {second!r} were read as one set of ids", "bipartite", True, "; if they are two, use {option}"
)
AS_LIST = Kind("read as an adjacency list: a node, then its neighbours")
AS_WEIGHTED_LIST = Kind("read as an adjacency list: a node, then each neighbour and its weight")
AS_POSITIONAL_LIST = Kind("read as an adjacency list: item k holds the neighbours of node k")
AS_COUNTED_PAIRS = Kind("read each item as an edge and its weight")

# Matrices
AS_MATRIX = Kind("read as an adjacency matrix")
AS_DENSE_MATRIX = Kind("read as a dense adjacency matrix")
AS_TWO_MODE = Kind("read as a two-mode matrix, in which every row and every column is a node")
BIPARTITE = Kind("bipartite: {left:,} left and {right:,} right nodes are kept apart")
ONE_SIDED = Kind(
    "rows and columns were matched by label, and {nodes:node} had only one of the two",
    "bipartite",
    True,
    "; if they are different kinds of node, use {option}",
)
MARGIN = Kind("the margin {label!r} holds total weights, so it is no node")
SUMMARY = Kind("{label!r} sums up or describes the other side of the matrix, so it is no node")
EMPTY_ROWS = Kind("kept {rows:row} with no cells as nodes, such as {label!r}; delete any that is a heading")
ATTRIBUTES = Kind("ignored {columns:column} of attributes beside the matrix, such as {name}")
HEADINGS = Kind("skipped {rows:row} of headings in the matrix, such as {text!r}")
MISSING_CELLS = Kind("{cells:missing value} read as no edge")
INFINITE_CELLS = Kind("{cells:infinite value} read as no edge")
STORED_ZEROS = Kind("skipped {zeros:stored zero}")

# Labels
NAMES_UNUSED = Kind("node names are missing or repeated, so labels are node ids")
ODD_LABELS = Kind("among integer ids, {labels:other label} read as nodes, such as {label!r}")
LOOKALIKES = Kind("labels that differ in {difference} are different nodes: {first!r}, {second!r}")
UNKNOWN_ENDS = Kind("skipped {rows:row} with {mark}, a missing value, in the place of a node{remedy}")
MARK_IS_NODE = Kind("{mark!r} was read as a node, as it is like the other labels; if it is a missing value, write \\N")
NUMBERS_AS_TEXT = Kind("a number and the text that spells it are one node, as are {number} and {text!r}")

# Directions
_TO_FOLLOW = "; to follow them, give {option}"
DIRECTIONS_IGNORED = Kind("edge directions ignored", "directed", True, _TO_FOLLOW)
ARCS_IGNORED = Kind("these are arcs, and their directions were ignored", "directed", True, _TO_FOLLOW)
ASYMMETRY = Kind("the matrix is not symmetric, and its directions were ignored", "directed", True, _TO_FOLLOW)
DIRECTION_COLUMN = Kind("column {column} gives directions, which were ignored", "directed", True, _TO_FOLLOW)
NO_DIRECTIONS_DECLARED = Kind('the file declares no directions; to read its links as arcs, add "directed": true')
ARCS_BY_NAME = Kind("arcs run from {tail} to {head}")
ARCS_BY_PLACE = Kind(
    "arcs run from {tail} to {head}", "columns", "{head_place},{tail_place}", "; to reverse them, use {option}"
)
ARCS_BY_KEY = Kind("arcs run from {tail} to {head}; to reverse them, rename them source and target")
TWO_ARCS = Kind("the input is undirected, so each edge is two arcs")
SOME_TWO_ARCS = Kind("read {edges:undirected edge} as two arcs each")

# Weights
WEIGHTS_IGNORED = Kind("edge weights ignored", "weight")
UNNAMED_WEIGHTS = Kind("the edges have one value each, which was taken for {name!r}")
WEIGHT_COLUMN = Kind("weights are in column {column}")
DEFAULT_WEIGHT = Kind("the default weight, {weight}, stands on {edges:edge}")
SPELLS_ADDED = Kind("added up the weights over time of {edges:edge}")
SECONDS = Kind("durations were read as weights in seconds")
DECIMAL_POINT = Kind("the point in {number} was read as a decimal point", "decimal")
THOUSANDS = Kind("weights have separators of thousands: {text!r} is {value:.12g}")
REPEATS_ADDED = Kind("added the weights of {rows:repeated row} to their edges")
MIRRORED = Kind("counted once {edges:edge} listed in both directions with one weight")
COMBINED_AS_ASKED = Kind("{meaning}, as asked", "combine", "{rule}", " ({option})")
COMBINED = Kind("{meaning}, as {agreeing:,} of {pairs:pair} listed both ways agree", "combine", "{rule}", " ({option})")
WEIGHT_RANGE = Kind("edge weights run from {least:g} to {most:g}")

# The graph
DROPPED = Kind("dropped {counts}")
DROPPED_ZEROS = Kind("dropped {counts} of weight 0")
DROPPED_REPEATS = Kind("dropped {counts}", "weight", "count", "; to count the repeats as weights, give {option}")
NO_EDGES = Kind("this draw has no edges, so nothing percolates")
OUTSIDE = Kind("using the largest component; {nodes:node} and {edges:edge} lie outside it")
OUTSIDE_STRONG = Kind(
    "using the weak component that holds the largest strong one; {nodes:node} and {edges:edge} lie outside it"
)
#: A sentence that was made elsewhere, such as why a GPU was not used.
REMARK = Kind("{text}")

# An attack's order
ORDER_HEADER = Kind("line {line} of the order was read as a header")
FIRST_BY_SCORE = Kind("the {end} in column {column} goes first")
LOWEST_FIRST = Kind("the values are called {name!r}, so the lowest goes first")
ROUNDING_TIES = Kind("scores that are equal but for rounding are ties")
PARALLEL_SCORES = Kind("added up the scores of {edges:edge} that repeated another, or its reverse")
PARALLEL_EDGES = Kind("skipped {edges:edge} that repeated an earlier one, or its reverse")
LISTED_LOOPS = Kind("skipped {loops:self-loop} in the order")

#: What a reading without ``directed`` says about the directions that it drops.
ON_LOST_DIRECTIONS = (DIRECTIONS_IGNORED, ARCS_IGNORED, ASYMMETRY, DIRECTION_COLUMN)
