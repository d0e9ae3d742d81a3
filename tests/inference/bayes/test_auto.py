import json

import networkx as nx
import numpy as np
import oracles
import pytest

import dcinverse as dci
from dcinverse.base import memory
from dcinverse.base.model import Samples
from dcinverse.inference.bayes import from_samples
from dcinverse.inference.bayes.auto import auto
from dcinverse.inference.dispatch import infer
from dcinverse.statistics.empirical import empirical_moments
from dcinverse.study.ensembles import random_model

SPARSE = {"kind": "random_regular", "n": 30, "degree": 3}, {"kind": "binary", "scale": 0.4}
DENSE = {"kind": "complete", "n": 24}, {"kind": "normal", "scale": 0.1}
HEAVY = {"kind": "complete", "n": 24}, {"kind": "student_t", "scale": 0.07}


def simulate(ensemble, n_samples, instance=0):
    truth = random_model(*ensemble, {"kind": "normal", "scale": 0.2}, 7, instance)
    return truth, Samples(dci.sample(truth, n_samples, seed=instance, thin=20))


def error(estimate, truth):
    gap = estimate.model.couplings - truth.couplings
    return np.linalg.norm(gap) / np.linalg.norm(truth.couplings)


def coins(random, n_samples, chances):
    up = random.random((n_samples, len(chances))) < chances
    return Samples(np.where(up, 1, -1).astype(np.int8))


@pytest.mark.parametrize(("ensemble", "bound"), [(SPARSE, 0.35), (DENSE, 1.0), (HEAVY, 1.0)])
def test_beats_the_best_method_of_the_paper(ensemble, bound):
    truth, samples = simulate(ensemble, 2000)
    best = min(error(infer(name, samples), truth) for name in ("ip", "mf", "sm", "dc", "pl"))
    estimate = auto(samples)
    assert estimate.details["chosen"] == "pl-bayes"
    assert estimate.details["converged"]
    assert error(estimate, truth) < bound * best


@pytest.mark.parametrize(("ensemble", "bound"), [(SPARSE, 0.45), (DENSE, 1.05)])
def test_moments_alone_beat_density_consistency(ensemble, bound):
    truth, samples = simulate(ensemble, 2000)
    moments = empirical_moments(samples)
    assert error(auto(moments), truth) < bound * error(infer("dc", moments), truth)


def test_supports_the_edges_of_a_clear_graph_and_as_few_others_as_allowed():
    truth, samples = simulate(SPARSE, 2000)
    edges, found = truth.couplings != 0, auto(samples).uncertainty
    assert found.supported[edges].all()
    assert np.mean(~edges[found.supported]) <= 0.05
    assert found.absent[~edges].mean() > 0.8
    assert not found.absent[edges].any()
    assert np.array_equal(auto(samples, fdr=1e-3).uncertainty.supported, edges)


@pytest.mark.parametrize("ensemble", [SPARSE, HEAVY])
def test_intervals_cover_the_true_edges_and_fields(ensemble):
    edges, fields = [], []
    for instance in range(4):
        truth, samples = simulate(ensemble, 500, instance)
        estimate = auto(samples)
        errors, linked = estimate.uncertainty, truth.couplings != 0
        gaps = (estimate.model.couplings - truth.couplings)[linked]
        edges += list(gaps / errors.coupling_errors[linked])
        fields += list((estimate.model.fields - truth.fields) / errors.field_errors)
    for scores in edges, fields:
        assert np.mean(np.abs(scores) < 1.96) > 0.9
        assert np.std(scores) > 0.3


@pytest.mark.parametrize("chances", [(0.3, 0.7), (0.005, 0.05)])
@pytest.mark.parametrize("n_samples", [100, 2000])
def test_independent_spins_get_no_couplings(chances, n_samples):
    random = np.random.default_rng(0)
    fits = [auto(coins(random, n_samples, random.uniform(*chances, 25))) for _ in range(40)]
    assert sum(fit.model.couplings.any() for fit in fits) <= 4


def test_one_edge_among_independent_spins_is_found():
    random = np.random.default_rng(1)
    samples = coins(random, 1000, np.full(30, 0.5))
    samples.spins[:200, 1] = samples.spins[:200, 0]
    assert np.argwhere(auto(samples).uncertainty.supported).tolist() == [[0, 1], [1, 0]]


def test_rare_events_are_put_down_to_the_fields():
    random = np.random.default_rng(2)
    samples = coins(random, 200, np.full(40, 0.015))
    samples.spins[:20, :2] = 1
    model = auto(samples).model
    assert np.median(model.fields) < -1.5
    assert model.couplings[0, 1] > 0.7


@pytest.mark.parametrize("n_spins", [8, 24])
@pytest.mark.parametrize("reduce", [lambda samples: samples, empirical_moments])
def test_commutes_with_permutations_and_flips(n_spins, reduce):
    random = np.random.default_rng(3)
    spins = dci.sample(oracles.model_on(nx.cycle_graph(n_spins)), 800, seed=1, thin=20)
    order, signs = random.permutation(n_spins), random.choice(np.int8([-1, 1]), n_spins)
    plain = auto(reduce(Samples(spins))).model
    moved = auto(reduce(Samples(spins[:, order] * signs))).model
    expected = plain.couplings[np.ix_(order, order)] * np.outer(signs, signs)
    np.testing.assert_allclose(moved.couplings, expected, atol=1e-4)
    np.testing.assert_allclose(moved.fields, plain.fields[order] * signs, atol=5e-4)


def test_is_deterministic_and_weights_are_counts():
    _, samples = simulate(SPARSE, 300)
    weights = np.random.default_rng(4).integers(0, 4, 300)
    weighted = Samples(samples.spins, weights.astype(float))
    first, repeated = auto(weighted), auto(Samples(samples.spins.repeat(weights, axis=0)))
    assert np.array_equal(first.model.couplings, auto(weighted).model.couplings)
    np.testing.assert_allclose(first.model.couplings, repeated.model.couplings, atol=1e-4)


@pytest.mark.parametrize(("most_enumerated", "chosen"), [(20, "ml-bayes"), (0, "pl-bayes")])
def test_a_histogram_of_huge_counts_gives_the_model(most_enumerated, chosen, monkeypatch):
    monkeypatch.setattr(from_samples, "MAX_LISTED_SPINS", most_enumerated)
    truth = oracles.model_on(nx.wheel_graph(8))
    states, chances = oracles.distribution(truth)
    estimate = auto(Samples(states.astype(np.int8), 1e10 * chances))
    assert estimate.details["chosen"] == chosen
    np.testing.assert_allclose(estimate.model.couplings, truth.couplings, atol=1e-4)
    np.testing.assert_allclose(estimate.model.fields, truth.fields, atol=1e-4)


def test_samples_stuck_in_one_state_are_left_to_the_pseudolikelihood():
    truth = dci.Ising(0.2 * (1 - np.eye(12)), np.zeros(12))
    spins = oracles.independent_samples(truth, 40_000)
    estimate = auto(Samples(spins[spins.sum(axis=1) > 0]))
    assert estimate.details["chosen"] == "pl-bayes"
    assert error(estimate, truth) < 0.3


def test_exact_moments_of_few_spins_give_the_model():
    truth = oracles.model_on(nx.complete_graph(7))
    estimate = auto(oracles.brute_moments(truth))
    assert estimate.details["chosen"] == "ml"
    np.testing.assert_allclose(estimate.model.couplings, truth.couplings, atol=1e-8)


def test_exact_moments_of_a_long_chain_give_the_model():
    distances = np.abs(np.subtract.outer(*2 * [np.arange(40)]))
    estimate = auto(dci.Moments(np.zeros(40), np.tanh(0.6) ** distances))
    np.testing.assert_allclose(estimate.model.couplings, 0.6 * (distances == 1), atol=1e-7)


def test_counted_moments_with_no_sample_size_get_one_and_a_word():
    moments = empirical_moments(coins(np.random.default_rng(5), 2000, np.full(30, 0.02)))
    estimate = auto(dci.Moments(moments.magnetizations, moments.covariance))
    assert "taken to be 2,000" in estimate.caveats[0].text
    assert estimate.uncertainty is None


@pytest.mark.parametrize("shape", [(1, 1), (50, 1), (1, 5), (2, 2), (50, 2), (8, 12), (12, 40)])
@pytest.mark.parametrize("weight", [1, 1e7])
@pytest.mark.parametrize("reduce", [lambda samples: samples, empirical_moments])
def test_constant_and_copied_columns_stay_finite(shape, weight, reduce):
    spins = coins(np.random.default_rng(6), shape[0], np.full(shape[1], 0.4)).spins
    spins[:, -1] = spins[:, 0]
    spins[:, 2:4] = 1
    estimate = auto(reduce(Samples(spins, np.full(shape[0], float(weight)))))
    assert np.abs(estimate.model.couplings).max() < 50
    assert np.isfinite(estimate.uncertainty.coupling_errors).all()
    assert (estimate.uncertainty.field_errors > 0).all()
    assert json.loads(json.dumps(estimate.details))["reason"]


def test_a_coupling_that_only_the_prior_bounds_is_named():
    spins = coins(np.random.default_rng(7), 300, np.full(5, 0.5)).spins
    spins[:, 3] = spins[:, 1]
    assert [caveat.pairs for caveat in auto(Samples(spins)).caveats] == [[(1, 3)]]


def test_the_supreme_court_is_matched_within_its_noise(public_data):
    lines = public_data("US_SupremeCourt_n9_N895.txt").read_text().split()
    samples = Samples(np.int8([[2 * int(vote) - 1 for vote in line] for line in lines]))
    fitted, seen = oracles.brute_moments(auto(samples).model), empirical_moments(samples)
    noise = len(lines) ** -0.5
    np.testing.assert_allclose(fitted.magnetizations, seen.magnetizations, atol=noise)
    np.testing.assert_allclose(fitted.covariance, seen.covariance, atol=noise)


def test_samples_too_wide_for_the_memory_are_refused_with_a_width_that_fits(monkeypatch):
    spins = simulate(SPARSE, 500)[1].spins
    monkeypatch.setattr(memory, "memory_limit", lambda: 200_000)
    with pytest.raises(dci.InputError, match=r"30 variables needs .* at most 24 of them"):
        dci.fit(spins)
    assert dci.fit(spins, columns="s1:s24").supported.any()
