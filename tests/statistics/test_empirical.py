import numpy as np

from dcinverse.base.model import Samples
from dcinverse.statistics.empirical import empirical_moments, with_pseudocount

SPINS = np.random.default_rng(0).choice(np.int8([-1, 1]), (9001, 5), p=[0.2, 0.8])


def test_counts_are_exact():
    moments, whole = empirical_moments(Samples(SPINS)), SPINS.astype(np.int64)
    sums = whole.sum(axis=0)
    assert np.array_equal(moments.magnetizations, sums / 9001)
    assert np.array_equal(
        moments.covariance, (9001 * whole.T @ whole - np.outer(sums, sums)) / 9001**2
    )


def test_weights_are_repeats():
    counts = np.arange(len(SPINS)) % 4
    moments = empirical_moments(Samples(SPINS, counts.astype(float)))
    np.testing.assert_allclose(moments.covariance, np.cov(SPINS.T, fweights=counts, ddof=0))
    assert moments.n_samples == counts.sum()


def test_the_pseudocount_shrinks_raw_moments():
    spins = SPINS[:20].astype(float)
    moments = with_pseudocount(empirical_moments(Samples(SPINS[:20])))
    raw = moments.covariance + np.outer(moments.magnetizations, moments.magnetizations)
    np.testing.assert_allclose(moments.magnetizations, 0.95 * spins.mean(axis=0))
    np.testing.assert_allclose(raw, 0.95 * spins.T @ spins / 20 + 0.05 * np.eye(5))
