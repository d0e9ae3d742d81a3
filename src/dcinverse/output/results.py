"""The folder that `dcinverse fit` writes."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from dcinverse.base.conventions import Convention, find_convention
from dcinverse.base.progress import progress
from dcinverse.base.text import legible
from dcinverse.fitting.result import Fit
from dcinverse.output.csv_text import csv_encoding, csv_text
from dcinverse.output.folder import check_writable, replace_together
from dcinverse.output.model_file import save
from dcinverse.output.report.page import render_report
from dcinverse.output.tables import Table, edge_pairs, edge_table, field_table

FILES = ("couplings.csv", "fields.csv", "edges.csv", "network.graphml", "model.h5", "report.html")

_NUMBER = "%.12g"
_ROWS_AT_ONCE = 50_000


def write_results(
    fit: Fit,
    directory: Path,
    *,
    convention: str = "pm1",
    all_pairs: bool = False,
    command: str | None = None,
) -> None:
    """Write all of `FILES` or none, and touch nothing else. The report quotes `command`."""
    chosen = find_convention(convention)
    check_writable(directory, FILES)
    # This sets off the slow work, on errors and goodness, while nothing is yet on the disk.
    report = render_report(fit, chosen, command=command)
    encoding = csv_encoding(fit.names)
    with replace_together(directory, FILES) as scratch:
        _write(scratch / "couplings.csv", _coupling_lines(fit, chosen), encoding)
        _write(scratch / "fields.csv", _lines([field_table(fit, chosen)], chosen), encoding)
        edges = _edge_tables(fit, chosen, all_pairs)
        _write(scratch / "edges.csv", _lines(edges, chosen), encoding)
        _write(scratch / "report.html", [report], "utf-8")
        _write_graphml(scratch / "network.graphml", fit, chosen)
        save(fit, scratch / "model.h5")


def _coupling_lines(fit: Fit, convention: Convention) -> Iterator[str]:
    names = [csv_text(name) for name in fit.names]
    yield ",".join([convention.label, *names])
    numbers = f",{_NUMBER}" * len(names)
    with progress("Writing couplings", len(names)) as advance:
        for name, row in zip(names, fit.couplings, strict=True):
            # Adding zero turns -0 into 0.
            yield name + numbers % tuple((convention.scale * row + 0.0).tolist())
            advance(1)


def _edge_tables(fit: Fit, convention: Convention, all_pairs: bool) -> Iterator[Table]:
    first, second = edge_pairs(fit, all_pairs=all_pairs)
    for start in range(0, max(len(first), 1), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        yield edge_table(fit, convention, (first[rows], second[rows]))


def _lines(parts: Iterable[Table], convention: Convention) -> Iterator[str]:
    for number, table in enumerate(parts):
        if number == 0:
            yield ",".join([*table, "convention"])
        for row in zip(*table.values(), strict=True):
            yield ",".join([*map(_cell, row), convention.label])


def _cell(value: str | float | bool) -> str:
    if isinstance(value, str):
        return csv_text(value)
    return str(value) if isinstance(value, bool) else _NUMBER % (value + 0.0)


def _write(path: Path, lines: Iterable[str], encoding: str) -> None:
    with path.open("w", encoding=encoding, newline="") as file:
        file.writelines(f"{line}\n" for line in lines)


def _write_graphml(path: Path, fit: Fit, convention: Convention) -> None:
    import networkx as nx

    graph = nx.relabel_nodes(fit.to_networkx(convention=convention.name), legible)
    graph.graph["summary"] = legible(fit.summary)
    nx.set_node_attributes(graph, {name: name for name in graph}, "label")
    with path.open("wb") as file:
        nx.write_graphml_xml(graph, file)
