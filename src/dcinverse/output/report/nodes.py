"""The report's tables of variables: centrality, communities, and covariates' effects."""

from typing import Any

import numpy as np

from dcinverse.base.conventions import ZERO_ONE
from dcinverse.output.analysis_tables import node_table
from dcinverse.output.plots.overview import Overview, community_colours
from dcinverse.output.record import Record
from dcinverse.output.report.intervals import intervals
from dcinverse.output.tables import effect_table, rows_of

_FIRST_ROWS, _MOST_ROWS = 10, 12
_HEADINGS = {
    "strength": "Strength",
    "expected_influence": "Expected influence",
    "bridge_strength": "Bridge strength",
    "predictability": "Predictability",
}
# Below this modularity, communities say as much about the algorithm as about the network.
_CLEAR_COMMUNITIES = 0.25


def node_rows(record: Record, overview: Overview) -> dict[str, Any]:
    """The strongest variables, with a column of intervals for each measure."""
    strength, communities = record.measures["strength"], record.communities
    order = np.argsort(-strength.values, kind="stable")
    shown = order if len(order) <= _MOST_ROWS else order[:_FIRST_ROWS]
    rows, colours = (
        rows_of(node_table(record, record.convention(ZERO_ONE))),
        community_colours(record, overview),
    )
    rows = [rows[spin] for spin in shown]
    rivals = None
    if strength.low is not None and strength.high is not None:
        rivals = int((strength.high >= strength.low[order[0]]).sum()) - 1
    members = {
        label: [record.names[spin] for spin in np.flatnonzero(communities.codes == code)]
        for code, label in enumerate(communities.labels)
        if label in overview.group_labels
    }
    return {
        "names": [row["name"] for row in rows],
        "colours": [colours[spin] for spin in shown],
        "columns": {
            heading: intervals(rows, measure)
            for measure, heading in _HEADINGS.items()
            if measure in record.measures and (communities.codes.any() or "bridge" not in measure)
        },
        "rivals": rivals,
        "communities": [(label, colour, members[label]) for label, colour in overview.legend],
        "n_communities": int((np.bincount(communities.codes) > 1).sum()),
        "given": communities.modularity is None,
        "faint": communities.modularity is not None and communities.modularity < _CLEAR_COMMUNITIES,
    }


def effect_rows(record: Record) -> dict[str, Any] | None:
    """The clearest effects. Covariates have units of their own, so each has its own axis."""
    if record.effects is None:
        return None
    rows = rows_of(effect_table(record, ZERO_ONE))
    clearest = list(dict.fromkeys(row["covariate"] for row in rows))[:4]
    return {
        covariate: intervals([row for row in rows if row["covariate"] == covariate][:6], "effect")
        for covariate in clearest
    }
