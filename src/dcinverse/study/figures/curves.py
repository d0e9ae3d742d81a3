"""Curves of a mean against β or M, by the paper's line rules, on axes that suit them."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

from dcinverse.output.plots.style import Look

UNMIXED_COLOR = "0.91"
DASHES = (0, (3, 1.5))
# An error past this says nothing more, so its curve may leave the axes.
_HIGHEST_ERROR = 1e3


def curves_of(means: pd.DataFrame, x: str, metric: str) -> pd.DataFrame:
    """`y` is NaN where a method is not shown; `complete` is where it is always physical."""
    return means[["method"]].assign(
        x=means[x],
        y=means[metric].where(means.shown),
        error=means[f"{metric}_error"].fillna(0),
        complete=means.physical == means.instances,
    )


def best_of(curves: pd.DataFrame, highest: bool) -> pd.DataFrame:
    """At each point, the best of the curves that are always physical there."""
    ranked = curves.assign(y=curves.y.where(curves.complete))
    ranked = ranked.sort_values(["x", "y"], ascending=[True, not highest])
    return ranked.drop_duplicates("x")


def draw_curve(axes: Axes, curve: pd.DataFrame, look: Look) -> None:
    """Dots, a line and a band where always physical; a dashed line alone where mostly."""
    shown = curve.y.notna()
    full, partial = shown & curve.complete, shown & ~curve.complete
    for _, run in curve[full].groupby((~full).cumsum()):
        # Seaborn is given the mean and a standard error to each side, never the fits themselves.
        sns.lineplot(
            pd.concat(run.assign(y=run.y + side * run.error) for side in (-1, 0, 1)),
            x="x",
            y="y",
            estimator="median",
            errorbar=("pi", 100),
            err_style="band" if len(run) > 1 else "bars",
            err_kws={"linewidth": 0, "alpha": 0.13} if len(run) > 1 else {},
            ax=axes,
            **look.points,
        )
    for k in np.flatnonzero(partial | partial.shift(-1, fill_value=False)):
        axes.plot(curve.x.iloc[k : k + 2], curve.y.iloc[k : k + 2], linestyle=DASHES, **look.line)
    alone = partial & curve.y.shift(1).isna() & curve.y.shift(-1).isna()
    if alone.any():
        axes.plot(curve.x[alone], curve.y[alone], "_", markersize=6, **look.line)
    axes.set(xlabel="", ylabel="")


def shade_unmixed(axes: Axes, means: pd.DataFrame, against: str) -> bool:
    """Shade the points at which some chain has not mixed; tell whether there are any."""
    points = means.drop_duplicates(against)
    x, unmixed = points[against].to_numpy(), (points.mixed < points.instances).to_numpy()
    low, high = axes.get_xlim()
    edges = np.concatenate([[low], (x[1:] + x[:-1]) / 2, [high]])
    changes = np.flatnonzero(np.diff(np.pad(unmixed, 1)))
    for start, stop in changes.reshape(-1, 2):
        axes.axvspan(edges[start], edges[stop], color=UNMIXED_COLOR, linewidth=0, zorder=0)
    axes.set_xlim(low, high)
    return bool(unmixed.any())


def scale_errors(axes: Axes, errors: pd.Series, logarithmic: bool) -> None:
    """Set the y axis so that a method that diverges does not flatten the others.

    Where errors grow large, a linear axis bends smoothly into a logarithmic one. A thin line
    marks an error of 1, that of answering zero.
    """
    means = errors[errors > 0]
    if not means.size:
        return
    top = min(means.max(), max(_HIGHEST_ERROR, 100 * means.min()))
    if logarithmic:
        axes.set_yscale("log")
        axes.set_ylim(means.min() / 1.5, top * 1.5)
        if top < 15 * means.min():
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(FuncFormatter(_plain_number))
        axes.yaxis.set_minor_formatter("")
    elif top <= 2.5:
        axes.set_ylim(-0.03 * top, 1.1 * top)
        axes.yaxis.set_major_locator(MaxNLocator(5))
    else:
        axes.set_yscale("asinh", linear_width=0.2)
        axes.set_ylim(-0.04, 1.5 * top)
        ticks = [0, 0.3, 1, 3, 10, 30, 100, 300, *10 ** np.arange(3, np.log10(top) + 1)]
        axes.set_yticks([tick for tick in ticks if tick < 1.5 * top])
        axes.set_yticks([], minor=True)
        axes.yaxis.set_major_formatter(FuncFormatter(_plain_number))
    if axes.get_ylim()[0] < 1 < axes.get_ylim()[1]:
        axes.axhline(1, color="0.7", linewidth=0.5, zorder=1)


def _plain_number(value: float, _position: int) -> str:
    if value == 0 or 1e-2 <= value <= 1e3:
        return f"{value:g}"
    mantissa, exponent = f"{value:.0e}".split("e")
    factor = "" if mantissa == "1" else f"{mantissa}×"
    return f"${factor}10^{{{int(exponent)}}}$"
