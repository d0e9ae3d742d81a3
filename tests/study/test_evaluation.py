import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import roc_auc_score

from dcinverse.study.evaluation import Point, auc, relative_error, summarise


@given(st.lists(st.tuples(st.integers(0, 3), st.booleans()), max_size=30))
def test_auc_agrees_with_scikit_learn_under_ties(pairs):
    scores, edges = map(np.array, zip((1, True), (1, False), *pairs, strict=True))
    assert auc(scores, edges) == pytest.approx(roc_auc_score(edges, scores))


def test_relative_error():
    assert relative_error(np.array([3.0, 5.0]), np.array([3.0, 4.0])) == pytest.approx(0.2)


def test_undefined_scores_are_nan():
    assert np.isnan(relative_error(np.ones(2), np.zeros(2)))
    assert np.isnan(auc(np.ones(2), np.ones(2, bool)))


def test_means_span_batches_and_skip_unphysical_fits():
    errors = np.array([1e9 + 1, np.nan, 1e9 + 2, 1e9 + 6])
    constants = {"experiment": "a", "method": "dc", "beta": 0.5, "samples": 0, "mixed": True}
    table = {name: np.full(4, value) for name, value in constants.items()}
    table |= {"physical": ~np.isnan(errors), "delta_j": errors, "delta_h": errors, "auc": errors}
    halves = [{name: column[k : k + 2] for name, column in table.items()} for k in (0, 2)]
    tally = summarise(halves)[Point("a", "dc", 0.5, 0)]
    assert (tally.instances, tally.physical, tally.mixed) == (4, 3, 4)
    assert tally.metrics["delta_j"].mean == 1e9 + 3
    assert tally.metrics["delta_j"].standard_error == pytest.approx(stats.sem([1, 2, 6]))
