"""Gather what the report says, and set it as HTML."""

import json
from pathlib import PurePath
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, Undefined
from markupsafe import Markup

from dcinverse.assessment.verdict import verdict
from dcinverse.base.conventions import SPINS, Convention
from dcinverse.base.errors import listing
from dcinverse.base.text import counted, legible, shortened
from dcinverse.inference.registry import METHODS
from dcinverse.output.plots.overview import NEGATIVE, POSITIVE, overview_of
from dcinverse.output.record import Record
from dcinverse.output.report.checks import SIDE, check_panels
from dcinverse.output.report.columns import columns_read
from dcinverse.output.report.evidence import sorted_pairs
from dcinverse.output.report.intervals import edge_intervals, field_intervals
from dcinverse.output.report.numbers import brief, chance, signed
from dcinverse.output.report.pictures import MOST_SIDE_BY_SIDE, matrix_picture, network_picture
from dcinverse.output.tables import MAX_UNJUDGED_EDGES
from dcinverse.version import __version__

_LONGEST_VALUE = 300


def render_report(record: Record, convention: Convention, *, command: str | None = None) -> str:
    overview = overview_of(record)
    n = len(record.names)
    matrix = matrix_picture(overview, convention.scale, record.uncertainty)
    checks = [] if record.goodness is None else check_panels(record.goodness)
    return (
        _environment()
        .get_template("page.html")
        .render(
            record=record,
            title=None if record.source in (None, "-") else PurePath(str(record.source)).name,
            n=n,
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
            fields=field_intervals(record, convention),
            checks=checks,
            columns=columns_read(record.reading),
            verdict=verdict(record.goodness),
            details={
                key: _detail(value) for key, value in record.details.items() if key != "reason"
            },
            command=command,
            python=_python(record, convention),
        )
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("dcinverse.output.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    environment.filters.update(
        counted=counted,
        brief=brief,
        chance=chance,
        listing=listing,
        shortened=shortened,
        signed=signed,
    )
    environment.globals.update(version=__version__, side=SIDE, positive=POSITIVE, negative=NEGATIVE)
    return environment


def _printable(value: Any) -> Any:
    if isinstance(value, Markup | Undefined):
        return value
    if isinstance(value, float):
        return f"{value:.6g}"
    return legible(value) if isinstance(value, str) else value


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
    in_convention = "" if convention is SPINS else f", convention={convention.name!r}"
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
