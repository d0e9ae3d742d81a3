"""Estimates in rows, each with its interval."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from dcinverse.base.text import short_labels
from dcinverse.output.plots.canvas import INK, inches_of
from dcinverse.output.plots.fonts import Lettering
from dcinverse.output.plots.overview import NEGATIVE, POSITIVE
from dcinverse.output.tables import Row, bounds

MOST_ROWS = 40


def height_for(n_rows: int) -> float:
    """In inches."""
    return 1.1 + 0.22 * max(4, min(n_rows, MOST_ROWS))


def draw_intervals(
    axes: Axes,
    rows: Sequence[Row],
    column: str,
    labels: Sequence[str],
    colours: Sequence[str] | None = None,
    *,
    shift: float = 0,
) -> None:
    """The first `MOST_ROWS`, from the top down. Colours go by sign, unless they are given."""
    shown, places = rows[:MOST_ROWS], np.arange(min(len(rows), MOST_ROWS))
    values = np.array([row[column] for row in shown])
    fills = np.where(values < 0, NEGATIVE, POSITIVE) if colours is None else colours[:MOST_ROWS]
    if shown and (ends := [bounds(row, column) for row in shown])[0]:
        axes.hlines(places + shift, *np.array(ends).T, color=INK, linewidth=0.8)
    axes.scatter(values, places + shift, s=30, c=list(fills), ec=INK, linewidth=0.5, zorder=3)
    axes.axvline(0, color="0.7", linewidth=0.8, zorder=0)
    lettering = Lettering.covering(labels[:MOST_ROWS])
    font = min(9, 55 * inches_of(axes)[1] / max(len(shown), 1))
    spelt = [lettering.spelt(label) for label in short_labels(labels[:MOST_ROWS], 22)]
    axes.set_yticks(places, spelt, **lettering.style(font))
    axes.set_ylim(max(len(shown), 1) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines[["left", "right", "top"]].set_visible(False)
    if len(rows) > len(shown):
        axes.set_ylabel(f"{len(shown)} of {len(rows):,}")


def set_caption(axes: Axes, title: str, label: str = "") -> None:
    """Either may hold a user's words."""
    lettering = Lettering.covering([title, label])
    axes.set_title(lettering.spelt(title), **lettering.style(11))
    axes.set_xlabel(lettering.spelt(label), **lettering.style(9))
