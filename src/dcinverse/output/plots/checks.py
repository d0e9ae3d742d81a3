"""What the pictures of goodness of fit show."""

from dcinverse.assessment.goodness import Comparison, Goodness

TITLES = {
    "means": "Frequencies",
    "correlations": "Pair correlations",
    "triplets": "Triplet correlations",
    "active": "Number active at once",
}


def shown_comparison(goodness: Goodness, statistic: str) -> Comparison:
    """Means are shown as frequencies."""
    found = goodness.comparisons[statistic]
    if statistic != "means":
        return found
    return Comparison((1 + found.data) / 2, (1 + found.model) / 2, found.noise / 2)
