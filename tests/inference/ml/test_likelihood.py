import itertools
import subprocess
import sys

import networkx as nx
import numpy as np
import oracles
import pytest

import dcinverse as dci
from dcinverse.base.model import Samples
from dcinverse.inference.dispatch import infer
from dcinverse.statistics.empirical import empirical_moments


def assert_same_model(found, expected, atol):
    np.testing.assert_allclose(found.couplings, expected.couplings, rtol=0, atol=atol)
    np.testing.assert_allclose(found.fields, expected.fields, rtol=0, atol=atol)


def correlations(moments):
    m = moments.magnetizations
    return moments.covariance + np.outer(m, m)


@pytest.mark.parametrize("n", [1, 2, 3, 6, 11])
def test_recovers_the_model_from_exact_moments(n):
    model = oracles.model_on(nx.complete_graph(n), n)
    estimate = infer("ml", oracles.brute_moments(model))
    assert_same_model(estimate.model, model, 1e-10)
    assert estimate.details["converged"]
    assert estimate.caveats == ()
    assert estimate.uncertainty is None


def test_recovers_twenty_spins_at_low_temperature():
    couplings = oracles.model_on(nx.gnp_random_graph(20, 0.15, 1), coupling=1.5).couplings
    model = dci.Ising(np.abs(couplings), np.full(20, 1.5))
    moments = dci.exact_moments(model)
    assert moments.covariance.diagonal().min() < 1e-4
    assert_same_model(infer("ml", moments).model, model, 1e-8)


def test_reproduces_the_supreme_court_parameters(public_data):
    lines = public_data("US_SupremeCourt_n9_N895.txt").read_text().split()
    spins = 2 * np.array([list(line) for line in lines], np.int8) - 1
    model = infer("ml", Samples(spins)).model
    couplings = np.loadtxt(public_data("Jij_ussc_unsorted.txt"))
    np.testing.assert_allclose(model.couplings[np.triu_indices(9, 1)], couplings, atol=1e-3)
    fields = np.loadtxt(public_data("hi_ussc_unsorted.txt"))
    np.testing.assert_allclose(model.fields, fields, atol=1e-3)


def test_ordinary_data_are_matched_exactly_and_weights_count_as_rows():
    spins = oracles.independent_samples(oracles.model_on(nx.cycle_graph(6)), 400)
    estimate = infer("ml", Samples(spins))
    fitted = oracles.brute_moments(estimate.model)
    np.testing.assert_allclose(fitted.magnetizations, spins.mean(axis=0), atol=1e-12)
    np.testing.assert_allclose(fitted.covariance, np.cov(spins.T, bias=True), atol=1e-12)
    rows, counts = np.unique(spins, axis=0, return_counts=True)
    assert_same_model(infer("ml", Samples(rows, counts * 1.0)).model, estimate.model, 1e-10)


def test_errors_are_those_of_the_inverse_fisher_matrix():
    spins = oracles.independent_samples(oracles.model_on(nx.cycle_graph(5), field=0.6), 3000)
    estimate = infer("ml", Samples(spins))
    states, p = oracles.distribution(estimate.model)
    i, j = np.triu_indices(5, 1)
    fisher = np.cov(np.hstack([states, states[:, i] * states[:, j]]).T, aweights=p, bias=True)
    errors = np.sqrt(np.linalg.inv(3000 * fisher).diagonal())
    np.testing.assert_allclose(estimate.uncertainty.field_errors, errors[:5], rtol=1e-5)
    np.testing.assert_allclose(estimate.uncertainty.coupling_errors[i, j], errors[5:], rtol=1e-5)
    assert estimate.uncertainty.supported.any()
    assert not estimate.uncertainty.supported[0, 2]


@pytest.mark.parametrize(("first", "second"), [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_a_pair_with_an_empty_cell_is_named_and_it_alone_is_regularised(first, second):
    spins = oracles.independent_samples(oracles.model_on(nx.cycle_graph(5)), 2000)
    spins = spins[(spins[:, 1] != first) | (spins[:, 3] != second)]
    estimate = infer("ml", Samples(spins))
    assert [list(caveat.pairs) for caveat in estimate.caveats] == [[(1, 3)]]
    assert 0.5 < -first * second * estimate.model.couplings[1, 3] < 2.5
    gaps = correlations(oracles.brute_moments(estimate.model)) - spins.T @ (spins / len(spins))
    assert np.argwhere(np.abs(gaps) > 1e-10).tolist() == [[1, 3], [3, 1]]


@pytest.mark.parametrize("n_samples", [600, None])
def test_says_when_there_is_no_maximum_although_every_cell_is_filled(n_samples):
    never_all_equal = [row for row in itertools.product([-1, 1], repeat=3) if abs(sum(row)) == 1]
    spins = np.array(never_all_equal)
    moments = dci.Moments(spins.mean(axis=0), np.cov(spins.T, bias=True), n_samples)
    estimate = infer("ml", moments)
    assert ["no finite maximum" in caveat.text for caveat in estimate.caveats] == [True]
    assert -4 < estimate.model.couplings[0, 1] < -1


def test_moments_that_no_distribution_has_get_a_finite_answer_and_a_caveat():
    estimate = infer("ml", dci.Moments(np.zeros(3), 1.4 * np.eye(3) - 0.4, 1000))
    assert any("no distribution" in caveat.text for caveat in estimate.caveats)


def test_slightly_negative_joint_probabilities_count_as_empty(public_data):
    values = np.loadtxt(public_data("neural-recording.p"))
    rates, joint = values[:37], np.diag(values[:37])
    i, j = np.triu_indices(37, 1)
    joint[i, j] = joint[j, i] = values[37:]
    estimate = infer("ml", dci.Moments(2 * rates - 1, 4 * (joint - np.outer(rates, rates))))
    empty = values[37:] < 1e-8
    assert list(estimate.caveats[0].pairs) == list(zip(i[empty], j[empty], strict=True))
    assert estimate.details["converged"]
    assert np.abs(estimate.model.couplings).max() < 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(1, 1), (2, 3), (5, 9), (300, 4), (1, 25), (10, 25)])
def test_stays_bounded_on_constant_duplicate_and_too_few_samples(shape):
    spins = np.random.default_rng(0).choice([-1, 1], shape).astype(np.int8)
    data = np.column_stack([spins, -spins[:, 0], np.ones(len(spins), np.int8)])
    estimate = infer("ml", Samples(data), effort=0.1)
    assert np.abs(estimate.model.couplings).max() < 5
    assert shape[1] + 1 in estimate.caveats[0].spins


def test_small_fits_load_no_compiler():
    script = (
        "import sys, dcinverse as dci; from dcinverse.inference.dispatch import infer;"
        "infer('ml', dci.Moments([0, 0], [[1, .5], [.5, 1]], 100));"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize("effort", [0, -1, "much", True, float("inf")])
def test_bad_effort_is_refused(effort):
    with pytest.raises(dci.InputError, match="effort must be a positive number"):
        infer("ml", dci.Moments([0.0], [[1.0]]), effort=effort)


def test_too_many_variables_are_refused():
    with pytest.raises(dci.InputError, match="stops at 300 variables"):
        infer("ml", dci.Moments(np.zeros(301), np.eye(301), 100))


@pytest.fixture(scope="module")
def large():
    """Just too large to be enumerated by the method, but not by `exact_moments`."""
    model = oracles.model_on(nx.random_regular_graph(4, 26, 1), coupling=0.3, field=0.5)
    return model, Samples(dci.sample(model, 5000, seed=1, thin=10))


@pytest.mark.parametrize("given", [lambda samples: samples, empirical_moments])
def test_boltzmann_learning_matches_the_data_within_their_sampling_error(large, given):
    true, samples = large
    estimate = infer("ml", given(samples))
    assert estimate.details["converged"]
    assert not estimate.details["exact"]
    fitted, data = dci.exact_moments(estimate.model), empirical_moments(samples)
    upper = np.triu_indices(26, 1)
    found = np.concatenate([fitted.magnetizations, correlations(fitted)[upper]])
    wanted = np.concatenate([data.magnetizations, correlations(data)[upper]])
    misfits = (found - wanted) / np.sqrt((1 - wanted**2) / 5000)
    assert np.sqrt(np.mean(misfits**2)) < 0.7

    gaps = (estimate.model.couplings - true.couplings)[upper]
    assert 0.85 < np.std(gaps / estimate.uncertainty.coupling_errors[upper]) < 1.25


def test_boltzmann_learning_is_deterministic_and_admits_failure(large):
    first, second = (infer("ml", empirical_moments(large[1]), effort=0.01) for _ in range(2))
    assert_same_model(first.model, second.model, 0)
    assert not first.details["converged"]
    assert first.uncertainty is None
    assert "did not converge" in first.caveats[0].text


def test_boltzmann_learning_admits_failure_where_chains_cannot_mix():
    random = np.random.default_rng(0)
    camps = np.where(random.random((4000, 1)) < 0.7, 1, -1)
    spins = (camps * np.where(random.random((4000, 26)) < 0.03, -1, 1)).astype(np.int8)
    assert not infer("ml", Samples(spins), effort=0.2).details["converged"]
