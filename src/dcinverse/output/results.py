"""The folder that `dcinverse fit` writes."""

from collections.abc import Iterator
from pathlib import Path

import networkx as nx

from dcinverse.base.conventions import ZERO_ONE, Convention, find_convention, of_fields
from dcinverse.base.progress import progress
from dcinverse.base.text import legible
from dcinverse.output.analysis_tables import node_table
from dcinverse.output.csv_text import csv_encoding, csv_text
from dcinverse.output.family_tables import contact_table, mutation_table
from dcinverse.output.file_names import FAMILY_FILES, FILES
from dcinverse.output.folder import replace_together
from dcinverse.output.model_file import save
from dcinverse.output.record import Record
from dcinverse.output.report.page import render_report
from dcinverse.output.table_file import NUMBER, table_lines, write_lines, write_table
from dcinverse.output.tables import (
    Table,
    edge_pairs,
    edge_table,
    effect_columns,
    field_table,
    graph_of,
)

_FIRST_EDGE_COLUMNS = 5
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
    chosen, weights = map(record.convention, (find_convention(convention), ZERO_ONE))
    report = render_report(record, chosen, command=command)
    encoding = csv_encoding(record.names)
    with replace_together(directory, FILES + FAMILY_FILES * bool(record.family)) as scratch:
        if record.family:
            write_table(scratch / "contacts.csv", contact_table(record))
            write_table(scratch / "mutation_effects.csv", mutation_table(record))
        write_lines(scratch / "couplings.csv", _coupling_lines(record, chosen), encoding)
        # Programs may take columns by position, so later additions follow `convention`.
        fields = field_table(record, chosen)
        write_table(
            scratch / "fields.csv",
            fields | effect_columns(record, chosen),
            of_fields(chosen),
            len(fields),
        )
        edges = _edge_tables(record, chosen, all_pairs)
        write_lines(
            scratch / "edges.csv", table_lines(edges, chosen, _FIRST_EDGE_COLUMNS), encoding
        )
        write_table(scratch / "nodes.csv", node_table(record, weights), weights)
        write_lines(scratch / "report.html", [report], "utf-8")
        _write_graphml(scratch / "network.graphml", record, chosen)
        save(record, scratch / "model.h5")


def _coupling_lines(record: Record, convention: Convention) -> Iterator[str]:
    names = [csv_text(name) for name in record.names]
    yield ",".join([convention.label, *names])
    numbers = f",{NUMBER}" * len(names)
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


def _write_graphml(path: Path, record: Record, convention: Convention) -> None:
    graph = nx.relabel_nodes(graph_of(record, convention), legible)
    graph.graph["summary"] = legible(record.summary)
    nx.set_node_attributes(graph, {name: name for name in graph}, "label")
    labels = [legible(record.communities.labels[code]) for code in record.communities.codes]
    nx.set_node_attributes(
        graph, dict(zip(map(legible, record.names), labels, strict=True)), "community"
    )
    with path.open("wb") as file:
        nx.write_graphml_xml(graph, file)
