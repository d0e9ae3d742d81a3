import pickle
import warnings

import networkx as nx
import numpy as np
import oracles
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import parametrize_with_checks

import dcinverse as dci

MODEL = oracles.model_on(nx.cycle_graph(5), coupling=0.7)
SPINS = oracles.independent_samples(MODEL, 600)


def brute_score(model, spins):
    states, p = oracles.distribution(model)
    chance = dict(zip(map(tuple, states), p, strict=True))
    flips = 1 - 2 * np.eye(model.n_spins, dtype=int)
    odds = [chance[tuple(row * flip)] / chance[tuple(row)] for row in spins for flip in flips]
    return -np.log1p(odds).mean()


def test_it_fits_as_fit_does_and_scores_the_pseudolikelihood():
    estimator = dci.IsingEstimator("dc").fit(SPINS)
    np.testing.assert_array_equal(estimator.couplings_, dci.fit(SPINS, "dc").couplings)
    expected = brute_score(estimator.result_.model, SPINS[:50])
    assert pickle.loads(pickle.dumps(estimator)).score(SPINS[:50]) == pytest.approx(expected)


def test_a_grid_search_rejects_a_crushing_penalty():
    estimator = clone(dci.IsingEstimator("pl", penalty="l2"))
    search = GridSearchCV(estimator, {"strength": [100, 0.001]}, cv=2, error_score="raise")
    search.fit(pd.DataFrame(SPINS > 0, columns=list("abcde")))
    assert repr(search.best_estimator_) == (
        "IsingEstimator(method='pl', penalty='l2', strength=0.001)"
    )
    assert search.best_estimator_.result_.names == tuple("abcde")


@pytest.mark.parametrize(
    ("down", "up", "options"),
    [(0, 1, {}), (1, 2, {}), ("cat", "dog", {}), ("dog", "cat", {"positive": "cat"})],
)
def test_rows_of_one_value_are_coded_as_in_training(down, up, options):
    estimator = dci.IsingEstimator("dc", **options).fit(np.where(SPINS > 0, up, down))
    for value, spin in [(down, -1), (up, 1)]:
        expected = brute_score(estimator.result_.model, np.full((1, 5), spin))
        assert estimator.score(np.full((1, 5), value)) == pytest.approx(expected)


def test_held_out_rows_are_cut_at_the_training_median():
    ratings = SPINS + np.random.default_rng(0).normal(size=SPINS.shape)
    estimator = dci.IsingEstimator("dc", threshold="median").fit(ratings)
    higher = ratings[:40] + 1
    spins = np.where(higher > np.median(ratings, axis=0), 1, -1)
    assert estimator.score(higher) == pytest.approx(brute_score(estimator.result_.model, spins))


def test_a_value_that_a_column_lacked_in_training_is_understood():
    training = (SPINS > 0) * [1, 1, 1, 1, 0]
    with pytest.warns(dci.DcinverseWarning):
        estimator = dci.IsingEstimator("dc").fit(sparse.csr_array(training))
    expected = brute_score(estimator.result_.model, SPINS[:20])
    assert estimator.score(sparse.csr_array(SPINS[:20] > 0)) == pytest.approx(expected)


def test_columns_are_matched_by_name_and_an_id_is_set_aside():
    frame = pd.DataFrame(SPINS, columns=list("abcde"))
    frame.insert(0, "id", range(len(frame)))
    estimator = dci.IsingEstimator("dc").fit(frame)
    expected = brute_score(estimator.result_.model, SPINS[:20])
    assert estimator.score(frame.iloc[:20, ::-1]) == pytest.approx(expected)
    with pytest.raises(dci.InputError, match="absent: c"):
        estimator.score(frame.drop(columns="c"))


def test_a_missing_value_is_not_scored_and_stands_at_its_mean():
    estimator = dci.IsingEstimator("dc", missing=9).fit(SPINS[:, :2])
    local = estimator.fields_[0] + estimator.couplings_[0, 1] * SPINS[:, 1].mean()
    expected = np.log((1 + np.tanh(local)) / 2)
    assert estimator.score([[1, np.nan], [1, 9]]) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:Consecutive rows")
def test_weights_count_as_repeated_rows():
    weights = np.arange(len(SPINS)) % 3
    repeated = np.repeat(SPINS, weights, axis=0)
    estimator = dci.IsingEstimator("dc").fit(SPINS, sample_weight=weights)
    expected = dci.IsingEstimator("dc").fit(repeated).score(repeated)
    assert estimator.score(SPINS, sample_weight=weights) == pytest.approx(expected)


def test_samples_look_like_the_training_data():
    estimator = dci.IsingEstimator("dc").fit((SPINS + 1) // 2)
    drawn = estimator.sample(4000, random_state=1)
    assert set(drawn.flat) == {0, 1}
    np.testing.assert_allclose(2 * drawn.mean(axis=0) - 1, SPINS.mean(axis=0), atol=0.08)
    np.testing.assert_array_equal(drawn, estimator.sample(4000, random_state=1))


@pytest.mark.parametrize("source", [np.random.RandomState, np.random.default_rng])
def test_a_random_state_repeats_when_renewed_and_moves_on_when_shared(source):
    estimator, shared = dci.IsingEstimator("dc").fit(SPINS), source(3)
    first, second, again = (
        estimator.sample(50, random_state=r) for r in (shared, shared, source(3))
    )
    np.testing.assert_array_equal(first, again)
    assert (first != second).any()


def test_a_column_that_is_set_aside_is_passed_on_and_not_scored():
    frame = pd.DataFrame(SPINS, columns=list("abcde"))
    frame.insert(2, "person", np.arange(len(frame)) // 3)
    estimator = clone(dci.IsingEstimator(cluster="person")).fit(frame)
    assert estimator.result_.options["cluster"] == "person"
    expected = brute_score(estimator.result_.model, SPINS[:20])
    assert estimator.score(frame[:20]) == pytest.approx(expected)


def test_names_of_features_are_those_of_the_latest_fit():
    estimator = dci.IsingEstimator("dc").fit(pd.DataFrame(SPINS, columns=list("abcde")))
    assert estimator.feature_names_in_.tolist() == list("abcde")
    assert not hasattr(estimator.fit(SPINS), "feature_names_in_")


def test_a_flat_array_is_one_variable():
    with pytest.warns(dci.DcinverseWarning):
        estimator = dci.IsingEstimator("dc").fit(SPINS[:, 0])
    assert estimator.fields_ == pytest.approx([np.arctanh(SPINS[:, 0].mean())], abs=0.01)
    assert estimator.score(SPINS[:, 0]) == estimator.score(SPINS[:, :1])


UNMET_CHECKS = {"check_fit1d": "A flat X is one variable, as it is for dcinverse.fit."}
# The checks' data are not binary, so they need a threshold.
with warnings.catch_warnings(action="ignore"):  # That it is no subclass of BaseEstimator.
    every_check = parametrize_with_checks(
        [dci.IsingEstimator("dc", threshold="median")],
        expected_failed_checks=lambda _: UNMET_CHECKS,
    )


@every_check
@pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")
def test_the_checks_of_scikit_learn(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda e: clone(e).score(SPINS), "not fitted"),
        (lambda e: e.set_params(metod="pl"), "Did you mean 'method'"),
        (lambda e: e.score(SPINS[:, :4]), "X has 4 features, but .* is expecting 5"),
        (lambda e: e.score((SPINS + 1) // 2), "column s1 holds 0"),
        (lambda e: e.fit("data.csv"), "use dcinverse.fit"),
    ],
)
def test_misuse_gets_a_message(misuse, message):
    with pytest.raises(dci.InputError, match=message):
        misuse(dci.IsingEstimator("dc").fit(SPINS))
