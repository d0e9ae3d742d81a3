from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import dcinverse as dci
from dcinverse.base.categorical import Ordinal
from dcinverse.base.model import Effects, Samples
from dcinverse.reading.dataset import Covariates, Dataset
from dcinverse.statistics.resampling import row_weights
from dcinverse.study.held_out import folds, mean_and_error, scores, units_of

COUPLINGS = np.array([[0, 0.7, -0.2], [0.7, 0, 0.4], [-0.2, 0.4, 0]])
FIT = SimpleNamespace(couplings=COUPLINGS, fields=np.array([0.1, -0.5, 0.3]), effects=None)
VARIED = [[1, 1, 1], [1, -1, -1], [1, -1, 1], [-1, -1, -1]]


def dataset(spins, counts=None, **more):
    weights = None if counts is None else np.array(counts, float)
    return Dataset(Samples(np.array(spins, np.int8), weights), (), "", **more)


def numbered(n_rows, counts=None, **more):
    """Each row holds its own number."""
    return dataset(np.arange(n_rows)[:, None], counts, **more)


def split(data, count, ordered=False):
    return list(folds(data, count, np.random.default_rng(0), ordered=ordered))


def by_energies(row, fields, variables=(0, 1, 2)):
    def weight(s):
        return np.exp(s @ COUPLINGS @ s / 2 + fields @ s)

    row = np.array(row, float)
    flips = (np.where(np.arange(3) == i, -row, row) for i in variables)
    return sum(np.log(weight(row) / (weight(row) + weight(other))) for other in flips)


def test_a_score_is_what_the_energies_give():
    found = scores(FIT, dataset(VARIED), dataset(VARIED))
    assert found["score"] == pytest.approx([by_energies(row, FIT.fields) for row in VARIED])
    assert found["independent"][0] == pytest.approx(np.log(3 / 4 * 1 / 4 * 1 / 2))
    assert np.isnan(scores(None, dataset(VARIED), dataset(VARIED))["score"]).all()


def test_missing_values_and_variables_that_never_varied_are_not_scored():
    train = dataset([[1, 1, 1], [-1, -1, 0], [1, -1, 1], [1, 1, -1]], counts=[2, 1, 1, 0])
    found = scores(FIT, train, dataset([[0, 1, -1], [0, 0, 1]]))
    assert found["score"][0] == pytest.approx(by_energies([0.5, 1, -1], FIT.fields, [1]))
    assert found["independent"][0] == pytest.approx(np.log(1 / 2))
    assert found["count"].tolist() == found["values"].tolist() == [1, 0]


def test_covariates_shift_the_fields_of_each_row():
    effects = Effects(("age",), np.array([[0.1], [0], [-0.2]]), np.ones((3, 1)), np.array([30.0]))
    fit = SimpleNamespace(**vars(FIT) | {"effects": effects})
    test = dataset(VARIED[:1], covariates=Covariates(("age",), np.array([[32.0]])))
    expected = by_energies(VARIED[0], FIT.fields + np.array([0.2, 0, -0.4]))
    assert scores(fit, dataset(VARIED), test)["score"] == pytest.approx([expected])


@pytest.mark.parametrize("counts", [None, [0, 1, 2.5, 400] * 5])
def test_every_observation_is_held_out_once_and_never_trained_on_then(counts):
    data = numbered(20, counts)
    whole, total = row_weights(data.data), 0
    for train, test, rows in split(data, 4):
        kept, held = (
            np.bincount(d.data.spins[:, 0], row_weights(d.data), 20) for d in (train, test)
        )
        assert kept + held == pytest.approx(whole)
        assert rows.tolist() == test.data.spins[:, 0].tolist()
        assert held.sum() == pytest.approx(whole.sum() / 4, rel=0.15)
        assert counts is None or (held[3::4] > 60).all()
        total += held
    assert total == pytest.approx(whole)


def test_clusters_stay_whole_and_time_goes_in_stretches():
    design = {"clusters": np.arange(30) % 6, "cluster_labels": tuple("abcdef")}
    data = numbered(30, [3] * 30, sampling_weights=np.arange(30.0), **design)
    for train, test, rows in split(data, 3):
        assert sorted(train.cluster_labels + test.cluster_labels) == list("abcdef")
        assert [test.cluster_labels[c] for c in test.clusters] == ["abcdef"[r % 6] for r in rows]
        assert test.sampling_weights.tolist() == rows.tolist()
    stretches = [rows.tolist() for *_, rows in split(numbered(6, [5] * 6), 3, ordered=True)]
    assert stretches == [[0, 1], [2, 3], [4, 5]]
    with pytest.raises(dci.InputError, match="6 clusters cannot make 7 folds"):
        split(data, 7)
    with pytest.raises(dci.InputError, match="moments have no rows"):
        split(replace(data, data=dci.Moments([0], [[1]])), 2)


def test_a_category_that_training_lacks_gets_no_effect():
    levels = np.array([0, 1, 2, 1, 2, 1, 2, 1, 3])
    covariates = Covariates(("b", "c", "d"), np.eye(4)[levels, 1:])
    parts = split(numbered(9, covariates=covariates), 3, ordered=True)
    assert [train.covariates.names for train, *_ in parts] == [("b", "c"), tuple("bcd"), ("b", "c")]
    assert all(train.covariates.names == test.covariates.names for train, test, _ in parts)


def test_errors_are_those_of_the_independent_units():
    values = np.random.default_rng(0).normal(size=64)
    counts = np.arange(64) % 3
    plain = {"count": np.ones(64), "weight": np.full(64, 7.0), "unit": np.full(64, -1)}
    for change, units in [
        ({}, values),
        ({"count": counts}, values.repeat(counts)),
        ({"weight": 1.0 * (counts == 1)}, values[counts == 1]),
        ({"unit": np.arange(64) % 8}, values.reshape(8, 8).mean(axis=0)),
        ({"unit": units_of(numbered(64), ordered=True)}, values.reshape(32, 2).mean(axis=1)),
    ]:
        expected = units.mean(), stats.sem(units)
        assert mean_and_error(values, plain | change) == pytest.approx(expected)


def test_two_levels_are_scored_as_spins_are():
    thresholds = np.outer(2 * (FIT.fields - COUPLINGS.sum(axis=1)), [0, 1])
    levels = (("no", "yes"),) * 3
    fit = SimpleNamespace(model=Ordinal(4 * COUPLINGS, thresholds, levels))
    rated = dataset((np.array(VARIED) + 3) // 2, scale="ordinal", levels=levels)
    expected = [by_energies(row, FIT.fields) for row in VARIED]
    assert scores(fit, rated, rated)["score"] == pytest.approx(expected, abs=1e-5)
