"""Seeded imitations of what real data have, and the paper's simulations lack."""

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.special import expit

import dcinverse as dci
from dcinverse.base.model import Samples
from dcinverse.inference.bayes.auto import auto
from dcinverse.statistics.empirical import empirical_moments, sampling_gaps

pytestmark = pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")


def hidden_causes(n_rows, n_spins, rate, *, strength=1.0, copies=0):
    """Training and test rows, driven by a row's activity and three topics, all unobserved."""
    random = np.random.default_rng(n_spins)
    loadings = np.vstack([np.ones(n_spins), 1.5 * (np.arange(n_spins) % 3 == np.c_[0:3])])
    odds = np.log(rate) + random.normal(0, 0.5, n_spins)
    causes = strength * random.normal(size=(n_rows + 2000, 4))
    up = random.random((len(causes), n_spins)) < expit(odds + causes @ loadings)
    up[:, n_spins - copies :] = up[:, :copies] ^ (random.random((len(up), copies)) < 0.003)
    spins = np.where(up[:, up[:n_rows].any(axis=0)], 1, -1).astype(np.int8)
    return spins[:n_rows], spins[n_rows:]


def score(model, spins):
    return -np.logaddexp(0, -2 * spins * (spins @ model.couplings + model.fields)).sum(1).mean()


def best_tree(spins):
    """Chow and Liu's, from tables with half a count added."""
    sides = np.array([spins > 0, spins < 0], float)
    tables = (np.einsum("ami,bmj->abij", sides, sides, optimize=True) + 0.5) / (len(spins) + 2)
    logs = np.log(tables / (tables.sum(0, keepdims=True) * tables.sum(1, keepdims=True)))
    tree = minimum_spanning_tree(-np.triu((tables * logs).sum((0, 1)), 1)).toarray() != 0
    tree |= tree.T
    couplings = tree * (logs[0, 0] + logs[1, 1] - logs[0, 1] - logs[1, 0]) / 4
    pulls = tree * (logs[0].sum(0) - logs[1].sum(0)) / 4
    own = np.arctanh(spins.sum(axis=0) / (len(spins) + 2))
    return dci.Ising((couplings + couplings.T) / 2, own + pulls.sum(axis=1))


def independent(spins):
    n = spins.shape[1]
    return dci.Ising(np.zeros((n, n)), np.arctanh(spins.sum(axis=0) / (len(spins) + 1)))


KINDS = {
    "more variables than rows": hidden_causes(80, 130, 0.08),
    "rare variables": hidden_causes(500, 70, 0.004),
    "near-duplicates": hidden_causes(200, 60, 0.05, copies=20),
}


@pytest.mark.parametrize("kind", KINDS)
def test_predicts_new_rows_better_than_independence_and_the_best_tree(kind):
    train, test = KINDS[kind]
    found = score(auto(Samples(train), calibrate=False).model, test)
    assert found > max(score(independent(train), test), score(best_tree(train), test))


@pytest.mark.parametrize("kind", KINDS)
def test_moments_alone_predict_about_as_well_as_the_best_tree(kind):
    train, test = KINDS[kind]
    found = score(auto(empirical_moments(Samples(train))).model, test)
    assert found > 1.01 * score(best_tree(train), test)


def test_near_duplicates_are_linked():
    fit = dci.fit(KINDS["near-duplicates"][0], calibrate=False)
    assert fit.supported[np.arange(20), np.arange(40, 60)].all()


def test_a_runaway_model_is_calibrated_at_little_cost():
    train, test = hidden_causes(3000, 40, 0.03, strength=0.8)
    plain, fit = dci.fit(train, calibrate=False), dci.fit(train)

    def gaps(model):
        drawn = Samples(dci.sample(model, 16_000, seed=1, thin=20))
        return sampling_gaps(empirical_moments(Samples(train)), empirical_moments(drawn))

    assert max(gaps(plain.model)) > 5
    assert max(gaps(fit.model)) < 2
    assert fit.details["calibrated"]
    assert score(fit.model, test) > 1.015 * score(plain.model, test)


def test_a_model_that_is_right_is_left_alone():
    random = np.random.default_rng(0)
    chain = np.diag(random.choice([-0.4, 0.4], 29), 1)
    spins = dci.sample(dci.Ising(chain + chain.T, random.normal(0, 0.2, 30)), 1000, seed=1, thin=10)
    fit = dci.fit(spins)
    assert not fit.details["calibrated"]
    assert np.array_equal(fit.couplings, dci.fit(spins, calibrate=False).couplings)


def test_a_wide_fit_is_the_same_on_two_threads():
    train = hidden_causes(700, 125, 0.1)[0]
    one, two = (dci.fit(train, calibrate=False, threads=threads) for threads in (1, 2))
    assert np.array_equal(one.couplings, two.couplings)
    assert np.array_equal(one.edge_probabilities, two.edge_probabilities)


def test_dependence_that_singles_out_no_pair_is_not_passed_over():
    random = np.random.default_rng(0)
    spins = random.integers(2, size=(200, 1)) ^ (random.random((200, 24)) < 0.2)
    fit = dci.fit(spins, calibrate=False)
    assert not fit.supported.any()
    assert "plainly go together" in " ".join(fit.warnings)
    assert not dci.fit(random.permuted(spins, axis=0)).warnings


def test_noise_that_neighbouring_pairs_share_makes_no_edges():
    chain = np.diag(np.full(79, 0.15), 1)
    truth, found = dci.Ising(chain + chain.T, np.zeros(80)), np.zeros(2)
    for seed in range(2):
        supported = dci.fit(dci.sample(truth, 1000, seed=seed, thin=5), calibrate=False).supported
        found += supported[chain != 0].sum(), supported.sum() / 2
    assert found[0] > 0.85 * 2 * 79
    assert found[0] > 0.92 * found[1]
