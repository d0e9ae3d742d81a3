import numpy as np
import pytest
from categorical import chain, distribution, random_potts, ratings
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chisquare

from dcinverse.statistics.categorical_gibbs import draw
from dcinverse.statistics.identity import identity_weights

SIZES = (3, 2, 4)


@pytest.mark.parametrize("held", [(-1, -1, -1), (2, -1, -1)])
@pytest.mark.parametrize("model", [random_potts(SIZES), ratings(chain(3, 0.5), SIZES)], ids=type)
def test_samples_follow_the_enumerated_distribution(model, held):
    states, chances = distribution(model)
    possible = ((states == held) | np.less(held, 0)).all(axis=1)
    codes = draw(model, np.array(held), 2000, 7, 50, seed=1).reshape(-1, 3)
    counts = np.bincount(np.ravel_multi_index(codes.T, SIZES), minlength=24)
    assert not counts[~possible].any()
    expected = len(codes) * chances[possible] / chances[possible].sum()
    assert chisquare(counts[possible], expected).pvalue > 0.001


def test_a_seed_repeats():
    first, again, other = (draw(random_potts(SIZES), np.full(3, -1), 9, 1, 0, s) for s in (1, 1, 2))
    assert_array_equal(first, again)
    assert (first != other).any()


@pytest.mark.parametrize("shape", [(1300, 10), (40, 600)])
def test_weights_are_one_over_the_number_of_close_rows(shape):
    codes = (np.random.default_rng(0).random(shape) < 0.11).astype(np.int8)
    close = (5 * (codes[:, None] == codes).sum(axis=2) >= 4 * shape[1]).sum(axis=1)
    assert close.min() < close.max()
    assert_allclose(identity_weights(codes), 1 / close)
