"""A fit on one figure: its network, its couplings and its fields."""

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Rectangle
from matplotlib.patheffects import withStroke

from dcinverse.base.conventions import Convention, find_convention
from dcinverse.base.text import counted, short_labels
from dcinverse.inference.support import Z_95
from dcinverse.output.plots.canvas import INK, inches_of
from dcinverse.output.plots.family import family_figure
from dcinverse.output.plots.fonts import Lettering
from dcinverse.output.plots.layout import lay_out
from dcinverse.output.plots.overview import NEGATIVE, POSITIVE, UNSIGNED, Overview, overview_of
from dcinverse.output.record import Record
from dcinverse.output.tables import field_table

_POINTS_PER_PIXEL = 0.72
_DIVERGING = sns.blend_palette([NEGATIVE, "white", POSITIVE], as_cmap=True).resampled(255)
_RISING = sns.blend_palette(["white", UNSIGNED], as_cmap=True)


def plot_fit(record: Record, *, convention: str = "pm1") -> Figure:
    """The report's pictures as a figure, to be saved as PDF or PNG."""
    if record.family:
        return family_figure(record, "contacts")
    chosen, overview = record.convention(find_convention(convention)), overview_of(record)
    side = side_for(overview)
    figure = Figure(figsize=(2.6 * side, side + 0.6), layout="constrained")
    grid = figure.add_gridspec(1, 2, width_ratios=[1.1, 1.5])
    left, right = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    network, (matrix, fields) = left.subplots(), right.subplots(1, 2, width_ratios=[1, 0.3])
    draw_network(network, overview, side=side)
    draw_matrix(matrix, overview, chosen, side=side)
    if record.model.scale == "binary":
        _draw_fields(fields, record, overview, chosen)
    else:
        fields.set_axis_off()
    shown = len(overview.names)
    part = f", the {shown} most strongly coupled shown" if shown < len(record.names) else ""
    figure.suptitle(
        f"{record.method}: {counted(len(record.names), 'variable')}{part} ({chosen.label})"
    )
    return figure


def side_for(overview: Overview) -> float:
    """The height in inches at which the names can be read."""
    return float(np.clip(3.5 + 0.06 * len(overview.names), 4.5, 12))


def draw_network(
    axes: Axes, overview: Overview, *, side: float | None = None, placed_as: Overview | None = None
) -> None:
    pixels = 100 * (side or min(inches_of(axes)[0] / 1.1, inches_of(axes)[1]))
    lettering = Lettering.covering([*overview.names, *overview.group_labels])
    layout = lay_out(placed_as or overview, 1.1 * pixels, pixels)
    shares, colours = overview.edge_shares[::-1], overview.colours
    lines = LineCollection(
        list(layout.points[overview.edges[::-1]]),
        colors=[to_rgba(overview.colour_of(s), 0.35 + 0.55 * abs(s)) for s in shares],
        linewidths=0.4 + min(4, 0.4 * layout.radius) * np.abs(shares) ** 1.3,
        linestyles=[(0, (2.5, 1)) if share < 0 else "solid" for share in shares] or "solid",
        zorder=0,
    )
    axes.add_collection(lines)
    halo = [] if layout.labels_inside else [withStroke(linewidth=2.5, foreground="white")]
    for node in layout.nodes:
        centre = tuple(layout.points[node])
        axes.add_patch(Circle(centre, layout.radius, fc=colours[node], ec=INK, linewidth=0.7))
        x, y = layout.label_points[node]
        axes.text(
            *(x, y, lettering.spelt(layout.labels[node])),
            **lettering.style(layout.font * _POINTS_PER_PIXEL * 0.9),
            ha=("right", "center", "left")[layout.sides[node] + 1],
            va="center",
            path_effects=halo,
        )
    drawn, edges = len(overview.edges), counted(overview.n_edges, "edge")
    part = f"strongest {drawn} of " if drawn < overview.n_edges else ""
    axes.set(xlim=(0, 1.1 * pixels), ylim=(pixels, 0), aspect=1, title=f"Network ({part}{edges})")
    axes.set_axis_off()
    # Numbers would add nothing to the colours, but a user's own labels do.
    if not all(map(str.isdecimal, overview.group_labels)):
        labels = [lettering.spelt(label) for label in short_labels(overview.group_labels, 12)]
        marks = [Patch(fc=colour, ec=INK, linewidth=0.7) for _, colour in overview.legend]
        legend = axes.legend(
            marks,
            [" "] * len(marks),
            frameon=False,
            ncols=4,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text=label, **lettering.style(8))


def draw_matrix(
    axes: Axes, overview: Overview, convention: Convention, *, side: float | None = None
) -> None:
    lettering = Lettering.covering(overview.names)
    font = min(9, 50 * (side or 0.85 * inches_of(axes)[1]) / len(overview.names))
    limit = convention.scale * overview.limit
    values = convention.scale * overview.couplings
    extend = "neither" if np.abs(values).max() <= limit else "both" if overview.signed else "max"
    sns.heatmap(
        values,
        vmin=-limit if overview.signed else 0,
        vmax=limit,
        cmap=_DIVERGING if overview.signed else _RISING,
        cbar_kws={"shrink": 0.6, "pad": 0.02, "aspect": 30, "extend": extend},
        xticklabels=False,
        yticklabels=False,
        rasterized=True,
        ax=axes,
    )
    for group in range(overview.groups.max() + 1):
        members = np.flatnonzero(overview.groups == group)
        corner, size = (members[0], members[0]), len(members)
        axes.add_patch(Rectangle(corner, size, size, fill=False, ec=INK, linewidth=0.6))
    # Not through seaborn, which would lay the names out before they have their fonts.
    labels = [lettering.spelt(label) for label in short_labels(overview.names, 10)]
    middles = np.arange(len(labels)) + 0.5
    axes.set_xticks(middles, labels, rotation=90, **lettering.style(font))
    axes.set_yticks(middles, labels, rotation=0, **lettering.style(font))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(True)
    axes.set_title("Couplings")


def _draw_fields(axes: Axes, record: Record, overview: Overview, convention: Convention) -> None:
    """Each in the row that its variable has in the matrix."""
    table = field_table(record, convention)
    values, rows = np.array(table["field"])[overview.spins], np.arange(len(overview.spins))
    if "standard_error" in table:
        reach = Z_95 * np.array(table["standard_error"])[overview.spins]
        axes.hlines(rows, values - reach, values + reach, color=INK, linewidth=0.8)
        axes.set_xlabel("95% intervals")
    axes.scatter(values, rows, s=14, c=np.where(values < 0, NEGATIVE, POSITIVE), zorder=3)
    axes.axvline(0, color="0.7", linewidth=0.8, zorder=0)
    axes.set(ylim=(len(rows) - 0.5, -0.5), yticks=[], title="Fields")
    axes.spines[["left", "right", "top"]].set_visible(False)
