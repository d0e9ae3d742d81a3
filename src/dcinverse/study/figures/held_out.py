"""Each method's held-out gain over independent variables, in a panel for each data set."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dcinverse.output.plots.fonts import Lettering
from dcinverse.output.plots.style import PAGE_WIDTH, look_of

_MOST_COLUMNS = 3
_GREY = "0.4"


def draw_held_out(table: pd.DataFrame, methods: Mapping[str, Mapping[str, Any]]) -> Figure:
    """`table` is that of held_out.csv; `methods` is the legend of all but the baseline."""
    labels = {method: entry["label"] for method, entry in methods.items()}
    palette = {method: look_of(method, entry["place"]).color for method, entry in methods.items()}
    lettering = Lettering.covering([*labels.values(), *table["dataset"]])
    panels = table.groupby("dataset", sort=False)
    columns = min(len(panels), _MOST_COLUMNS)
    lines = -(-len(panels) // columns)
    most_bars = panels.size().max() - 1
    height = 0.3 + lines * (0.7 + 0.22 * most_bars)
    figure = Figure((PAGE_WIDTH * max(columns, 2) / _MOST_COLUMNS, height), layout="constrained")
    for place, (name, panel) in enumerate(panels, 1):
        axes = figure.add_subplot(lines, columns, place)
        baseline = ~panel["method"].isin(list(methods))
        _draw_panel(axes, panel[~baseline], palette)
        names = [lettering.spelt(labels[method]) for method in panel["method"][~baseline]]
        axes.set_yticks(range(len(names)), names, **lettering.style(7))
        axes.set(xlabel=None, ylabel=None, ylim=(most_bars - 0.5, -0.5))
        score = f"{panel['score'][baseline].item():,.2f}".replace("-", "−")
        axes.set_title(f"{lettering.spelt(str(name))}\nindependent: {score}", **lettering.style(8))
    figure.supxlabel("held-out log pseudo-likelihood of a row, less that of independence", size=8)
    return figure


def _draw_panel(axes: Axes, panel: pd.DataFrame, palette: Mapping[str, str]) -> None:
    gains, errors = panel["gain"].to_numpy(), panel["gain_error"].fillna(0).to_numpy()
    # A method that fails may lose a thousand times what the best gains, and must not hide it.
    best = np.nanmax(gains, initial=-np.inf)
    shown = gains >= best - 2 * abs(best)
    if shown.any():
        drawn = panel.assign(gain=np.where(shown, gains, np.nan))
        style: dict[str, Any] = {"palette": palette, "legend": False, "alpha": 0.6, "width": 0.6}
        sns.barplot(drawn, x="gain", y="method", hue="method", errorbar=None, ax=axes, **style)
        axes.errorbar(gains[shown], np.flatnonzero(shown), xerr=errors[shown], fmt="none", c="k")
    else:
        axes.set_xticks([])
    axes.axvline(0, color=_GREY, linewidth=0.6)
    for place, (gain, gap) in enumerate(zip(gains, panel["gap"], strict=True)):
        if not shown[place]:
            text = "no physical solution" if np.isnan(gain) else "← off the scale"
            _write(axes, text, 0.03, place, color=_GREY)
        if not np.isnan(gain):
            number = f"{gain:+,.0f}" if abs(gain) >= 100 else f"{gain:+#.3g}"
            _write(axes, number.replace("-", "−"), 1.02, place, weight=700 if gap == 0 else 400)


def _write(axes: Axes, text: str, across: float, place: int, **style: Any) -> None:
    axes.text(
        across, place, text, transform=axes.get_yaxis_transform(), va="center", size=7, **style
    )
