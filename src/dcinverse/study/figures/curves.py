"""Curves of a mean against β or M, by the paper's line rules, on axes that suit them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

from dcinverse.base.model import Booleans, Floats
from dcinverse.output.plots.style import Look
from dcinverse.study.evaluation import Tally

UNMIXED_COLOR = "0.91"
DASHES = (0, (3, 1.5))
# An error past this says nothing more, so its curve may leave the axes.
_HIGHEST_ERROR = 1e3


@dataclass(frozen=True)
class Curve:
    """`mean` is NaN where the method is not shown; `complete` is where it is always physical."""

    x: Floats
    mean: Floats
    error: Floats
    complete: Booleans

    @classmethod
    def through(cls, tallies: Mapping[float, Tally], metric: str) -> "Curve":
        points = list(tallies.values())
        return cls(
            np.array(list(tallies), dtype=float),
            np.array([t.metrics[metric].mean if t.shown else np.nan for t in points]),
            np.array([t.metrics[metric].standard_error for t in points]),
            np.array([t.physical == t.instances for t in points]),
        )

    def up_to(self, limit: float) -> "Curve":
        kept = self.x <= limit
        return Curve(self.x[kept], self.mean[kept], self.error[kept], self.complete[kept])


def best_of(curves: Sequence[Curve], highest: bool) -> Curve:
    """At each point, the best of the curves that are always physical there."""
    means = np.array([np.where(curve.complete, curve.mean, np.nan) for curve in curves])
    losses = np.nan_to_num(-means if highest else means, nan=np.inf)
    best = (losses.argmin(axis=0), np.arange(means.shape[1]))
    errors = np.array([curve.error for curve in curves])
    return Curve(curves[0].x, means[best], errors[best], ~np.isnan(means[best]))


def draw_curve(axes: Axes, curve: Curve, look: Look) -> None:
    """Dots and a line where always physical; a dashed line alone where mostly; else nothing."""
    full = np.where(curve.complete, curve.mean, np.nan)
    axes.plot(curve.x, full, **look.points)
    axes.vlines(curve.x, full - curve.error, full + curve.error, linewidth=0.6, **look.line)
    partial = ~curve.complete & ~np.isnan(curve.mean)
    for k in np.flatnonzero(partial[:-1] | partial[1:]):
        axes.plot(curve.x[k : k + 2], curve.mean[k : k + 2], linestyle=DASHES, **look.line)
    neighbours = np.pad(~np.isnan(curve.mean), 1)
    alone = partial & ~neighbours[:-2] & ~neighbours[2:]
    if alone.any():
        axes.plot(curve.x[alone], curve.mean[alone], "_", markersize=6, **look.line)


def shade_unmixed(axes: Axes, tallies: Mapping[float, Tally]) -> bool:
    """Shade the points at which some chain has not mixed; tell whether there are any."""
    unmixed = np.array([tally.mixed < tally.instances for tally in tallies.values()])
    x = np.array(list(tallies))
    low, high = axes.get_xlim()
    edges = np.concatenate([[low], (x[1:] + x[:-1]) / 2, [high]])
    changes = np.flatnonzero(np.diff(np.pad(unmixed, 1)))
    for start, stop in changes.reshape(-1, 2):
        axes.axvspan(edges[start], edges[stop], color=UNMIXED_COLOR, linewidth=0, zorder=0)
    axes.set_xlim(low, high)
    return bool(unmixed.any())


def scale_errors(axes: Axes, curves: Sequence[Curve], logarithmic: bool) -> None:
    """Set the y axis so that a method that diverges does not flatten the others.

    Where errors grow large, a linear axis bends smoothly into a logarithmic one. A thin line
    marks an error of 1, that of answering zero.
    """
    means = np.concatenate([curve.mean for curve in curves])
    means = means[means > 0]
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
