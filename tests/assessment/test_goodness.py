from functools import partial
from itertools import combinations

import networkx as nx
import numpy as np
import oracles
import pytest

import dcinverse as dci
from dcinverse.assessment import goodness
from dcinverse.assessment.goodness import Comparison, goodness_of_fit
from dcinverse.assessment.held_out import run_trials
from dcinverse.assessment.summaries import choose_triplets, summarise
from dcinverse.base.model import Estimate, Samples
from dcinverse.inference.dispatch import infer
from dcinverse.statistics.empirical import empirical_moments

TRUTH = oracles.model_on(nx.wheel_graph(6), seed=2, coupling=0.35, field=0.4)
SPINS = oracles.independent_samples(TRUTH, 1500)
KINDS = ["means", "correlations", "triplets", "active"]


def judged(model, data, ordered=False):
    """With a method that always answers `model`."""
    return assessed(lambda _: Estimate(model), data, ordered)


def assessed(refit, data, ordered):
    trials = run_trials(data, refit, ordered=ordered) if isinstance(data, Samples) else []
    return goodness_of_fit(refit(data), data, lambda: trials, ordered=ordered)


def plain_statistics(states, p):
    n, centred = states.shape[1], states - p @ states
    pairs, triplets = (
        [p @ centred[:, spins].prod(axis=1) for spins in combinations(range(n), order)]
        for order in (2, 3)
    )
    active = [p[(states > 0).sum(axis=1) == k].sum() for k in range(n + 1)]
    return dict(zip(KINDS, [p @ states, pairs, triplets, active], strict=True))


def test_errors_are_in_units_of_noise():
    comparison = Comparison(np.array([1.0, 1.0]), np.array([2.0, -13.0]), np.array([1.0, 2.0]))
    assert (comparison.rms_error, comparison.worst_error) == (5, 7)


def test_statistics_agree_with_brute_force():
    weights = np.random.default_rng(0).random(len(SPINS))
    found = judged(TRUTH, Samples(SPINS, weights)).comparisons
    of_model = plain_statistics(*oracles.distribution(TRUTH))
    of_data = plain_statistics(SPINS, weights / weights.sum())
    assert list(found) == KINDS
    for kind in KINDS:
        np.testing.assert_allclose(found[kind].model, of_model[kind], atol=1e-12)
        np.testing.assert_allclose(found[kind].data, of_data[kind], atol=1e-12)


def test_noise_is_the_spread_over_fresh_data():
    states, p = oracles.distribution(TRUTH)
    tallies = np.random.default_rng(0).multinomial(10_000, p, 1500)
    fresh = [plain_statistics(states, tally / 10_000) for tally in tallies]
    found = judged(TRUTH, Samples(states.astype(np.int8), 10_000 * p)).comparisons
    for kind in KINDS:
        spread = np.std([statistics[kind] for statistics in fresh], axis=0)
        np.testing.assert_allclose(found[kind].noise, spread, rtol=0.07)


def test_entropy_and_log_z():
    states, p = oracles.distribution(TRUTH)
    log_weight = states[0] @ TRUTH.couplings @ states[0] / 2 + states[0] @ TRUTH.fields
    found = judged(TRUTH, Samples(SPINS))
    assert found.entropy_bits == pytest.approx(-p @ np.log2(p))
    assert found.log_z == pytest.approx(log_weight - np.log(p[0]))


def test_supreme_court_entropy(public_data):
    fit = dci.fit(public_data("US_SupremeCourt_n9_N895.txt"), method="ml")
    assert fit.goodness.entropy_bits == pytest.approx(4.7298, abs=1e-4)
    assert fit.goodness.comparisons["correlations"].worst_error < 1e-3


def test_triplets_expose_what_a_pairwise_model_misses():
    spins = np.random.default_rng(0).choice(np.int8([-1, 1]), (2000, 4))
    spins[:, 2] = spins[:, 0] * spins[:, 1]
    found = judged(dci.Ising(np.zeros((4, 4)), np.zeros(4)), Samples(spins)).comparisons
    assert found["correlations"].worst_error < 4
    assert found["triplets"].worst_error > 30


def test_held_out_score_is_the_mean_log_conditional():
    found = judged(TRUTH, Samples(SPINS))
    conditionals = (1 + SPINS * np.tanh(SPINS @ TRUTH.couplings + TRUTH.fields)) / 2
    assert found.held_out_pseudolikelihood == pytest.approx(np.log(conditionals).mean(), abs=1e-6)
    alone = np.log((1 + SPINS * SPINS.mean(axis=0)) / 2).mean()
    assert alone - 0.003 < found.independent_pseudolikelihood < alone


@pytest.mark.parametrize(("n_spins", "ordered"), [(12, False), (18, False), (12, True)])
def test_overfitting_shows_in_the_held_out_score(n_spins, ordered):
    noise = np.random.default_rng(0).choice(np.int8([-1, 1]), (100, n_spins))
    data, refit = Samples(noise.repeat(8 if ordered else 1, axis=0)), partial(infer, "pl")
    found = assessed(refit, data, ordered)
    assert found.held_out_pseudolikelihood < found.independent_pseudolikelihood - 0.03


@pytest.mark.parametrize(("field", "rows"), [(0.0, 20_000), (2.0, 48_000)])
def test_a_refit_to_long_data_takes_only_the_rows_that_their_rarest_spin_needs(field, rows):
    model, seen = dci.Ising(np.array([[0, 0.3], [0.3, 0]]), np.array([field, 0])), []
    data = Samples(oracles.independent_samples(model, 60_000))
    found = assessed(lambda part: seen.append(part.n_samples) or infer("pl", part), data, False)
    assert seen[0] == pytest.approx(rows, rel=0.01)
    assert ("rows of the rest" in found.basis) == (rows < 48_000)
    truth = judged(model, data).held_out_pseudolikelihood
    assert found.held_out_pseudolikelihood == pytest.approx(truth, abs=5e-4)


def test_counting_bits_gives_what_weights_give():
    spins, triplets = np.tile(SPINS, (3, 1))[:4321], choose_triplets(6)
    counted, weighted = (summarise(Samples(spins, w), triplets) for w in (None, np.full(4321, 2.0)))
    np.testing.assert_allclose(counted.triple_products, weighted.triple_products, atol=1e-12)
    np.testing.assert_allclose(counted.active, weighted.active, atol=1e-12)


def test_a_refit_with_no_solution_leaves_the_rest():
    def refit(_):
        raise dci.NoPhysicalSolution("no root.")

    trials = run_trials(Samples(SPINS), refit, ordered=False)
    found = goodness_of_fit(Estimate(TRUTH), Samples(SPINS), lambda: trials, ordered=False)
    assert found.held_out_pseudolikelihood is None
    assert list(found.comparisons) == KINDS


def test_rows_repeated_in_time_leave_the_noise_as_it_was():
    plain = judged(TRUTH, Samples(SPINS)).comparisons
    repeated = judged(TRUTH, Samples(SPINS.repeat(9, axis=0)), ordered=True).comparisons
    for kind in KINDS:
        np.testing.assert_allclose(repeated[kind].noise, plain[kind].noise, rtol=0.2)


def test_the_samplers_own_noise_is_counted():
    """The data here are far more precise than the sampler, so its noise is all there is."""
    model = oracles.model_on(nx.cycle_graph(14), coupling=0.3)
    states, p = oracles.distribution(model)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(goodness, "MAX_LISTED_SPINS", 0)
        patch.setattr(goodness, "_SAMPLING_WORK", 1e8)
        found = judged(model, Samples(states.astype(np.int8), 1e9 * p))
    assert "Gibbs samples" in found.basis
    assert "did not mix" not in found.basis
    for kind in ("correlations", "triplets"):
        assert found.comparisons[kind].rms_error == pytest.approx(1, abs=0.2)


def test_a_large_model_is_told_from_a_slightly_wrong_one():
    model = oracles.model_on(nx.cycle_graph(40))
    data = Samples(dci.sample(model, 5000, seed=5, thin=20))
    right, wrong = judged(model, data), judged(dci.Ising(1.2 * model.couplings, model.fields), data)
    assert right.entropy_bits is None
    assert right.comparisons["correlations"].worst_error < 4.5
    assert wrong.comparisons["correlations"].worst_error > 6


def test_chains_that_stay_in_the_phase_of_the_data_are_reported():
    ferromagnet = dci.Ising(0.2 * (1 - np.eye(30)), np.zeros(30))
    assert "did not mix" in judged(ferromagnet, Samples(-np.ones((50, 30), np.int8))).basis


@pytest.mark.parametrize("n_spins", [25, 31, 2000])
def test_many_triplets_are_cut_to_distinct_ones(n_spins):
    triplets = choose_triplets(n_spins)
    assert np.unique(triplets, axis=1).shape == (3, 1000)
    assert (np.diff(triplets, axis=0) > 0).all()


def test_moments_give_means_and_correlations_only():
    found = judged(TRUTH, empirical_moments(Samples(SPINS)))
    assert list(found.comparisons) == KINDS[:2]
    assert found.held_out_pseudolikelihood is None
    exact = judged(TRUTH, oracles.brute_moments(TRUTH))
    assert exact.comparisons["correlations"].worst_error < 1e-9
    assert "no sample size" in exact.basis


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize(
    "spins",
    [
        SPINS[:, :1],
        SPINS[:, :2],
        SPINS[:1],
        np.c_[SPINS[:, :2], SPINS[:, 0], np.ones(1500, np.int8)],
    ],
    ids=["one spin", "two spins", "one sample", "duplicate and constant"],
)
def test_stays_finite_on_awkward_data(spins, ordered):
    data, refit = Samples(spins), partial(infer, "pl")
    found = assessed(refit, data, ordered)
    assert all(np.isfinite(comparison.worst_error) for comparison in found.comparisons.values())
    assert len(found.comparisons) == 1 + min(spins.shape[1], 3)
