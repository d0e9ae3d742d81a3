"""What the report of an alignment shows."""

import io
from typing import Any

import matplotlib
from markupsafe import Markup

from dcinverse.analysis.family import CONTACT_DISTANCE, LEAST_SEPARATION
from dcinverse.output.family_tables import contact_table, family_of
from dcinverse.output.plots.family import family_figure
from dcinverse.output.record import Record
from dcinverse.output.tables import rows_of

_FIRST_ROWS = 10


def family_parts(record: Record) -> dict[str, Any]:
    model, family = family_of(record)
    precisions, n = family.precisions(), len(family.positions)
    table = contact_table(record, LEAST_SEPARATION)
    rows = rows_of({name: column[:n] for name, column in table.items()})
    letters = dict(zip(family.positions.tolist(), family.first.tolist(), strict=True))
    for row in rows:
        ends = ((model.levels[0][letters[p]] * (letters[p] > 0), p) for p in (row["i"], row["j"]))
        row["pair"] = " – ".join(f"{letter}{place}" for letter, place in ends)
    kinds = ["contacts", "mutations", *["precision"] * bool(precisions)]
    return {
        "family": family,
        "precisions": precisions,
        "pairs": rows,
        "first_rows": _FIRST_ROWS * (1 if precisions else 2),
        "pictures": {kind: _inline(record, kind) for kind in kinds},
        "contact_distance": CONTACT_DISTANCE,
        "separation": LEAST_SEPARATION,
    }


def _inline(record: Record, kind: str) -> Markup:
    """These figures hold no text of the user's."""
    text = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": kind, "svg.image_inline": True}):
        nothing = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        family_figure(record, kind).savefig(text, format="svg", metadata=nothing)
    svg = text.getvalue()
    return Markup(svg[svg.index("<svg") :].replace("<svg", '<svg class="figure" role="img"', 1))
