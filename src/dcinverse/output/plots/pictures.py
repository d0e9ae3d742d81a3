"""The report's pictures by name, each on one pair of Matplotlib's axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from dcinverse.analysis.centrality import MEASURES
from dcinverse.base.conventions import SPINS, ZERO_ONE, Convention
from dcinverse.base.errors import InputError, suggestion
from dcinverse.base.text import shortened
from dcinverse.output.analysis_tables import node_table
from dcinverse.output.plots.canvas import canvas
from dcinverse.output.plots.checks import TITLES, shown_comparison
from dcinverse.output.plots.intervals import draw_intervals, height_for, set_caption
from dcinverse.output.plots.network import draw_matrix, draw_network, side_for
from dcinverse.output.plots.overview import NEGATIVE, POSITIVE, community_colours, overview_of
from dcinverse.output.record import Record
from dcinverse.output.tables import edge_pairs, edge_table, effect_table, field_table, rows_of

NODE_PICTURES = ("centrality", *MEASURES, "predictability")
PICTURES = ("network", "couplings", "edges", "fields", "effects", *NODE_PICTURES, *TITLES)


def check_picture(kind: str, more: list[str]) -> None:
    if not isinstance(kind, str) or kind not in (known := [*PICTURES, *more]):
        raise InputError(f"there is no picture {kind!r}. {suggestion(kind, known)}")


def draw_picture(record: Record, kind: str, axes: Any, convention: Convention | None) -> Axes:
    """With no convention, each picture has that of the table that it shows."""
    usual = ZERO_ONE if kind in NODE_PICTURES else SPINS
    convention = record.convention(convention or usual)
    if kind in NODE_PICTURES:
        measure = "strength" if kind == "centrality" else kind
        return _draw_measure(record, measure, axes, convention)
    if kind in TITLES:
        return _draw_check(record, kind, axes)
    if kind not in ("network", "couplings"):
        return _draw_estimates(record, kind, axes, convention)
    overview = overview_of(record)
    axes = canvas(axes, 1.2 * side_for(overview), 1.1 * side_for(overview))
    if kind == "network":
        draw_network(axes, overview)
    else:
        draw_matrix(axes, overview, convention)
        axes.set_title(f"Couplings ({convention.label})")
    return axes


def _draw_measure(record: Record, measure: str, axes: Any, convention: Convention) -> Axes:
    if measure not in record.measures:
        needs = (
            "binary rows to hold out" if measure == "predictability" else "couplings with a sign"
        )
        raise InputError(f"this fit has no {measure}, which needs {needs}.")
    rows, colours = (
        rows_of(node_table(record, convention)),
        community_colours(record, overview_of(record)),
    )
    order = np.argsort(-record.measures[measure].values, kind="stable")
    axes = canvas(axes, 5, height_for(len(rows)))
    labels = [record.names[i] for i in order]
    draw_intervals(axes, [rows[i] for i in order], measure, labels, [colours[i] for i in order])
    unit = "" if measure == "predictability" else convention.label
    interval = "95% intervals" if f"{measure}_low" in rows[0] else ""
    title = measure.replace("_", " ").capitalize()
    set_caption(axes, title, "; ".join(filter(None, [unit, interval])))
    return axes


def _draw_estimates(record: Record, kind: str, axes: Any, convention: Convention) -> Axes:
    if kind == "edges":
        rows = rows_of(edge_table(record, convention, edge_pairs(record)))
        column, parts = "coupling", ["source", "target"]
    elif kind == "fields":
        rows = sorted(rows_of(field_table(record, convention)), key=lambda row: -row["field"])
        column, parts = "field", [part for part in ("name", "level") if part in rows[0]]
    else:
        rows = rows_of(effect_table(record, convention))
        column, parts = "effect", ["covariate", "name"]
    axes = canvas(axes, 6, height_for(len(rows)))
    labels = [" – ".join(shortened(row[part], 10) for part in parts) for row in rows]
    draw_intervals(axes, rows, column, labels)
    interval = "; 95% intervals" if rows and "standard_error" in rows[0] else ""
    set_caption(axes, kind.capitalize(), convention.label + interval)
    return axes


def _draw_check(record: Record, statistic: str, axes: Any) -> Axes:
    if record.goodness is None or statistic not in record.goodness.comparisons:
        raise InputError(f"the check {statistic!r} was not made for this fit.")
    found, axes = shown_comparison(record.goodness, statistic), canvas(axes, 4.2, 4)
    if statistic == "active":
        seen = np.flatnonzero(found.data)
        counts = np.arange(seen[0], seen[-1] + 1)
        axes.plot(counts, found.model[counts], color=NEGATIVE, label="model")
        axes.plot(seen, found.data[seen], "o", color=POSITIVE, markersize=4, label="data")
        axes.set(yscale="log", xlabel="number at +1", ylabel="share of samples")
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.legend(frameon=False)
    else:
        axes.scatter(found.data, found.model, s=12, color=POSITIVE, alpha=0.8, rasterized=True)
        axes.axline((found.data[0], found.data[0]), slope=1, color="0.6", linewidth=0.8, zorder=0)
        axes.set(xlabel="data", ylabel="model")
    axes.set_title(TITLES[statistic])
    return axes
