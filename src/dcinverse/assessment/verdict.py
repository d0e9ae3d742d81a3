"""Goodness of fit in a word."""

from typing import Any

import numpy as np

from dcinverse.assessment.goodness import Comparison, Goodness
from dcinverse.base.limits import MAX_LIKELIHOOD_SPINS

# What a pairwise model is free to match.
_FITTED = ("means", "correlations")
_NEGLIGIBLE_SHORTFALL = 1e-3


def verdict(goodness: Goodness | None) -> str:
    """The worst grade of means and correlations, or "pairs only" if the model misses the rest."""
    if shortfall(goodness):
        return "poor"
    if goodness is None or not goodness.comparisons:
        return "not checked"
    grades = {kind: grade(comparison) for kind, comparison in goodness.comparisons.items()}
    for worst in ("poor", "fair"):
        if worst in map(grades.get, _FITTED):
            return worst
    return "good" if set(grades.values()) == {"good"} else "pairs only"


def shortfall(goodness: Goodness | None) -> str | None:
    """A warning if the model predicts held-out rows worse than independent variables do."""
    if goodness is None:
        return None
    fitted, baseline = goodness.held_out_pseudolikelihood, goodness.independent_pseudolikelihood
    if fitted is None or baseline is None or fitted >= baseline * (1 + _NEGLIGIBLE_SHORTFALL):
        return None
    return (
        f"The model predicts held-out rows worse than independent variables do ({fitted:.4g} "
        f"against {baseline:.4g}, as the mean log-probability of a value given the rest of its "
        "row). Do not trust its couplings or its edges: there are too few samples for this method."
    )


def remedy(fit: Any) -> str:
    """What else to try, for a `Fit` or its record whose samples are unlike the data."""
    if fit.model.scale != "binary" or fit.method == "ml" or fit.effects is not None:
        return ""
    if fit.method != "auto":
        return "The default method aims to match them."
    if not fit.options.get("calibrate", True):
        return "A fit without --no-calibrate aims to match them."
    # The default has tried already. Where it overfits, maximum likelihood would do so more.
    if fit.model.n_spins > MAX_LIKELIHOOD_SPINS or shortfall(fit.goodness):
        return ""
    return "A fit with --method ml aims to match them more closely, with noisier couplings."


def grade(comparison: Comparison) -> str:
    """Errors that chance explains are good, up to twice those are fair, and more are poor."""
    count = len(comparison.data)
    typical = comparison.rms_error / (1.25 + 1.5 / np.sqrt(count))
    worst = comparison.worst_error / (np.sqrt(2 * np.log(count)) + 2.5)
    excess = max(typical, worst)
    return "good" if excess <= 1 else "fair" if excess <= 2 else "poor"
