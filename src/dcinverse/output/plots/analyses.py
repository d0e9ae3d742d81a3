"""Pictures of stability, of interventions and of a landscape."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from dcinverse.analysis.stability import LEAST_CORRELATION, CaseDropping
from dcinverse.base.text import short_labels
from dcinverse.output.analysis_tables import stability_table
from dcinverse.output.plots.canvas import INK, canvas
from dcinverse.output.plots.fonts import Lettering
from dcinverse.output.plots.intervals import draw_intervals, height_for, set_caption
from dcinverse.output.plots.overview import NEGATIVE, POSITIVE
from dcinverse.output.tables import Table, rows_of

if TYPE_CHECKING:
    from dcinverse.analysis.landscape import Basins

_MOST_MINIMA = 30
_LINES = ((POSITIVE, "o"), (NEGATIVE, "s"), ("#009E73", "^"), ("#882255", "D"))


def draw_stability(found: CaseDropping, axes: Any) -> Axes:
    axes, table = canvas(axes, 5.6, 4), stability_table(found)
    means, lows = (
        np.reshape(table[key], (-1, len(found.dropped))) for key in ("mean", "quantile_05")
    )
    for place, (name, coefficient) in enumerate(found.coefficients.items()):
        colour, marker = _LINES[place]
        label = f"{name.replace('_', ' ')}: {coefficient:.2f}"
        axes.plot(found.dropped, means[place], marker=marker, ms=4, color=colour, label=label)
        axes.fill_between(found.dropped, lows[place], means[place], color=colour, alpha=0.12, lw=0)
    axes.axhline(LEAST_CORRELATION, color="0.5", linewidth=0.8, linestyle="--")
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(xlabel="cases dropped", ylabel="correlation with the full fit", title="Stability")
    axes.set_ylim(min(0, lows.min()), 1.02)
    axes.legend(title="mean, down to the 5% quantile; coefficient", frameon=False, loc="lower left")
    axes.spines[["right", "top"]].set_visible(False)
    return axes


def draw_interventions(table: Table, amount: float, axes: Any) -> Axes:
    rows = sorted(rows_of(table), key=lambda row: row["lowered"])
    axes, labels = canvas(axes, 6, height_for(len(rows))), [row["name"] for row in rows]
    sides = {"lowered": POSITIVE, "raised": NEGATIVE}
    for column, colour in sides.items():
        draw_intervals(axes, rows, column, labels, [colour] * len(rows))
    marks = [Line2D([], [], color=colour, marker="o", linestyle="") for colour in sides.values()]
    axes.legend(marks, list(sides), frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    title = f"Moving one variable's log-odds by {amount:g}"
    set_caption(axes, title, "change in the expected number active")
    return axes


def draw_landscape(found: "Basins", names: Sequence[str], axes: Any) -> Axes:
    """The disconnectivity graph of the lowest minima, each above its pattern."""
    count, n = min(len(found.energies), _MOST_MINIMA), len(names)
    axes = canvas(axes, 3.5 + 0.3 * max(count, 6), 4.2 + 0.17 * n)
    merges, lowest = found.merges[:count, :count], found.energies[0]
    joins, order = np.empty((0, 4)), np.zeros(1, int)
    if count > 1:
        joins = linkage(squareform(merges - lowest, checks=False), "single")
        order = leaves_list(joins)
    tips = list(zip(np.argsort(order).tolist(), found.energies.tolist(), strict=False))
    axes.scatter(*np.array(tips).T, s=12 + 240 * found.probabilities[:count], c=POSITIVE, zorder=3)
    for left, right, height, _ in joins:
        (x1, y1), (x2, y2), top = tips[int(left)], tips[int(right)], lowest + height
        axes.plot([x1, x1, x2, x2], [y1, top, top, y2], color=INK, linewidth=1.2)
        tips.append(((x1 + x2) / 2, top))
    span = (tips[-1][1] - lowest) or 1.0
    axes.plot([tips[-1][0]] * 2, [tips[-1][1], tips[-1][1] + 0.1 * span], color=INK, linewidth=1.2)
    # The patterns take the lower part of the same axes, so that the picture fits in any one.
    share = 0.17 * n / (3.2 + 0.17 * n)
    floor, ceiling = lowest - 0.12 * span, lowest + 1.12 * span
    axes.set_yticks(
        [
            y
            for y in axes.yaxis.get_major_locator().tick_values(floor, ceiling)
            if floor <= y <= ceiling
        ]
    )
    axes.set(
        xlim=(-0.5, count - 0.5), ylim=(floor - (ceiling - floor) * share / (1 - share), ceiling)
    )
    axes.set_ylabel("energy", y=(1 + share) / 2)
    axes.spines["left"].set_bounds(floor, ceiling)
    axes.spines[["right", "top", "bottom"]].set_visible(False)
    axes.set_xticks([])
    _draw_patterns(axes.inset_axes((0, 0, 1, share)), found, order, names)
    part = f": the lowest {count} of {len(found.energies):,} minima" * (count < len(found.energies))
    axes.set_title(f"Energy landscape{part}")
    return axes


def _draw_patterns(axes: Axes, found: "Basins", order: Any, names: Sequence[str]) -> None:
    lettering, colours = Lettering.covering(names), ListedColormap(["#e8ecf1", INK])
    axes.pcolormesh(found.states[order].T, cmap=colours, vmin=-1, vmax=1, ec="white", linewidth=1)
    labels = [lettering.spelt(label) for label in short_labels(names, 12)]
    axes.set_yticks(np.arange(len(names)) + 0.5, labels, **lettering.style(8))
    turned = 90 * (len(order) * len(str(found.labels.max())) > 45)
    axes.set_xticks(np.arange(len(order)) + 0.5, found.labels[order], size=8, rotation=turned)
    axes.set(
        ylim=(len(names), 0),
        xlabel="minimum (dark is +1; a dot grows with its basin's probability)",
    )
    axes.xaxis.label.set_fontsize(9)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
