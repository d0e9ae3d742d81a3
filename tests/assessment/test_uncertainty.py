from functools import partial

import networkx as nx
import numpy as np
import oracles
import pytest

import dcinverse as dci
from dcinverse.assessment.uncertainty import find_uncertainty
from dcinverse.base.model import Estimate, Samples
from dcinverse.inference.dispatch import infer
from dcinverse.statistics.empirical import empirical_moments

RING = nx.to_numpy_array(nx.cycle_graph(6))
TRUTH = dci.Ising(0.35 * RING, np.linspace(-0.4, 0.2, 6))
PAIRS = np.triu_indices(6, 1)
SPINS = oracles.independent_samples(TRUTH, 3000)


def errors_of(method, data, ordered=False, **options):
    refit = partial(infer, method, **options)
    return find_uncertainty(method, refit(data), data, refit, ordered=ordered, fdr=0.05)


def flat(couplings, fields):
    return np.r_[couplings[PAIRS], fields]


def flat_errors(*arguments, **options):
    found = errors_of(*arguments, **options)
    return flat(found.coupling_errors, found.field_errors)


def true_spread(method, **options):
    """Over fresh data sets of the same size."""
    states, p = oracles.distribution(TRUTH)
    tallies = np.random.default_rng(1).multinomial(len(SPINS), p, 300).astype(float)
    models = [infer(method, Samples(states.astype(np.int8), n), **options).model for n in tallies]
    return np.std([flat(model.couplings, model.fields) for model in models], axis=0)


def assert_ratios_near_one(ratios, each, mean):
    np.testing.assert_allclose(ratios, 1, atol=each)
    assert ratios.mean() == pytest.approx(1, abs=mean)


@pytest.mark.parametrize(
    ("method", "data", "basis"),
    [
        ("pl", Samples(SPINS), "sandwich"),
        ("dc", Samples(SPINS), "200 resamplings"),
        ("dc", empirical_moments(Samples(SPINS)), "simulated sets of 3,000"),
    ],
)
def test_errors_are_the_spread_over_fresh_data(method, data, basis):
    assert_ratios_near_one(flat_errors(method, data) / true_spread(method), each=0.2, mean=0.05)
    found = errors_of(method, data)
    assert basis in found.basis
    np.testing.assert_array_equal(found.probabilities > 0.99, RING > 0)
    assert found.supported[RING > 0].all()
    np.testing.assert_array_equal(found.coupling_errors, found.coupling_errors.T)
    np.testing.assert_array_equal(flat_errors(method, data), flat_errors(method, data))


def test_sandwich_of_two_spins_is_the_error_of_a_log_odds_ratio():
    counts = np.array([500.0, 30.0, 120.0, 60.0])
    samples = Samples(np.int8([[1, 1], [1, -1], [-1, 1], [-1, -1]]), counts)
    found = errors_of("pl", samples)
    assert found.coupling_errors[0, 1] == pytest.approx(np.sqrt((1 / counts).sum()) / 4, rel=1e-3)


def test_sandwich_on_a_given_graph():
    errors = flat_errors("pl", Samples(SPINS), graph=RING > 0)
    spread = true_spread("pl", graph=RING > 0)
    assert not errors[spread == 0].any()
    assert_ratios_near_one(errors[spread > 0] / spread[spread > 0], each=0.2, mean=0.05)


def test_sandwich_in_groups_agrees_with_the_fisher_matrix():
    model = oracles.model_on(nx.cycle_graph(14), coupling=0.2, field=0.1)
    samples = Samples(oracles.independent_samples(model, 10_000))
    pl, ml = (errors_of(method, samples).coupling_errors for method in ("pl", "ml"))
    assert_ratios_near_one(pl[ml > 0] / ml[ml > 0], each=0.08, mean=0.02)


@pytest.mark.parametrize("graph", [None, RING > 0])
def test_errors_from_the_curvature_alone_are_the_spread_too(graph, monkeypatch):
    monkeypatch.setattr("dcinverse.assessment.uncertainty.MOST_SPINS_FOR_SANDWICH", 5)
    options = {"penalty": "l2", "strength": 1e-4, "graph": graph}
    assert "curvature" in errors_of("pl", Samples(SPINS), **options).basis
    errors, spread = flat_errors("pl", Samples(SPINS), **options), true_spread("pl", **options)
    assert not errors[spread == 0].any()
    assert_ratios_near_one(errors[spread > 0] / spread[spread > 0], each=0.25, mean=0.08)


@pytest.mark.parametrize("penalty", ["l1", "l2"])
def test_penalised_fits_support_the_true_edges(penalty):
    found = errors_of("pl", Samples(SPINS), penalty=penalty)
    np.testing.assert_array_equal(found.supported, RING > 0)


@pytest.mark.parametrize("method", ["pl", "dc"])
def test_weights_are_counts(method):
    heavy = flat_errors(method, Samples(SPINS, np.full(len(SPINS), 1e4)))
    assert_ratios_near_one(100 * heavy / flat_errors(method, Samples(SPINS)), each=0.25, mean=0.05)


@pytest.mark.parametrize("method", ["pl", "dc", "ml"])
def test_rows_repeated_in_time_add_no_certainty(method):
    plain, repeated = flat_errors(method, Samples(SPINS)), Samples(SPINS.repeat(9, axis=0))
    assert_ratios_near_one(flat_errors(method, repeated, True) / plain, each=0.25, mean=0.07)
    assert_ratios_near_one(3 * flat_errors(method, repeated) / plain, each=0.25, mean=0.07)
    assert "blocks of" in errors_of(method, repeated, True).basis


def test_order_changes_nothing_for_independent_rows():
    samples = Samples(SPINS)
    np.testing.assert_array_equal(flat_errors("pl", samples, True), flat_errors("pl", samples))


def test_a_recording_too_short_for_its_correlations_says_so():
    assert "too few" in errors_of("pl", Samples(SPINS[:12].repeat(50, axis=0)), True).basis


@pytest.mark.parametrize("method", ["pl", "dc", "mf"])
def test_rare_independent_spins_support_no_edge(method):
    """Most pairs never occur together, which no resampling of these rows could change."""
    spins = np.where(np.random.default_rng(0).random((400, 12)) < 0.015, 1, -1).astype(np.int8)
    assert not errors_of(method, Samples(spins)).supported.any()


def test_exact_moments_have_no_errors():
    assert errors_of("dc", oracles.brute_moments(TRUTH)) is None


def test_dc_stands_in_for_a_model_that_is_unlike_the_moments():
    moments, wild = empirical_moments(Samples(SPINS)), Estimate(dci.Ising(9 * RING, np.ones(6)))
    found = find_uncertainty("dc", wild, moments, partial(infer, "dc"), ordered=False, fdr=0.05)
    np.testing.assert_allclose(found.coupling_errors, errors_of("dc", moments).coupling_errors)


def test_too_large_to_refit_gives_none_without_trying():
    huge = Samples(np.broadcast_to(np.int8(1), (10**7, 200)))
    estimate = Estimate(dci.Ising(np.zeros((200, 200)), np.zeros(200)))
    assert find_uncertainty("dc", estimate, huge, pytest.fail, ordered=False, fdr=0.05) is None


@pytest.mark.parametrize(("failures", "words"), [(50, "50 had no solution"), (100, None)])
def test_replicates_with_no_solution_are_counted(failures, words):
    calls = iter(range(1000))

    def refit(data):
        if next(calls) < failures:
            raise dci.NoPhysicalSolution("no root.")
        return infer("dc", data)

    found = find_uncertainty("dc", Estimate(TRUTH), Samples(SPINS), refit, ordered=False, fdr=0.05)
    assert words in found.basis if words else found is None


@pytest.mark.parametrize("method", ["pl", "dc"])
@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize(
    "spins",
    [SPINS[:, :1], SPINS[:1], SPINS[:4], np.c_[SPINS[:, :2], SPINS[:, 0], np.ones(3000, np.int8)]],
    ids=["one spin", "one sample", "few samples", "duplicate and constant"],
)
def test_errors_stay_finite_on_awkward_data(spins, method, ordered):
    found = errors_of(method, Samples(spins.repeat(1 + 4 * ordered, axis=0)), ordered)
    assert np.isfinite(found.coupling_errors).all()
    assert np.isfinite(found.field_errors).all()
    assert (found.field_errors > 0).all()
    assert not found.supported[-1].any()
