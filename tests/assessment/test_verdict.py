import numpy as np
import pytest

from dcinverse.assessment.goodness import Comparison, Goodness
from dcinverse.assessment.verdict import grade, verdict


@pytest.mark.parametrize("count", [1, 5, 100, 10_000])
def test_chance_is_graded_good_and_a_misfit_is_not(count):
    errors = np.random.default_rng(0).normal(size=(200, count))
    grades = [grade(Comparison(row, np.zeros(count), np.ones(count))) for row in errors]
    assert grades.count("good") >= 196
    assert grade(Comparison(errors[0] + 8, np.zeros(count), np.ones(count))) == "poor"


@pytest.mark.parametrize(
    ("errors", "word"),
    [
        ({"means": 1, "correlations": 1, "triplets": 1}, "good"),
        ({"means": 1, "correlations": 1, "triplets": 9}, "pairs only"),
        ({"means": 1, "correlations": 2, "triplets": 9}, "fair"),
        ({"means": 9, "correlations": 2}, "poor"),
    ],
)
def test_what_the_model_was_fitted_to_counts_first(errors, word):
    ones = np.ones(50)
    comparisons = {kind: Comparison(size * ones, 0 * ones, ones) for kind, size in errors.items()}
    assert verdict(Goodness(comparisons, None, None, None, None, "")) == word
