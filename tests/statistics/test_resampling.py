import numpy as np
import pytest

from dcinverse.base.model import Samples
from dcinverse.statistics.resampling import folds, resample, row_weights

# Row k is +1 in column k alone, so a row can be recognised after any shuffle.
ROWS = 2 * np.eye(40, dtype=np.int8) - 1


def counts(samples):
    return row_weights(samples) @ (samples.spins > 0)


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize("weights", [None, np.arange(40.0), np.linspace(0.1, 3.3, 40)])
def test_folds_share_out_the_data(weights, ordered):
    samples = Samples(ROWS, weights)
    parts = [(counts(train), counts(test)) for train, test in folds(samples, 5, ordered=ordered)]
    assert len(parts) == 5
    np.testing.assert_allclose(sum(test for _, test in parts), counts(samples))
    for train, test in parts:
        np.testing.assert_allclose(train + test, counts(samples))


def test_a_counted_row_is_split_between_folds():
    for _, test in folds(Samples(ROWS, np.full(40, 1e8)), 5, ordered=False):
        np.testing.assert_allclose(counts(test), 2e7, rtol=1e-3)


def test_folds_in_time_order_are_stretches():
    held = [np.flatnonzero(counts(test)) for _, test in folds(Samples(ROWS), 5, ordered=True)]
    np.testing.assert_array_equal(held, np.arange(40).reshape(5, 8))


def test_folds_keep_clusters_whole():
    for _, test in folds(Samples(ROWS, clusters=np.arange(40) % 10), 5, ordered=False):
        assert sorted(counts(test).reshape(4, 10).sum(axis=0)) == [0] * 8 + [4, 4]


def test_a_single_row_has_no_folds():
    assert not list(folds(Samples(ROWS[:1]), 5, ordered=False))


@pytest.mark.parametrize(("block", "correlation"), [(1, -1 / 39), (10, (36 - 1) / 39)])
def test_replicates_keep_neighbours_together_only_in_clusters(block, correlation):
    random = np.random.default_rng(0)
    samples = Samples(ROWS, clusters=None if block == 1 else np.arange(40) // block)
    drawn = np.array([counts(resample(samples, random)) for _ in range(2000)])
    assert (drawn.sum(axis=1) == 40).all()
    np.testing.assert_allclose(drawn.mean(axis=0), 1, atol=0.1)
    assert np.corrcoef(drawn.T).diagonal(1).mean() == pytest.approx(correlation, abs=0.02)
