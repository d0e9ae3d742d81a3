"""The report on a comparison of groups."""

from typing import Any

import numpy as np

from dcinverse.analysis.comparison.findings import Findings
from dcinverse.output.analysis_tables import difference_table, strength_table
from dcinverse.output.plots.groups import group_overviews
from dcinverse.output.report.environment import environment, title_of
from dcinverse.output.report.intervals import intervals
from dcinverse.output.report.pictures import MOST_SIDE_BY_SIDE, network_picture
from dcinverse.output.tables import Table, rows_of

_FEWEST_ROWS, _MOST_ROWS = 10, 25
_PICTURE_HEIGHT = 420


def render_comparison(found: Findings, command: str | None) -> str:
    shared, overviews = group_overviews(found)
    overall = strength_table(found, found.convention(), overall=True)
    overall["name"] = ["all edges"] * len(overall["difference"])
    template = environment().get_template("comparison.html")
    return template.render(
        found=found,
        title=title_of(found.source),
        warnings=found.warnings,
        overview=shared,
        side_by_side=len(found.names) <= MOST_SIDE_BY_SIDE,
        networks=[
            network_picture(one, found.convention().scale, _PICTURE_HEIGHT, shared)
            for one in overviews
        ],
        edges=_clearest(found, difference_table(found, found.convention())),
        overall=_clearest(found, overall, 3),
        variables=_clearest(found, strength_table(found, found.convention(), overall=False), 7),
        command=command,
    )


def _clearest(found: Findings, table: Table, fewest: int = _FEWEST_ROWS) -> dict[str, Any]:
    count = sum(table["different"])
    rows = rows_of(
        {key: column[: np.clip(count, fewest, _MOST_ROWS)] for key, column in table.items()}
    )
    if len(found.groups) > 2:
        rows = [row | {"aside": f"({row['first_group']} → {row['second_group']})"} for row in rows]
    return {
        "count": count,
        "total": len(table["different"]),
        "table": intervals(rows, "difference"),
    }
