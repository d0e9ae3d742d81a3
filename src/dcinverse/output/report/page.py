"""Gather what the report says, and set it as HTML."""

import json
from typing import Any

import numpy as np

from dcinverse.assessment.verdict import remedy, shortfall, verdict
from dcinverse.base.conventions import SPINS, ZERO_ONE, Convention
from dcinverse.base.model import Ising
from dcinverse.inference.registry import METHODS
from dcinverse.output.plots.overview import UNSIGNED, overview_of
from dcinverse.output.record import Record
from dcinverse.output.report.checks import check_panels
from dcinverse.output.report.columns import columns_read
from dcinverse.output.report.environment import environment, title_of
from dcinverse.output.report.evidence import sorted_pairs
from dcinverse.output.report.intervals import edge_intervals, field_intervals, level_rows
from dcinverse.output.report.nodes import effect_rows, node_rows
from dcinverse.output.report.numbers import brief
from dcinverse.output.report.pictures import MOST_SIDE_BY_SIDE, matrix_picture, network_picture
from dcinverse.output.tables import MAX_UNJUDGED_EDGES

_LONGEST_VALUE = 300


def render_report(record: Record, convention: Convention, *, command: str | None = None) -> str:
    n, model, convention = len(record.names), record.model, record.convention(convention)
    common = {
        "record": record,
        "warnings": record.warnings,
        "title": title_of(record.source),
        "n": n,
        "command": command,
        "python": _python(record, convention),
    }
    if record.family:
        # Only this report needs Matplotlib, which is slow to load.
        from dcinverse.output.report.family import family_parts

        return environment().get_template("family.html").render(**common, **family_parts(record))
    overview = overview_of(record)
    matrix = matrix_picture(overview, convention.scale, record.uncertainty)
    checks = [] if record.goodness is None else check_panels(record.goodness)
    return (
        environment()
        .get_template("page.html")
        .render(
            **common,
            scale=model.scale,
            **({} if record.signed else {"positive": UNSIGNED}),
            n_pairs=n * (n - 1) // 2,
            overview=overview,
            edges_capped=record.supported is None and overview.n_edges == MAX_UNJUDGED_EDGES,
            method=METHODS.get(record.method),
            spins=convention is SPINS,
            side_by_side=n <= MOST_SIDE_BY_SIDE,
            network=network_picture(overview, convention.scale, matrix["height"]),
            matrix=matrix,
            edges=edge_intervals(record, overview, convention),
            evidence=sorted_pairs(record, convention),
            fields=field_intervals(record, convention) if isinstance(model, Ising) else None,
            levels=None if isinstance(model, Ising) else level_rows(record, model.levels),
            nodes=node_rows(record, overview),
            effects=effect_rows(record),
            checks=checks,
            columns=columns_read(record.reading),
            verdict=verdict(record.goodness),
            overfitted=bool(shortfall(record.goodness)),
            remedy=remedy(record),
            details={
                key: _detail(value) for key, value in record.details.items() if key != "reason"
            },
        )
    )


def _detail(value: Any) -> str:
    if isinstance(value, float):
        return brief(value, 4)
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"


def _python(record: Record, convention: Convention) -> list[str]:
    arguments = [
        "data" if record.source is None else repr(record.source),
        f"method={record.method!r}",
    ]
    arguments += [f"{name}={_literal(name, value)}" for name, value in record.options.items()]
    in_convention = f", convention={convention.name!r}" if convention is ZERO_ONE else ""
    return [
        "import dcinverse as dci",
        f"fit = dci.fit({', '.join(arguments)})",
        f"fit.write_results('results'{in_convention})",
    ]


def _literal(name: str, value: Any) -> str:
    """Python for an option's value, or its name where the value is too large to quote."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value == np.inf:
        return "float('inf')"
    plain = value is None or isinstance(value, str | int | float | list | tuple)
    return repr(value) if plain and len(repr(value)) <= _LONGEST_VALUE else name
