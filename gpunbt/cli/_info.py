"""``gpunbt info``"""

from gpunbt._options import counted
from gpunbt._progress import progress_bar
from gpunbt.backend import before_reading, choose
from gpunbt.cli import _options as o
from gpunbt.cli._reading import with_reading
from gpunbt.cli._terminal import on_terminal, print_json, print_table
from gpunbt.graph import build, first_labels, graph_job, load_table, size_of, summarise
from gpunbt.io import ReadOptions


@with_reading()
def info(
    graph: o.GraphName,
    json: o.Json = False,
    device: o.Device = "auto",
    threads: o.Threads = None,
    *,
    reading: ReadOptions,
) -> None:
    """Show how a file was understood, and its nodes, edges, components and triangles."""
    with before_reading(device, threads), progress_bar(on_terminal(), "reading", None):
        table = load_table(graph, reading)
        loaded = build(table, device, reading)
        placement = choose(graph_job(size_of(loaded)), device)
        counts = placement.run(lambda: summarise(loaded, placement.backend))
    labels = first_labels(loaded, 5)
    total = None if loaded.weights is None else float(loaded.weights.sum())
    if json:
        print_json(
            {
                "format": table.format,
                "read_as": table.details,
                "directed": loaded.directed,
                **counts,
                "total_weight": total,
                "labels": labels,
                "notes": loaded.notes,
            }
        )
        return
    largest, edges = counts.pop("largest_component"), "arcs" if loaded.directed else "edges"
    rows = [("format", table.format), *table.details.items()]
    rows += [("nodes", f"{counts['nodes']:,}"), (edges, f"{counts['edges']:,}")]
    if loaded.directed:
        strong = (
            f"{counts['strong_components']:,}; the largest has {counted(counts['largest_strong_component'], 'node')}"
        )
        rows += [("with a reverse", f"{counts['reciprocity']:.1%}"), ("strong components", strong)]
        rows.append(("weak components", f"{counts['components']:,}"))
    else:
        rows += [(name, f"{counts[name]:,}") for name in ("triangles", "components")]
    triangles = "" if loaded.directed else f", {largest['triangles']:,} triangles"
    rows.append(("largest component", f"{largest['nodes']:,} nodes, {largest['edges']:,} {edges}{triangles}"))
    rows += [] if total is None else [("total weight", f"{total:,.12g}")]
    rows.append(("first labels", ", ".join(map(repr, labels))))
    print_table(["", ""], rows + [("note", note) for note in loaded.notes])
