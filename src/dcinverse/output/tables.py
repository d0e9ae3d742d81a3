"""A fit as columns of values, from which its DataFrames, graph, files and report are all made."""

from typing import TYPE_CHECKING, Any

import numpy as np

from dcinverse.base.categorical import GAP, Levels, level_mask
from dcinverse.base.conventions import SPINS, Convention
from dcinverse.base.errors import InputError
from dcinverse.base.model import Floats, Integers, Ising
from dcinverse.inference.support import Z_95
from dcinverse.output.record import Record

if TYPE_CHECKING:
    import networkx as nx

Table = dict[str, list[Any]]
Row = dict[str, Any]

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
    if not isinstance(record.model, Ising):
        return _level_table(record, record.model.levels)
    table: Table = {"name": list(record.names), "field": field_values(record, convention).tolist()}
    # A 0/1 field is a sum of correlated estimates, so their errors alone do not give its own.
    if convention is SPINS and record.uncertainty is not None:
        table["standard_error"] = record.uncertainty.field_errors.tolist()
    return table


def effect_columns(record: Record, convention: Convention) -> Table:
    """Two columns for each covariate, with a row for each variable."""
    table: Table = {}
    if (effects := record.effects) is not None:
        for place, name in enumerate(effects.names):
            table[f"effect:{name}"] = (_shift_scale(convention) * effects.values[:, place]).tolist()
            table[f"error:{name}"] = (_shift_scale(convention) * effects.errors[:, place]).tolist()
    return table


def effect_table(record: Record, convention: Convention) -> Table:
    """A row for each variable and covariate, the clearest effect first."""
    if (effects := record.effects) is None:
        raise InputError(
            "this fit has no covariates. Name some, as in fit(data, covariates='age')."
        )
    values, errors = effects.values.ravel(), effects.errors.ravel()
    order = largest_first(np.abs(values) / np.maximum(errors, 1e-300), None)
    spins, covariates = np.divmod(order, len(effects.names))
    return {
        "name": [record.names[spin] for spin in spins],
        "covariate": [effects.names[covariate] for covariate in covariates],
        "effect": (_shift_scale(convention) * values[order]).tolist(),
        "standard_error": (_shift_scale(convention) * errors[order]).tolist(),
    }


def edge_pairs(record: Record, *, all_pairs: bool = False) -> tuple[Integers, Integers]:
    """The two ends of each edge of the network, or of every pair, strongest first."""
    most = None
    if all_pairs:
        chosen = np.ones(record.couplings.shape, bool)
    elif record.family:
        chosen = record.family.network()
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
    graph.add_nodes_from(record.names)
    for node in rows_of(field_table(record, convention)) if isinstance(record.model, Ising) else ():
        graph.add_node(node.pop("name"), **node)
    for edge in rows_of(edge_table(record, convention, edge_pairs(record, all_pairs=all_pairs))):
        source, target = edge.pop("source"), edge.pop("target")
        graph.add_edge(source, target, weight=abs(edge["coupling"]), **edge)
    return graph


def rows_of(table: Table) -> list[Row]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def bounds(row: Row, column: str) -> tuple[float, float] | None:
    """The ends of the 95% interval of a row's value, if it has one."""
    for prefix in (f"{column}_", ""):
        if f"{prefix}low" in row:
            return row[f"{prefix}low"], row[f"{prefix}high"]
    if "standard_error" not in row:
        return None
    return row[column] - Z_95 * row["standard_error"], row[column] + Z_95 * row["standard_error"]


def _level_table(record: Record, levels: Levels) -> Table:
    """A row for each level of each variable."""
    exists, found, gapped = level_mask(levels), record.uncertainty, bool(record.family)
    table: Table = {
        "name": [name for name, own in zip(record.names, levels, strict=True) for _ in own],
        "level": ["gap" if gapped and level == GAP else level for own in levels for level in own],
        "field": record.fields[exists].tolist(),
    }
    if found is not None and not np.isnan(found.field_errors).all():
        table["standard_error"] = found.field_errors[exists].tolist()
    return table


def _shift_scale(convention: Convention) -> int:
    """A shift of a ±1 field moves the log-odds by twice as much."""
    return 1 if convention is SPINS else 2
