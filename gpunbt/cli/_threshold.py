"""``gpunbt threshold``"""

import csv
import io
import textwrap
from typing import Annotated, Any

import typer

import gpunbt
from gpunbt._errors import InputError
from gpunbt._options import LOST_DIGITS, counted
from gpunbt._output import check_writable, replacing
from gpunbt._progress import progress_bar
from gpunbt._text import harmless, spreadsheet_text
from gpunbt.backend import before_reading
from gpunbt.cli import _options as o
from gpunbt.cli._files import writing_first
from gpunbt.cli._reading import with_reading
from gpunbt.cli._terminal import on_terminal, print_json, print_table, say
from gpunbt.cluster import connect
from gpunbt.graph import load_graph, percolating_part, records_of
from gpunbt.io import ReadOptions
from gpunbt.notes import kinds
from gpunbt.report import TIME_BUDGET, Options, run_job


@with_reading()
def threshold(
    graph: o.GraphName,
    orders: o.Orders = "0,1,2",
    runs: o.Runs = None,
    precision: o.Precision = None,
    seed: o.Seed = 0,
    kind: o.Kind = "bond",
    bracket: o.Bracket = False,
    json: o.Json = False,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw the curves and bounds: .png, .pdf or .svg.")
    ] = None,
    centrality: Annotated[str | None, typer.Option(metavar="FILE", help="Write each node's score as CSV.")] = None,
    memory_limit: o.MemoryLimit = None,
    time_budget: o.TimeBudget = TIME_BUDGET,
    device: o.Device = "auto",
    threads: o.Threads = None,
    scheduler: o.Scheduler = None,
    gpus: o.Gpus = False,
    *,
    reading: ReadOptions,
) -> None:
    """Predict and simulate the percolation threshold of a graph's largest component."""
    options = Options.checked(
        orders=o.parse_orders(orders),
        runs=runs,
        precision=precision,
        seed=seed,
        kind=kind,
        bracket=bracket,
        memory_limit=memory_limit,
        time_budget=time_budget,
        device=o.with_gpus(device, gpus),
        threads=threads,
        curves=plot is not None,
    )
    _check_outputs(graph, plot, centrality, options.simulation.runs)
    with before_reading(options.device, threads, scheduler is not None or gpus) as own_device:
        with progress_bar(on_terminal(), "reading", None):
            loaded = percolating_part(load_graph(graph, reading, own_device))
        with connect(scheduler, gpus=gpus) as client:
            report = run_job(loaded, options, client, on_terminal())
    with_strong = any(note.kind == kinds.OUTSIDE_STRONG for note in records_of(loaded))
    part = "around the largest strong component" if with_strong else "largest component"
    with writing_first() as write:
        if plot is not None:
            write(report.plot, plot)
        if centrality is not None and report.spectral:
            write(_write_centrality, report, centrality)
        for note in report.notes:
            say("note", note)
        if json:
            print_json(report.to_dict())
        else:
            _print_report(report.to_dict(), part)
    for error in report.unfinished.values():
        say("error", error)
    if report.unfinished:
        raise typer.Exit(1)


def _check_outputs(graph: str, plot: str | None, centrality: str | None, runs: int) -> None:
    if plot is not None and not runs:
        raise InputError("--plot needs a simulation, and --runs is 0")
    o.check_plot(plot, [graph])
    if centrality is not None:
        check_writable(centrality, inputs=[graph, plot or graph])


def _print_report(report: dict[str, Any], part: str) -> None:
    simulation = report["simulation"]
    size = f"{counted(report['nodes'], 'node')}, {counted(report['edges'], 'arc' if report['directed'] else 'edge')}"
    print(f"{size} ({part}), on {report['device']}\n")
    rows, compared = [], "onset" if simulation and simulation["late_peak"] else "threshold"
    for bound in report["spectral"]:
        remarks = [f"above the simulated {compared}"] * bool(bound["above_simulation"])
        remarks += ["tightest bound"] * (bound["order"] == report["tightest_order"])
        if bound["lower"] is not None:
            remarks.append(f"radius in [{bound['lower']!r}, {bound['upper']!r}]")
        rows.append([f"order {bound['order']} bound", f"{bound['radius']:.10g}", *_cells(bound), "; ".join(remarks)])
    rows += [[f"order {entry['order']} bound", "", "not finished", "", ""] for entry in report["unfinished"]]
    for key, name in (
        ("degree_moment", "degree-moment estimate"),
        ("finite_size", "finite-size estimate"),
        ("triangle_free", "triangle-free estimate"),
    ):
        if report[key]:
            rows.append([name, "", *_cells(report[key]), ""])
    if simulation:
        runs = counted(simulation["runs"], "run")
        on_rate = "rate" in simulation and max(simulation["threshold"] or 0, simulation["onset"] or 0) > LOST_DIGITS
        keys = ("rate_interval", "onset_rate_interval") if on_rate else ("interval", "onset_interval")
        peak, onset = (_interval(simulation[key], on_rate) for key in keys)
        rows.append([f"simulated ({simulation['kind']})", *_peak(simulation["threshold"], peak, runs)])
        rows.append(["simulated onset", *_peak(simulation["onset"], onset)])
    headings = ["", "radius", "threshold", "error" if simulation else "", ""]
    if rates := _rates(report):
        headings.insert(3, "rate β")
        rows = [[*row[:3], f"{rate:#.4g}" if (rate := rates.get(row[0])) else "", *row[3:]] for row in rows]
    print_table(headings, rows, right=range(1, len(headings) - 1))
    if compared == "onset":
        born, late = (
            f"{'β = ' * on_rate}{simulation[key]:.3g}"
            for key in (("onset_rate", "rate") if on_rate else ("onset", "threshold"))
        )
        print(
            f"\nThe giant cluster is born at the onset, {born}. The peak at "
            f"{late} is late: it is a side cluster\njoining that giant. "
            "Errors are measured against the onset."
        )
    if report["diagnosis"]:
        print(f"\n{textwrap.fill(report['diagnosis'], 110)}")
    if found := report["localization"]:
        print(f"Leading nodes: {harmless(', '.join(map(str, found['nodes'])))}")


def _rates(report: dict[str, Any]) -> dict[str, float | None]:
    """With weights, β for each row of the table."""
    rates = {f"order {bound['order']} bound": bound["rate"] for bound in report["spectral"] if "rate" in bound}
    if "rate" in (simulation := report["simulation"] or {}):
        rates |= {"simulated (bond)": simulation["rate"], "simulated onset": simulation["onset_rate"]}
    return rates


def _interval(ends: list[float | None], is_rate: bool) -> str:
    low, high = ("∞" if end is None else f"{end:#.4g}" for end in ends)
    return f"95%: {'β ' * is_rate}{low} to {high}"


def _peak(value: float | None, interval: str, *remarks: str) -> list[str]:
    if value is None:
        return ["", "no peak", "", "; ".join(remarks)]
    return ["", f"{value:#.4g}", "", "; ".join((interval, *remarks))]


def _cells(estimate: dict[str, Any]) -> list[str]:
    value, error = estimate["threshold"], estimate["relative_error"]
    return ["no percolation" if value is None else f"{value:#.4g}", "" if error is None else f"{error:.1%}"]


def _write_centrality(report: gpunbt.Report, path: str) -> None:
    """One column for each order, with the highest order's leading nodes first."""
    scores = [bound.centrality for bound in report.spectral]
    ranking = next((bound for bound in reversed(report.spectral) if bound.radius), report.spectral[0]).centrality
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["node", *(f"order_{bound.order}" for bound in report.spectral)])
    for node in sorted(ranking, key=ranking.__getitem__, reverse=True):
        writer.writerow([spreadsheet_text(node), *(score[node] for score in scores)])
    with replacing(path) as file:
        file.write(text.getvalue().encode(errors="backslashreplace"))
