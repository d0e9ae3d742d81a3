"""A fit as columns of values, from which its DataFrames, graph, files and report are all made."""

from typing import TYPE_CHECKING, Any

import numpy as np

from dcinverse.base.conventions import SPINS, Convention
from dcinverse.base.model import Floats, Integers
from dcinverse.output.record import Record

if TYPE_CHECKING:
    import networkx as nx

Table = dict[str, list[Any]]

# Without errors to judge by, every coupling is an edge: all but rounding noise, up to a number
# that graph programs can open.
MAX_UNJUDGED_EDGES = 100_000
_ROUNDING_NOISE = 1e-7


def field_values(record: Record, convention: Convention) -> Floats:
    return (
        record.fields
        if convention is SPINS
        else 2 * record.fields - 2 * record.couplings.sum(axis=1)
    )


def field_table(record: Record, convention: Convention) -> Table:
    table: Table = {"name": list(record.names), "field": field_values(record, convention).tolist()}
    # A 0/1 field is a sum of correlated estimates, so their errors alone do not give its own.
    if convention is SPINS and record.uncertainty is not None:
        table["standard_error"] = record.uncertainty.field_errors.tolist()
    return table


def edge_pairs(record: Record, *, all_pairs: bool = False) -> tuple[Integers, Integers]:
    """The two ends of each edge of the network, or of every pair, strongest first."""
    most = None
    if all_pairs:
        chosen = np.ones(record.couplings.shape, bool)
    elif record.supported is not None:
        chosen = record.supported
    else:
        chosen, most = np.abs(record.couplings) > _ROUNDING_NOISE, MAX_UNJUDGED_EDGES
    first, second = np.nonzero(np.triu(chosen, 1))
    order = largest_first(np.abs(record.couplings[first, second]), most)
    return first[order], second[order]


def largest_first(values: Floats, most: int | None) -> Integers:
    """The places of the `most` largest values, or of all."""
    kept = np.arange(len(values))
    if most is not None and len(kept) > most:
        kept = np.sort(np.argpartition(-values, most)[:most])
    return kept[np.argsort(-values[kept], kind="stable")]


def edge_table(record: Record, convention: Convention, pairs: tuple[Integers, Integers]) -> Table:
    names = np.array(record.names, dtype=object)
    table: Table = {
        "source": names[pairs[0]].tolist(),
        "target": names[pairs[1]].tolist(),
        "coupling": (convention.scale * record.couplings[pairs]).tolist(),
    }
    if (uncertainty := record.uncertainty) is not None:
        table["standard_error"] = (convention.scale * uncertainty.coupling_errors[pairs]).tolist()
        table["supported"] = uncertainty.supported[pairs].tolist()
        if uncertainty.probabilities is not None:
            table["probability"] = uncertainty.probabilities[pairs].tolist()
    return table


def graph_of(record: Record, convention: Convention, *, all_pairs: bool = False) -> "nx.Graph":
    import networkx as nx

    graph = nx.Graph(convention=convention.label, method=record.method, summary=record.summary)
    for node in rows_of(field_table(record, convention)):
        graph.add_node(node.pop("name"), **node)
    for edge in rows_of(edge_table(record, convention, edge_pairs(record, all_pairs=all_pairs))):
        source, target = edge.pop("source"), edge.pop("target")
        graph.add_edge(source, target, weight=abs(edge["coupling"]), **edge)
    return graph


def rows_of(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
