"""A fit as columns of values, from which its DataFrames, graph, files and report are all made."""

from typing import TYPE_CHECKING, Any

import numpy as np

from dcinverse.base.conventions import SPINS, Convention
from dcinverse.base.model import Floats, Integers

if TYPE_CHECKING:
    from dcinverse.fitting.result import Fit

Table = dict[str, list[Any]]

# Without errors to judge by, every coupling is an edge: all but rounding noise, up to a number
# that graph programs can open.
MAX_UNJUDGED_EDGES = 100_000
_ROUNDING_NOISE = 1e-7


def field_values(fit: "Fit", convention: Convention) -> Floats:
    return fit.fields if convention is SPINS else 2 * fit.fields - 2 * fit.couplings.sum(axis=1)


def field_table(fit: "Fit", convention: Convention) -> Table:
    table: Table = {"name": list(fit.names), "field": field_values(fit, convention).tolist()}
    # A 0/1 field is a sum of correlated estimates, so their errors alone do not give its own.
    if convention is SPINS and fit.field_errors is not None:
        table["standard_error"] = fit.field_errors.tolist()
    return table


def edge_pairs(fit: "Fit", *, all_pairs: bool = False) -> tuple[Integers, Integers]:
    """The two ends of each edge of the network, or of every pair, strongest first."""
    most = None
    if all_pairs:
        chosen = np.ones(fit.couplings.shape, bool)
    elif fit.supported is not None:
        chosen = fit.supported
    else:
        chosen, most = np.abs(fit.couplings) > _ROUNDING_NOISE, MAX_UNJUDGED_EDGES
    first, second = np.nonzero(np.triu(chosen, 1))
    strengths = np.abs(fit.couplings[first, second])
    kept = np.arange(len(strengths))
    if most is not None and len(kept) > most:
        kept = np.sort(np.argpartition(-strengths, most)[:most])
    order = kept[np.argsort(-strengths[kept], kind="stable")]
    return first[order], second[order]


def edge_table(fit: "Fit", convention: Convention, pairs: tuple[Integers, Integers]) -> Table:
    names = np.array(fit.names, dtype=object)
    table: Table = {
        "source": names[pairs[0]].tolist(),
        "target": names[pairs[1]].tolist(),
        "coupling": (convention.scale * fit.couplings[pairs]).tolist(),
    }
    if (uncertainty := fit.uncertainty) is not None:
        table["standard_error"] = (convention.scale * uncertainty.coupling_errors[pairs]).tolist()
        table["supported"] = uncertainty.supported[pairs].tolist()
    return table


def rows_of(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
