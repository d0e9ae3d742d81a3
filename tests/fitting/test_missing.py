import networkx as nx
import numpy as np
import oracles
import pytest

import dcinverse as dci
from dcinverse.base.model import Samples
from dcinverse.fitting.missing import complete
from dcinverse.statistics.empirical import empirical_moments

pytestmark = pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")

MODEL = oracles.model_on(nx.random_regular_graph(3, 12, seed=0), coupling=0.4)
PAIRS = np.triu_indices(12, 1)


def with_gaps(spins, chance, seed=0):
    return np.where(np.random.default_rng(seed).random(spins.shape) < chance, np.nan, spins)


def error(data, method):
    return np.linalg.norm(dci.fit(data, method).couplings - MODEL.couplings)


@pytest.mark.parametrize("method", ["dc", "pl"])
def test_partial_rows_beat_dropping_them(method):
    spins = oracles.independent_samples(MODEL, 4000)
    data = with_gaps(spins, 0.15)
    assert error(data, method) < 0.6 * error(data[~np.isnan(data).any(axis=1)], method)
    assert error(data, method) < 1.6 * error(spins, method)


def test_gaps_that_depend_on_an_observed_value_cause_no_bias():
    spins = oracles.independent_samples(MODEL, 20_000)
    data = with_gaps(spins, np.where(spins[:, :1] > 0, 0.5, 0) * (np.arange(12) > 0))
    filled = complete(Samples(np.nan_to_num(data).astype(np.int8))).samples
    truth = oracles.brute_moments(MODEL)
    assert np.abs(np.nanmean(data, axis=0) - truth.magnetizations).max() > 0.06
    assert np.abs(empirical_moments(filled).magnetizations - truth.magnetizations).max() < 0.03


@pytest.mark.parametrize("chance", [0.25, np.where(np.arange(12) < 2, 0.6, 0.02)])
def test_standard_errors_allow_for_what_is_missing(chance):
    scores = []
    for seed in range(6):
        fit = dci.fit(with_gaps(oracles.independent_samples(MODEL, 2000, seed), chance, seed), "pl")
        scores.append((fit.couplings - MODEL.couplings)[PAIRS] / fit.coupling_errors[PAIRS])
    assert np.std(scores) == pytest.approx(1, abs=0.13)


@pytest.mark.parametrize("chance", [0.3, np.where(np.arange(15) < 4, 0.85, 0)])
def test_filled_values_make_no_edges(chance):
    runs_with_edges = 0
    for seed in range(10):
        spins = np.random.default_rng(100 + seed).choice([-1, 1], (1000, 15))
        runs_with_edges += dci.fit(with_gaps(spins, chance, seed), "auto").supported.any()
    assert runs_with_edges <= 1


def test_pairwise_moments_that_would_be_indefinite():
    # Taken pair by pair, a = b, b = c and a = -c.
    rows = np.int8([[1, 1, 0], [0, 1, 1], [1, 0, -1]])
    spins = np.tile(np.vstack([rows, -rows]), (50, 1))
    filled = complete(Samples(spins)).samples
    np.testing.assert_array_equal(filled.spins[spins != 0], spins[spins != 0])
    assert filled.spins.all()
    assert np.linalg.eigvalsh(empirical_moments(filled).covariance).min() > 0.01


def test_counted_rows_are_filled_one_observation_at_a_time():
    samples = Samples(np.int8([[1, 1], [1, -1], [-1, -1], [1, 0]]), np.array([3e3, 1e3, 4e3, 4e3]))
    filled = complete(samples).samples
    second = np.average(filled.spins[:, 1], weights=filled.weights * (filled.spins[:, 0] > 0))
    assert second == pytest.approx(0.5, abs=0.04)


def test_the_fit_says_what_was_missing_and_ignores_the_order_of_columns():
    data = oracles.independent_samples(MODEL, 300).astype(float)
    data[:150, 0] = data[150:, 1] = data[7] = np.nan
    fit = dci.fit(data, "dc")
    assert "311 missing values in 300 rows, of which 1 had no value" in fit.summary
    assert "hardly ever observed together" in fit.warnings[1]
    assert "s1–s2" in fit.warnings[1]
    mirrored = dci.fit(data[:, ::-1], "dc").couplings[::-1, ::-1]
    np.testing.assert_allclose(mirrored, fit.couplings, atol=1e-9)


@pytest.mark.parametrize("method", ["auto", "pl"])
def test_a_pair_that_is_seldom_observed_is_less_surely_an_edge(method):
    spins = oracles.independent_samples(MODEL, 1500).astype(float)
    i, j = np.unravel_index(np.abs(MODEL.couplings).argmax(), (12, 12))
    assert dci.fit(spins, method).edge_probabilities[i, j] > 0.999
    spins[:750, i] = spins[753:, j] = np.nan
    assert not dci.fit(spins, method).supported[i, j]
