"""The report's goodness-of-fit panels, and its verdicts on them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dcinverse.assessment.goodness import Comparison, Goodness
from dcinverse.assessment.verdict import grade
from dcinverse.base.model import Floats
from dcinverse.output.plots.checks import TITLES, shown_comparison
from dcinverse.output.report.numbers import brief, round_ticks

SIDE = 180


def check_panels(goodness: Goodness) -> list[dict[str, Any]]:
    panels = []
    for statistic, title in TITLES.items():
        if statistic not in goodness.comparisons:
            continue
        comparison = shown_comparison(goodness, statistic)
        shapes = _distribution(comparison) if statistic == "active" else _scatter(comparison)
        panels.append(
            {
                "statistic": statistic,
                "title": title,
                "grade": grade(comparison),
                "typical": _in_noise(comparison.rms_error),
                "worst": _in_noise(comparison.worst_error),
                **shapes,
            }
        )
    return panels


def _scatter(comparison: Comparison) -> dict[str, Any]:
    data, model = comparison.data, comparison.model
    low, high = min(data.min(), model.min()), max(data.max(), model.max())
    # Axes narrower than the noise would make a match look like a miss.
    pad = max(0.07 * (high - low), 3 * comparison.noise.mean() - (high - low) / 2)
    place = _axis(low - pad, high + pad)
    # One dot for each pixel that is hit: the size is bounded, and no outlier is lost.
    hit = np.zeros((SIDE + 1, SIDE + 1), bool)
    hit[np.rint(place(data)).astype(int), np.rint(SIDE - place(model)).astype(int)] = True
    ticks = [(place(tick), brief(tick)) for tick in round_ticks(low - pad, high + pad, 4)]
    return {
        "dots": "".join(f"M{x} {y}h0" for x, y in np.argwhere(hit).tolist()),
        "dot_size": 6 if len(data) <= 60 else 4.5 if len(data) <= 600 else 3,
        "x_ticks": ticks,
        "y_ticks": ticks,
    }


def _distribution(comparison: Comparison) -> dict[str, Any]:
    """On a logarithmic scale that ends a little below the rarest count in the data."""
    data, model = comparison.data, comparison.model
    floor = max(data[data > 0].min() / 3, 1e-9)
    counts = np.flatnonzero(np.maximum(data, model) > floor)
    low, high = counts[0] - 0.5, counts[-1] + 0.5
    bottom, top = np.log10(floor), np.log10(max(data.max(), model.max())) + 0.2
    across, up = _axis(low, high), _axis(bottom, top)

    def points(shares: Floats) -> list[str]:
        seen = np.flatnonzero(shares > floor)
        return [f"{across(k):.1f} {SIDE - up(np.log10(shares[k])):.1f}" for k in seen]

    return {
        "dots": "".join(f"M{point}h0" for point in points(data)),
        "dot_size": 6 if len(counts) <= 30 else 4,
        "line": " ".join(points(model)),
        "x_ticks": [(across(k), brief(k)) for k in round_ticks(low, high, 6) if k.is_integer()],
        "y_ticks": [(up(np.log10(share)), _percent(share)) for share in _log_ticks(bottom, top)],
    }


def _log_ticks(bottom: float, top: float) -> list[float]:
    steps = (1, 3) if top - bottom < 2.5 else (1,)
    shares = [step * 10.0**power for power in range(-9, 1) for step in steps]
    return [share for share in shares if bottom <= np.log10(share) <= min(top, 0)]


def _in_noise(error: float) -> str:
    return f"{error:,.{0 if error >= 10 else 1}f}"


def _percent(share: float) -> str:
    return f"{100 * share:.1g}%".replace("e-0", "e−") if share < 0.1 else f"{share:.0%}"


def _axis(low: float, high: float) -> Callable[[Any], Any]:
    return lambda value: SIDE * (value - low) / (high - low)
