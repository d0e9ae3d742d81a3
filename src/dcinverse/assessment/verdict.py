"""Goodness of fit in a word."""

import numpy as np

from dcinverse.assessment.goodness import Comparison, Goodness

# What a pairwise model is free to match.
_FITTED = ("means", "correlations")


def verdict(goodness: Goodness | None) -> str:
    """The worst grade of means and correlations, or "pairs only" if the model misses the rest."""
    if goodness is None:
        return "not checked"
    grades = {kind: grade(comparison) for kind, comparison in goodness.comparisons.items()}
    for worst in ("poor", "fair"):
        if worst in map(grades.get, _FITTED):
            return worst
    return "good" if set(grades.values()) == {"good"} else "pairs only"


def grade(comparison: Comparison) -> str:
    """Errors that chance explains are good, up to twice those are fair, and more are poor."""
    count = len(comparison.data)
    typical = comparison.rms_error / (1.25 + 1.5 / np.sqrt(count))
    worst = comparison.worst_error / (np.sqrt(2 * np.log(count)) + 2.5)
    excess = max(typical, worst)
    return "good" if excess <= 1 else "fair" if excess <= 2 else "poor"
