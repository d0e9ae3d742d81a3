"""The folder that `dcinverse fit` writes."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import repeat
from pathlib import Path
from typing import Any

import networkx as nx

from dcinverse.base.conventions import Convention, find_convention
from dcinverse.base.progress import progress
from dcinverse.base.text import legible
from dcinverse.output.csv_text import csv_encoding, csv_text
from dcinverse.output.folder import replace_together
from dcinverse.output.model_file import save
from dcinverse.output.record import Record
from dcinverse.output.report.page import render_report
from dcinverse.output.tables import Table, edge_pairs, edge_table, field_table, graph_of

FILES = ("couplings.csv", "fields.csv", "edges.csv", "network.graphml", "model.h5", "report.html")

_NUMBER = "%.12g"
_ROWS_AT_ONCE = 50_000


def write_results(
    record: Record,
    directory: Path,
    *,
    convention: str = "pm1",
    all_pairs: bool = False,
    command: str | None = None,
) -> None:
    """Write all of `FILES` or none, and touch nothing else. The report quotes `command`."""
    chosen = find_convention(convention)
    report = render_report(record, chosen, command=command)
    encoding = csv_encoding(record.names)
    with replace_together(directory, FILES) as scratch:
        _write(scratch / "couplings.csv", _coupling_lines(record, chosen), encoding)
        _write(scratch / "fields.csv", _lines([field_table(record, chosen)], chosen), encoding)
        edges = _edge_tables(record, chosen, all_pairs)
        _write(scratch / "edges.csv", _lines(edges, chosen), encoding)
        _write(scratch / "report.html", [report], "utf-8")
        _write_graphml(scratch / "network.graphml", record, chosen)
        save(record, scratch / "model.h5")


def _coupling_lines(record: Record, convention: Convention) -> Iterator[str]:
    names = [csv_text(name) for name in record.names]
    yield ",".join([convention.label, *names])
    numbers = f",{_NUMBER}" * len(names)
    with progress("Writing couplings", len(names)) as advance:
        for name, row in zip(names, record.couplings, strict=True):
            # Adding zero turns -0 into 0.
            yield name + numbers % tuple((convention.scale * row + 0.0).tolist())
            advance(1)


def _edge_tables(record: Record, convention: Convention, all_pairs: bool) -> Iterator[Table]:
    first, second = edge_pairs(record, all_pairs=all_pairs)
    with progress("Writing edges", len(first)) as advance:
        for start in range(0, max(len(first), 1), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            yield edge_table(record, convention, (first[rows], second[rows]))
            advance(len(first[rows]))


def _lines(parts: Iterable[Table], convention: Convention) -> Iterator[str]:
    as_text = cache(csv_text)
    for number, table in enumerate(parts):
        columns = {name: _cells(values, as_text) for name, values in table.items()}
        columns["convention"] = repeat(convention.label)
        if "probability" in columns:
            # Programs may take columns by position, so what came after the first release is last.
            columns["probability"] = columns.pop("probability")
        if number == 0:
            yield ",".join(columns)
        yield from map(",".join, zip(*columns.values(), strict=False))


def _cells(values: list[Any], as_text: Callable[[str], str]) -> Iterable[str]:
    if values and isinstance(values[0], str | bool):
        return map(as_text if isinstance(values[0], str) else str, values)
    return [_NUMBER % (value + 0.0) for value in values]


def _write(path: Path, lines: Iterable[str], encoding: str) -> None:
    with path.open("w", encoding=encoding, newline="") as file:
        file.writelines(f"{line}\n" for line in lines)


def _write_graphml(path: Path, record: Record, convention: Convention) -> None:
    graph = nx.relabel_nodes(graph_of(record, convention), legible)
    graph.graph["summary"] = legible(record.summary)
    nx.set_node_attributes(graph, {name: name for name in graph}, "label")
    with path.open("wb") as file:
        nx.write_graphml_xml(graph, file)
