"""Formats that gpunbt knows and does not read. Each is refused by name, with a way to convert it."""

import re

from gpunbt._errors import InputError
from gpunbt._wording import option
from gpunbt.io._text import is_number

_NETWORKX = "load it with networkx.{} and pass the graph to gpunbt"
_BINARY = {
    rb"\x28\xb5\x2f\xfd": ("compressed with Zstandard", "unpack it with zstd -d"),
    rb"7z\xbc\xaf": ("a 7-Zip archive", "unpack it with 7z x"),
    rb"Rar!\x1a": ("a RAR archive", "unpack it with unrar x"),
    rb"%PDF-": ("a PDF document", "copy the edges into a CSV file"),
    rb"\xe2\x9b\xbe gt": ("a graph-tool file", "convert it with graph_tool.load_graph(path).save('graph.graphml')"),
    rb"MATLAB 7\.3": ("a MATLAB 7.3 file", "save it again in MATLAB with save(name, '-v7')"),
    rb"\x89HDF\r\n": ("an HDF5 file", "load the edges with h5py and pass the array to gpunbt"),
    rb"RD[XA][23]\n|X\n\x00\x00\x00[\x02\x03]": ("R data", "export it in R with write.csv or igraph::write_graph"),
    rb"\x80[\x02-\x05][^\n]*\x00": (
        "a Python pickle",
        "load it yourself, if you trust it, and pass the object to gpunbt",
    ),
    rb"SQLite format 3": ("an SQLite database", "export the table of edges as CSV"),
    rb"ARROW1\x00": (
        "an Arrow or Feather file",
        "load it with pyarrow.feather.read_table and pass the table to gpunbt",
    ),
    rb"\x00\x00\x27\x0a": ("a shapefile", "export the two end nodes of each line as CSV"),
}
_TEXT = {
    r"\A(\s*+(//|/\*|#).*+\n)*+\s*(strict\s+)?(di)?graph\b[^\n{]*\s*\{": ("Graphviz DOT", "convert it with gv2gml"),
    r"\A\s*(?i:dl[\s,]+n[rc]?\s*=)": ("UCINET DL", "convert it with igraph.Graph.Read_DL(path).write_graphml(name)"),
    r"\A\s*nodedef>": ("GUESS GDF", "open it in Gephi and export it as GEXF"),
    r"\A(#.*+\n)*+\s*LEDA\.GRAPH": ("LEDA", _NETWORKX.format("read_leda")),
    r"\A\d+ +[^\d\s].*+\n(\d.*+\n)*+#\n\d": ("Trivial Graph Format", "save the lines below the # as an edge list"),
    r"\A\s*\(tlp\b": ("Tulip", "export it from Tulip as GML"),
    r"\Aversion https://git-lfs": ("a Git LFS pointer", "fetch the real file with git lfs pull"),
    r"^\s*(function\s+mpc\s*=|mpc\.(version|bus|branch)\s*=)": (
        "a MATPOWER case",
        "export its branches with writematrix(loadcase(name).branch(:, 1:2), 'edges.csv')",
    ),
    r"^\s*\[(JUNCTIONS|PIPES|RESERVOIRS)\]": (
        "an EPANET network",
        "pass wntr.network.WaterNetworkModel(path).to_graph() to gpunbt",
    ),
    r"^\s*<(NUMBER OF (ZONES|NODES|LINKS)|END OF METADATA)>": (
        "a TNTP network",
        "save the init_node and term_node columns, below <END OF METADATA>, as an edge list",
    ),
    r"^\s*BUS DATA FOLLOWS": (
        "IEEE Common Data Format (CDF)",
        "save the first two columns of the lines between BRANCH DATA FOLLOWS and -999 as an edge list",
    ),
    r"^#(TYPE|LAYERS|ACTORS)\s*$(?s:.*)^#EDGES\s*$|\A\s*#(TYPE|LAYERS)\s*$": (
        "a multinet file (.mpx)",
        "flatten it in R with multinet, or save the actor columns below #EDGES as CSV",
    ),
}
_XML = {
    "xgmml": ("XGMML", "export it from Cytoscape as GraphML or JSON"),
    "<sbml": ("SBML", "export the reactions as an edge list"),
}
#: Signatures are looked for in this much of the start.
_HEAD = 20_000


def refuse_binary(data: bytes) -> None:
    for magic, (name, way) in _BINARY.items():
        if re.match(magic, data[:200]):
            raise InputError(f"it is {name}, which gpunbt does not read; {way}")


def refuse_text(text: str, name: str) -> None:
    found = next((entry for pattern, entry in _TEXT.items() if re.search(pattern, text[:_HEAD], re.MULTILINE)), None)
    if found is None and _is_graph6(text[: text.find("\n")] if "\n" in text else text):
        found = "graph6 or sparse6", _NETWORKX.format("read_graph6 or read_sparse6")
    if found is None and (name.endswith(".lgl") or _is_lgl(_head(text))):
        found = (
            "LGL (Large Graph Layout)",
            "convert it with igraph.Graph.Read_Lgl(path, directed=False).write_graphml(name)",
        )
    if found is None:
        refuse_multiline(text)
    if found:
        raise InputError(
            f"it looks like {found[0]}, which gpunbt does not read; {found[1]}. If it is not, give {option('format')}"
        )


def refuse_multiline(text: str) -> None:
    """A line with a node and its degree, then a line for each neighbour, with its attributes."""
    left = neighbours = 0
    for line in _head(text):
        if line.startswith("#"):
            continue
        if left and re.fullmatch(r"[^\s,;|]+[,;|]*|.+?[\s,;|]\"?\{.*\}\"?", line):
            left, neighbours = left - 1, neighbours + 1
        elif not left and (node := re.fullmatch(r".+[\s,;|]([0-9]{1,9})[,;|]*", line)):
            left = int(node[1])
        else:
            return
    if neighbours and (not left or len(text) > _HEAD or "{" in text):
        raise InputError(
            "it is a multiline adjacency list, which gpunbt does not read; "
            + _NETWORKX.format("read_multiline_adjlist")
        )


def _head(text: str) -> list[str]:
    """The first whole lines that are not blank."""
    lines = text[:_HEAD].split("\n")
    return [line.strip() for line in lines[: -1 if len(text) > _HEAD else None] if line.strip()]


def _is_lgl(lines: list[str]) -> bool:
    """Each ``# node`` is followed by its neighbours, one on a line, with or without a weight."""
    blocks: dict[str, set[str]] = {}
    node = None
    for line in lines:
        first, *rest = line.split()
        if first == "#" and len(rest) == 1 and rest[0] not in blocks:
            blocks[node := rest[0]] = set()
        elif node is None or len(rest) > 1 or not all(map(is_number, rest)) or first in blocks[node] or first == node:
            return False
        else:
            blocks[node].add(first)
    labels = set().union(*blocks.values())
    are_alike = len({label.isdigit() for label in (*blocks, *labels)}) == 1
    return len(blocks) > 1 and bool(labels) and (are_alike or not labels.isdisjoint(blocks))


def xml_refusal(text: str) -> InputError:
    for mark, (name, way) in _XML.items():
        if mark in text[:_HEAD].lower():
            return InputError(f"it is {name}, which gpunbt does not read; {way}")
    return InputError("it is XML or HTML, but neither GraphML nor GEXF; export the graph as one of those")


def _is_graph6(line: str) -> bool:
    """Its first characters give the number of nodes, and that gives its length."""
    if line.startswith((">>graph6<<", ">>sparse6<<", ">>digraph6<<")) or re.fullmatch(r":[?-~]{3,}", line):
        return True
    if not re.fullmatch(r"[?-~]{2,}", line):
        return False
    digits = [ord(character) - 63 for character in line[:4]]
    n, used = (digits[0], 1) if digits[0] < 63 or len(digits) < 4 else (digits[1] << 12 | digits[2] << 6 | digits[3], 4)
    return len(line) - used == -(-n * (n - 1) // 12) and not re.fullmatch(r"[A-Z][a-z]+", line)
