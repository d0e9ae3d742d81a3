"""Figures of experiments: the paper's, and those of any config."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from string import ascii_lowercase
from typing import Any, Literal

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from dcinverse.output.plots.style import PAGE_WIDTH, Look, as_text, look_of
from dcinverse.study.figures.curves import (
    DASHES,
    UNMIXED_COLOR,
    best_of,
    curves_of,
    draw_curve,
    scale_errors,
    shade_unmixed,
)

_AXIS_LABELS = {"delta_j": r"$\Delta_J$", "delta_h": r"$\Delta_h$", "auc": "AUC"}
_MOST_COLUMNS = 4
_BEST = Look("#000000", "s", filled=False)
_GUIDES: dict[str, Artist] = {
    "some solutions unphysical": Line2D([], [], color="0.3", linestyle=DASHES),
    "some chains not mixed": Patch(color=UNMIXED_COLOR),
    "$M = N(N-1)/2$": Line2D([], [], color="black", linestyle=":"),
}


@dataclass(frozen=True)
class Panel:
    name: str
    title: str
    n_spins: int
    methods: Sequence[str]


@dataclass(frozen=True)
class Layout:
    """The keys of a figure in the config; the schema describes them."""

    x: Literal["beta", "samples"] | None = None
    scale: Literal["linear", "log"] | None = None
    insets_below: float | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    best_of: Sequence[str] = ()
    best_label: str = "best of the others"


@dataclass(frozen=True)
class Cell:
    """One pair of axes: a metric against β at fixed `samples`, or against M at fixed `beta`."""

    panel: Panel
    metric: str
    title: str
    beta: float | None = None
    samples: int | None = None
    lowest: bool = False

    @property
    def x(self) -> str:
        return "beta" if self.beta is None else "samples"

    def rows_of(self, means: pd.DataFrame) -> pd.DataFrame:
        fixed = means.samples == self.samples if self.beta is None else means.beta == self.beta
        return means[fixed & (means.experiment == self.panel.name)]


def draw_figure(
    means: pd.DataFrame,
    panels: Sequence[Panel],
    layout: Layout,
    methods: Mapping[str, Mapping[str, Any]],
    quick: bool,
) -> Figure:
    """`methods` gives each one's label, and its place among all the methods of the config."""
    rows = _arrange(means, panels, layout)
    n_columns = max(map(len, rows))
    height = len(rows) * (2.3 if n_columns <= 2 else 1.9 if len(rows) <= 2 else 1.35) + 0.6
    figure = Figure(figsize=(PAGE_WIDTH, height), layout="constrained")
    grid = figure.add_gridspec(len(rows), n_columns)
    painter = _Painter(means, layout, methods)
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            axes = figure.add_subplot(grid[r, c])
            painter.paint(axes, cell)
            axes.set_title(_wrapped(cell.title, 104 // n_columns), loc="left")
            if c == 0 or cell.metric != row[0].metric:
                axes.set_ylabel(_AXIS_LABELS[cell.metric])
            if cell.lowest:
                axes.set_xlabel(r"$\beta$" if cell.beta is None else "samples, $M$")
    figure.align_ylabels()
    _add_legend(figure, painter.legend())
    if quick:
        note = "Quick preset: fewer instances and shorter chains than the full run"
        figure.suptitle(note, color="#AA3311", fontsize=8, fontweight="bold")
    return figure


def _add_legend(figure: Figure, entries: Mapping[str, Artist]) -> None:
    """In as few rows as fit the page."""
    for rows in range(1, len(entries) + 1):
        legend = figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=math.ceil(len(entries) / rows),
            columnspacing=1,
            handlelength=1.7,
            handletextpad=0.4,
        )
        if legend.get_window_extent().width < figure.bbox.width or rows == len(entries):
            return
        legend.remove()


def _arrange(means: pd.DataFrame, panels: Sequence[Panel], layout: Layout) -> list[list[Cell]]:
    """Rows of cells. Panels against β stand side by side; one against M has a column a β."""
    against_beta: list[list[Cell]] = []
    rows: list[list[Cell]] = []
    for index, panel in enumerate(panels):
        points = means[means.experiment == panel.name]
        betas, sizes = sorted(set(points.beta)), sorted(set(points.samples))
        letter = f"({ascii_lowercase[index % 26]}) " if len(panels) > 1 else ""
        title = letter + as_text(panel.title)
        if (layout.x or ("samples" if len(sizes) > 1 else "beta")) == "samples" and sizes[0]:
            lead = f"{title}\n" if len(panels) > 1 else ""
            rows += _in_rows(
                [
                    [
                        Cell(panel, "delta_j", f"{lead}β = {beta:g}", beta),
                        Cell(panel, "auc", "", beta),
                    ]
                    for beta in betas
                ]
            )
            continue
        column: list[Cell] = []
        for metric in ("delta_j", "delta_h"):
            for size in sizes:
                lines = [title] * (not column) + [f"M = {size:,}"] * (len(sizes) > 1)
                column.append(Cell(panel, metric, "\n".join(lines), samples=size))
        against_beta.append(column)
    if len(against_beta) == 1 and len(against_beta[0]) == 2:
        return [[replace(cell, lowest=True) for cell in against_beta[0]], *rows]
    return _in_rows(against_beta) + rows


def _in_rows(columns: Sequence[Sequence[Cell]]) -> list[list[Cell]]:
    rows = []
    for start in range(0, len(columns), _MOST_COLUMNS):
        block = [
            [*column[:-1], replace(column[-1], lowest=True)]
            for column in columns[start : start + _MOST_COLUMNS]
        ]
        for depth in range(max(map(len, block))):
            rows.append([column[depth] for column in block if depth < len(column)])
    return rows


def _wrapped(title: str, width: int) -> str:
    return "\n".join(textwrap.fill(line, width) for line in title.splitlines())


@dataclass
class _Painter:
    """Paints cells, and remembers what their legend has to explain."""

    means: pd.DataFrame
    layout: Layout
    methods: Mapping[str, Mapping[str, Any]]
    looks: dict[str, Look] = field(default_factory=dict)
    guides: set[str] = field(default_factory=set)

    def paint(self, axes: Axes, cell: Cell) -> None:
        means = cell.rows_of(self.means)
        curves = self._labelled(curves_of(means, cell.x, cell.metric), cell)
        for label, curve in curves.groupby("label", sort=False):
            draw_curve(axes, curve, self.looks[label])
        if (~curves.complete & curves.y.notna()).any():
            self.guides.add("some solutions unphysical")
        axes.update_datalim([(x, 1) for x in curves.x], updatey=False)
        if cell.beta is None:
            axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        else:
            axes.set_xscale("log")
            axes.axvline(math.comb(cell.panel.n_spins, 2), color="black", linestyle=":")
            self.guides.add("$M = N(N-1)/2$")
        axes.autoscale_view()
        if shade_unmixed(axes, means, cell.x):
            self.guides.add("some chains not mixed")
        if curves.y.isna().all():
            reason = "undefined for this model" if means.shown.any() else "no physical solution"
            axes.text(0.5, 0.5, reason, ha="center", color="0.4", transform=axes.transAxes)
            axes.set_yticks([])
        elif cell.metric != "auc":
            scale = self.layout.scale or ("linear" if cell.samples == 0 else "log")
            scale_errors(axes, curves.y, scale == "log")
            if self.layout.insets_below and cell.beta is None:
                self._paint_inset(axes, curves[curves.x <= self.layout.insets_below])

    def legend(self) -> dict[str, Artist]:
        lines = {label: Line2D([], [], **look.points) for label, look in self.looks.items()}
        return lines | {label: guide for label, guide in _GUIDES.items() if label in self.guides}

    def _labelled(self, curves: pd.DataFrame, cell: Cell) -> pd.DataFrame:
        """In the order of the legend, with the methods of `best_of` merged into one curve."""
        parts = []
        if (pooled := curves.method.isin(self.layout.best_of)).any():
            label = as_text(self.layout.best_label)
            self.looks[label] = _BEST
            parts.append(best_of(curves[pooled], cell.metric == "auc").assign(label=label))
        for method in cell.panel.methods:
            if method in self.layout.best_of:
                continue
            label = as_text(self.layout.labels.get(method, self.methods[method]["label"]))
            look = look_of(method, self.methods[method]["place"])
            if self.looks.get(label, look) != look:
                label = f"{label} ({method})"
            self.looks[label] = look
            parts.append(curves[curves.method == method].assign(label=label))
        return pd.concat(parts)

    def _paint_inset(self, axes: Axes, curves: pd.DataFrame) -> None:
        """The high-temperature end on a log scale, in the corner that rising curves leave free."""
        if not (curves.y > 0).any():
            return
        inset = axes.inset_axes((0.09, 0.62, 0.22, 0.37))
        for label, curve in curves.groupby("label", sort=False):
            draw_curve(inset, curve, self.looks[label])
        for line in inset.lines:
            line.set(markersize=2.2, linewidth=0.7)
        inset.set_yscale("log")
        inset.yaxis.set_major_locator(LogLocator(numticks=4))
        inset.yaxis.set_minor_locator(NullLocator())
        inset.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        inset.tick_params(labelsize=6, length=1.5, pad=1)
        inset.spines[:].set_visible(True)
