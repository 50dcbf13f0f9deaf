"""``gpunbt info``"""

from gpunbt.backend import before_sizing, using
from gpunbt.cli import _options as o
from gpunbt.cli._terminal import print_json, print_table
from gpunbt.graph import build, first_labels, load_table, placed, summarise
from gpunbt.io import ReadOptions


def info(
    graph: o.GraphName,
    json: o.Json = False,
    device: o.Device = "auto",
    threads: o.Threads = None,
    format: o.Format = None,
    columns: o.Columns = None,
    header: o.Header = None,
    bipartite: o.Bipartite = None,
    delimiter: o.Delimiter = None,
    encoding: o.Encoding = None,
    member: o.Member = None,
    weight: o.Weight = None,
) -> None:
    """Show how a file was understood, and its nodes, edges, components and triangles."""
    reading = ReadOptions(format, columns, header, bipartite, delimiter, encoding, member, weight)
    with using(before_sizing(device), threads):
        table = load_table(graph, reading)
        with placed(build(table, device, reading.weight), device, threads, 100) as (loaded, backend):
            counts = summarise(loaded, backend)
    labels = first_labels(loaded, 5)
    if json:
        print_json(
            {
                "format": table.format,
                "read_as": table.details,
                **counts,
                "labels": labels,
                "notes": loaded.notes,
            }
        )
        return
    largest = counts.pop("largest_component")
    rows = [
        ("format", table.format),
        *table.details.items(),
        *((name, f"{count:,}") for name, count in counts.items()),
    ]
    rows.append(
        (
            "largest component",
            f"{largest['nodes']:,} nodes, {largest['edges']:,} edges, {largest['triangles']:,} triangles",
        )
    )
    rows.append(("first labels", ", ".join(map(repr, labels))))
    print_table(["", ""], rows + [("note", note) for note in loaded.notes])
