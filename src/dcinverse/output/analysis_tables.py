"""The analyses as columns of values, from which their DataFrames, files and pictures are made."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dcinverse.base.conventions import Convention
from dcinverse.inference.support import Z_95
from dcinverse.output.record import Record
from dcinverse.output.tables import Table

if TYPE_CHECKING:
    from dcinverse.analysis.comparison.differences import Contrasts
    from dcinverse.analysis.comparison.findings import Findings
    from dcinverse.analysis.interventions import Interventions
    from dcinverse.analysis.landscape import Basins
    from dcinverse.analysis.stability import CaseDropping


def node_table(record: Record, convention: Convention) -> Table:
    communities = record.communities
    table: Table = {
        "name": list(record.names),
        "community": [communities.labels[code] for code in communities.codes],
    }
    for name, measure in record.measures.items():
        scale = 1 if name == "predictability" else convention.scale
        table[name] = (scale * measure.values).tolist()
        if measure.low is not None and measure.high is not None:
            table[f"{name}_low"] = (scale * measure.low).tolist()
            table[f"{name}_high"] = (scale * measure.high).tolist()
    return table


def stability_table(found: "CaseDropping") -> Table:
    """The 5% quantile is the correlation that 95% of the refits pass."""
    correlations, count = np.vstack(list(found.correlations.values())), len(found.dropped)
    return {
        "measure": np.repeat(list(found.correlations), count).tolist(),
        "dropped": found.dropped.tolist() * len(found.correlations),
        "refits": np.isfinite(correlations).sum(axis=1).tolist(),
        "mean": np.nanmean(correlations, axis=1).tolist(),
        "quantile_05": np.nanquantile(correlations, 0.05, axis=1, method="lower").tolist(),
        "coefficient": np.repeat(list(found.coefficients.values()), count).tolist(),
    }


def intervention_table(found: "Interventions", names: Sequence[str]) -> Table:
    table: Table = {"name": list(names)}
    for side, column in enumerate(("lowered", "raised")):
        table[column] = found.changes[side].tolist()
        if found.errors is not None:
            table[f"{column}_low"] = (found.changes - Z_95 * found.errors)[side].tolist()
            table[f"{column}_high"] = (found.changes + Z_95 * found.errors)[side].tolist()
    return table


def minima_table(found: "Basins", names: Sequence[str]) -> Table:
    return {
        "label": found.labels.tolist(),
        "energy": found.energies.tolist(),
        "basin_size": found.basin_sizes.tolist(),
        "probability": found.probabilities.tolist(),
        "pattern": ["".join("●" if s > 0 else "○" for s in state) for state in found.states],
        "active": [
            "; ".join(names[i] for i in np.flatnonzero(s > 0).tolist()) for s in found.states
        ],
    }


def barrier_table(found: "Basins") -> Table:
    first, second = np.nonzero(~np.eye(len(found.energies), dtype=bool))
    return {
        "source": found.labels[first].tolist(),
        "target": found.labels[second].tolist(),
        "merge_energy": found.merges[first, second].tolist(),
        "barrier": found.barriers[first, second].tolist(),
    }


def difference_table(found: "Findings", convention: Convention) -> Table:
    """Every pair of variables, for each pair of groups."""
    first, second = np.array(found.names, object)[np.array(np.triu_indices(len(found.names), 1))]
    subjects = {"source": first.tolist(), "target": second.tolist()}
    return _contrast_table(found, found.tests.edges, subjects, "coupling", convention)


def strength_table(found: "Findings", convention: Convention, *, overall: bool) -> Table:
    """Of each variable, or `overall`."""
    contrasts = found.tests.overall if overall else found.tests.variables
    subjects = {} if overall else {"name": list(found.names)}
    return _contrast_table(found, contrasts, subjects, "strength", convention)


def _contrast_table(
    found: "Findings", contrasts: "Contrasts", subjects: Table, kind: str, convention: Convention
) -> Table:
    """The smallest p-value comes first."""
    shape, q_values = contrasts.errors.shape, contrasts.q_values
    groups, scale = np.array(found.group_pairs, object), convention.scale
    columns = {
        **{name: np.array(values, object) for name, values in subjects.items()},
        "first_group": groups[:, :1],
        "second_group": groups[:, 1:],
        f"first_{kind}": scale * contrasts.first,
        f"second_{kind}": scale * contrasts.second,
        "difference": scale * contrasts.differences,
        "standard_error": scale * contrasts.errors,
        "low": scale * (contrasts.differences - contrasts.margins),
        "high": scale * (contrasts.differences + contrasts.margins),
        "p_value": contrasts.p_values,
        "q_value": q_values,
        "different": q_values <= found.fdr,
    }
    order = np.argsort(contrasts.p_values.ravel(), kind="stable")
    return {name: np.broadcast_to(v, shape).ravel()[order].tolist() for name, v in columns.items()}
