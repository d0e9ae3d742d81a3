import json

import networkx as nx
import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from sklearn.linear_model import LogisticRegression

import dcinverse as dci
from dcinverse.base.model import Samples
from dcinverse.base.threads import keeping_to
from dcinverse.inference.pl import conditionals, newton, regressions
from dcinverse.inference.pl.conditionals import Patterns, distinct_rows
from dcinverse.inference.pl.pseudolikelihood import pseudolikelihood
from dcinverse.inference.pl.regressions import regress

TRUTH = oracles.model_on(nx.cycle_graph(8), seed=3)
SPINS = oracles.independent_samples(TRUTH, 2000)
SAMPLES = Samples(SPINS)
OPTIONS = [{}, {"penalty": "l1", "strength": 0.02}, {"penalty": "l2", "strength": 0.05}]


def by_scikit_learn(spins, graph=None, **settings):
    n = spins.shape[1]
    couplings, fields = np.zeros((n, n)), np.zeros(n)
    for i in range(n):
        others = np.arange(n) != i if graph is None else graph[i]
        peer = LogisticRegression(tol=1e-10, max_iter=10_000, **settings)
        peer.fit(spins[:, others].astype(float), spins[:, i])
        couplings[i, others], fields[i] = peer.coef_[0] / 2, peer.intercept_[0] / 2
    if settings["C"] < np.inf:
        fields += (couplings - couplings.T) / 2 @ spins.mean(axis=0)
    return dci.Ising((couplings + couplings.T) / 2, fields)


def assert_same(model, other, atol):
    np.testing.assert_allclose(model.couplings, other.couplings, rtol=0, atol=atol)
    np.testing.assert_allclose(model.fields, other.fields, rtol=0, atol=atol)


@pytest.mark.parametrize(("tolerance", "atol"), [(1e-4, 1e-4), (1e-10, 1e-7)])
@pytest.mark.parametrize(
    ("options", "settings"),
    [
        (OPTIONS[0], {"C": np.inf, "solver": "newton-cholesky"}),
        (OPTIONS[1], {"C": 2 / (0.02 * 2000), "l1_ratio": 1, "solver": "saga", "random_state": 0}),
        (OPTIONS[2], {"C": 2 / (0.05 * 2000), "solver": "newton-cholesky"}),
    ],
)
def test_agrees_with_scikit_learn(options, settings, tolerance, atol):
    estimate = pseudolikelihood(SAMPLES, tolerance=tolerance, **options)
    assert_same(estimate.model, by_scikit_learn(SPINS, **settings), atol)
    assert estimate.details["converged"]
    assert not estimate.caveats


def test_agrees_with_scikit_learn_when_hessians_are_sketched():
    spins = oracles.independent_samples(oracles.model_on(nx.cycle_graph(15), coupling=0.3), 20_000)
    assert len(Patterns.of(Samples(spins))) > 3 * 64 * 16
    peer = by_scikit_learn(spins, C=np.inf, solver="newton-cholesky")
    assert_same(pseudolikelihood(Samples(spins)).model, peer, 1e-3)


def test_a_given_graph_holds_the_other_couplings_at_zero():
    graph = TRUTH.couplings != 0
    model = pseudolikelihood(SAMPLES, graph=graph).model
    assert_same(model, by_scikit_learn(SPINS, graph, C=np.inf, solver="newton-cholesky"), 1e-4)
    assert not model.couplings[~graph].any()


def test_recovers_a_model_from_its_exact_distribution():
    states, p = oracles.distribution(TRUTH)
    estimate = pseudolikelihood(Samples(states.astype(np.int8), 1e8 * p), tolerance=1e-10)
    assert_same(estimate.model, TRUTH, 1e-8)


def test_l1_reproduces_the_published_rple_fit(public_data):
    table = np.loadtxt(public_data("mvt_samples.csv"), delimiter=",")
    reference = np.loadtxt(public_data("mvt_RPLE_learned.csv"), delimiter=",")
    samples = Samples(table[:, 1:].astype(np.int8), table[:, 0])
    strength = 0.2 * np.sqrt(np.log(81 / 0.05) / samples.n_samples)
    model = pseudolikelihood(samples, penalty="l1", strength=strength, tolerance=1e-8).model
    found = model.couplings + np.diag(model.fields)
    np.testing.assert_allclose(found, (reference + reference.T) / 2, rtol=0, atol=2e-4)


@pytest.mark.parametrize("options", [*OPTIONS, {"penalty": "l1", "strength": "ebic"}])
def test_a_weight_counts_as_repeated_rows(options):
    weights = np.random.default_rng(0).integers(4, size=len(SPINS))
    weighted = pseudolikelihood(Samples(SPINS, weights.astype(float)), **options)
    repeated = pseudolikelihood(Samples(SPINS.repeat(weights, axis=0)), **options)
    assert_same(weighted.model, repeated.model, 1e-9)


@given(st.permutations(range(8)), st.lists(st.sampled_from([-1, 1]), min_size=8, max_size=8))
def test_commutes_with_permutations_and_flips(order, signs):
    moved = Samples((SPINS[:, order] * signs).astype(np.int8))
    for options in OPTIONS:
        model = pseudolikelihood(SAMPLES, **options).model
        couplings = model.couplings[np.ix_(order, order)] * np.outer(signs, signs)
        expected = dci.Ising(couplings, model.fields[order] * signs)
        assert_same(pseudolikelihood(moved, **options).model, expected, 1e-4)


def test_batches_of_spins_give_the_same_answer(monkeypatch):
    whole = pseudolikelihood(SAMPLES).model
    monkeypatch.setattr(newton, "_BATCH_VALUES", 200)
    assert_same(pseudolikelihood(SAMPLES).model, whole, 1e-5)


def test_rows_wider_than_a_word_are_merged_only_when_equal():
    kinds = np.ones((131, 130), np.int8) - 2 * np.eye(131, 130, dtype=np.int8)
    spins = np.random.default_rng(0).permutation(kinds.repeat(np.arange(1, 132), axis=0))
    rows, counts = distinct_rows(Samples(spins))
    np.testing.assert_array_equal(spins[rows[counts.argsort()]], kinds)


def is_separable(spins, i):
    """By linear programming: can some rows be made surer without making any less sure?"""
    signed = np.c_[np.delete(spins, i, axis=1), np.ones(len(spins))] * spins[:, [i]]
    best = linprog(-signed.sum(axis=0), -signed, np.zeros(len(signed)), bounds=(-1, 1))
    return best.fun < -1e-6


@pytest.mark.parametrize(("coupling", "n_samples"), [(0.3, 40), (0.8, 150), (1.5, 5000)])
def test_finds_the_separable_spins(coupling, n_samples):
    model = oracles.model_on(nx.random_regular_graph(4, 12, seed=1), coupling=coupling, field=0.5)
    spins = oracles.independent_samples(model, n_samples)
    expected = [is_separable(np.unique(spins, axis=0), i) for i in range(12)]
    assert 0 < sum(expected) < 12
    solution = regress(Patterns.of(Samples(spins)))
    assert solution.separable.tolist() == expected
    assert (solution.converged != solution.separable).all()


def test_separable_data_stop_with_a_caveat_that_a_penalty_lifts():
    spins = Samples(SPINS[(SPINS[:, 1] < 0) | (SPINS[:, 5] < 0)])
    estimate = pseudolikelihood(spins)
    assert estimate.details["converged"] is False
    assert [caveat.spins for caveat in estimate.caveats] == [[1, 5]]
    assert "infinite" in estimate.caveats[0].text
    assert -5 < estimate.model.couplings[1, 5] < -1
    assert pseudolikelihood(spins, penalty="l2", strength=0.001).details["converged"]


def test_a_start_far_out_is_not_taken_for_convergence():
    patterns = Patterns.of(Samples(np.c_[SPINS[:, :3], SPINS[:, 0]]))
    start = np.zeros((4, 5))
    start[0, 3] = start[3, 0] = 15
    assert regress(patterns, start=start).separable.tolist() == [True, False, False, True]


def rare_and_alike(n_samples, n_spins):
    """Rare spins with a hidden common cause, a duplicate and a near one."""
    random = np.random.default_rng(0)
    rates = random.gamma(0.7, size=(n_samples, 1)) * np.geomspace(0.02, 0.3, n_spins)
    spins = np.where(random.random(rates.shape) < rates, 1, -1).astype(np.int8)
    spins[:, -1], spins[2:, -3] = spins[:, -2], spins[2:, -4]
    return spins


@pytest.mark.parametrize(("lasso", "ridge"), [(2.0, 0.0), (0.3, 0.0), (0.0, 1.0)])
def test_meets_the_conditions_of_an_optimum_with_more_spins_than_samples(lasso, ridge):
    spins, penalised = rare_and_alike(120, 140), np.r_[np.ones(140), 0]
    patterns = Patterns.of(Samples(spins))
    solution = regress(patterns, lasso=lasso * penalised, ridge=ridge * penalised)
    assert solution.converged[np.ptp(spins, axis=0) > 0].all()
    at, design = solution.parameters, np.c_[spins, np.ones(120)]
    pulls = (spins - np.tanh(design @ at.T)).T @ design - ridge * penalised * at
    np.fill_diagonal(pulls, 0)
    slack = np.where(
        at == 0, np.abs(pulls) - lasso, np.abs(pulls - lasso * penalised * np.sign(at))
    )
    assert slack.max() < 2e-4 * 120
    assert (np.count_nonzero(at) < at.size / 2) == bool(lasso)


def test_among_many_spins_newton_gets_only_the_doubtful_ones(monkeypatch):
    spins = np.random.default_rng(0).choice(np.int8([-1, 1]), (6000, 70), p=[0.6, 0.4])
    spins[:, 1] = np.minimum(spins[:, 1], -spins[:, 0])
    spins[:, 2] = np.sign(spins[:, 3:6].sum(axis=1))
    spins[:, 7] = np.where(spins[:, 8] == spins[:, 9], spins[:, 8], spins[:, 7])
    spins[:, 10] = np.where(np.arange(6000) < 3, -spins[:, 11], spins[:, 11])
    patterns, asked = Patterns.of(Samples(spins)), []
    monkeypatch.setattr(regressions, "Newton", lambda *a: asked.extend(a[2]) or newton.Newton(*a))
    quick = regress(patterns)
    assert len(asked) < 35
    monkeypatch.setattr(regressions, "_FEW_SPINS", 70)
    slow = regress(patterns)
    assert quick.separable[[0, 1, 2, 7]].all()
    # The three rows in which spins 10 and 11 differ may happen to predict another without error.
    by_chance = np.abs(spins[:3, 10] @ spins[:3, 12:]) == 3
    np.testing.assert_array_equal(quick.separable[12:], by_chance)
    finite = slow.converged
    np.testing.assert_allclose(quick.parameters[finite], slow.parameters[finite], atol=5e-3)


def test_long_data_give_the_same_sums_in_parts_and_on_any_threads(monkeypatch):
    patterns, spins = Patterns.of(SAMPLES, precise=True), np.arange(8)
    at = conditionals.as_parameters(TRUTH)
    whole = patterns.losses_and_gradients(at, spins)
    monkeypatch.setattr(conditionals, "_LEAST_PART", 10)
    found = []
    for threads in (1, 3):
        with keeping_to(threads):
            found.append(patterns.losses_and_gradients(at, spins))
    np.testing.assert_equal(*found)
    np.testing.assert_allclose(np.column_stack(found[0]), np.column_stack(whole), atol=1e-9)


@pytest.mark.parametrize("options", OPTIONS)
def test_running_out_of_steps_is_reported(options, monkeypatch):
    monkeypatch.setattr(newton, "_MOST_STEPS", 1)
    monkeypatch.setattr(regressions, "_MOST_STEPS", 1)
    estimate = pseudolikelihood(SAMPLES, **options)
    assert not estimate.details["converged"]
    assert "before it reached the tolerance" in estimate.caveats[0].text


AWKWARD = {
    "constant": np.c_[SPINS[:, :3], np.ones(2000, np.int8)],
    "duplicate": np.c_[SPINS[:, :3], SPINS[:, 0], -SPINS[:, 1]],
    "few samples": SPINS[:5],
    "one sample": SPINS[:1],
    "one spin": SPINS[:, :1],
    "two spins": SPINS[:, :2],
}


@pytest.mark.parametrize("case", AWKWARD)
@pytest.mark.parametrize(
    "options", [{}, {"penalty": "l1"}, {"penalty": "l2"}, {"penalty": "l1", "strength": "ebic"}]
)
def test_stays_finite_on_awkward_data(case, options):
    estimate = pseudolikelihood(Samples(AWKWARD[case]), **options)
    assert np.abs(estimate.model.couplings).max() < 20
    assert estimate.details["converged"] == (not estimate.caveats)
    json.dumps(estimate.details, allow_nan=False)


def test_a_constant_spin_has_no_couplings_and_disturbs_no_other():
    model = pseudolikelihood(Samples(AWKWARD["constant"])).model
    assert not model.couplings[3].any()
    rest = dci.Ising(model.couplings[:3, :3], model.fields[:3])
    assert_same(rest, pseudolikelihood(Samples(SPINS[:, :3])).model, 1e-4)


@pytest.mark.parametrize("penalty", ["l1", "l2"])
def test_cross_validation_comes_close_to_the_best_strength(penalty):
    truth = oracles.model_on(nx.cycle_graph(14), coupling=0.4)
    samples = Samples(oracles.independent_samples(truth, 200))

    def error(strength):
        model = pseudolikelihood(samples, penalty=penalty, strength=strength).model
        return np.linalg.norm(model.couplings - truth.couplings)

    assert error("cv") < 1.2 * min(map(error, np.geomspace(1e-3, 1, 12))) < error(0)


def test_ebic_keeps_the_true_edges_and_few_others():
    ring = nx.to_numpy_array(nx.cycle_graph(12))
    spins = oracles.independent_samples(dci.Ising(0.3 * ring, np.zeros(12)), 3000)
    edges = pseudolikelihood(Samples(spins), penalty="l1", strength="ebic").model.couplings != 0
    assert edges[ring > 0].all()
    assert edges[ring == 0].mean() < 0.15


def test_ebic_finds_no_edge_among_independent_spins():
    spins = np.random.default_rng(0).choice(np.int8([-1, 1]), (1000, 12))
    assert not pseudolikelihood(Samples(spins), penalty="l1", strength="ebic").model.couplings.any()


def test_cross_validation_in_time_order_is_not_fooled_by_repeats():
    repeated = Samples(SPINS[:100].repeat(10, axis=0))
    shuffled, ordered = (
        pseudolikelihood(repeated, penalty="l2", ordered=flag).details["strength"]
        for flag in (False, True)
    )
    assert ordered > 5 * shuffled


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"penalty": "L1"}, "Did you mean 'l1'"),
        ({"strength": 0.1}, "strength needs a penalty"),
        ({"penalty": "l1", "strength": -1}, "strength must be"),
        ({"penalty": "l1", "strength": float("nan")}, "strength must be"),
        ({"penalty": "l1", "strength": "bic"}, "strength must be"),
        ({"penalty": "l1", "strength": np.array([0.1, 0.2])}, "strength must be"),
        ({"penalty": "l2", "strength": "ebic"}, "needs penalty='l1'"),
        ({"tolerance": 0}, "tolerance must be"),
        ({"graph": np.ones((3, 3), bool)}, r"shape \(8, 8\)"),
    ],
)
def test_refuses_bad_options(options, message):
    with pytest.raises(dci.InputError, match=message):
        pseudolikelihood(SAMPLES, **options)


@pytest.mark.parametrize("options", [{}, {"penalty": "l2", "strength": 0}])
def test_refuses_too_many_spins_without_a_penalty(options):
    with pytest.raises(dci.InputError, match="stops at 1,000 variables"):
        pseudolikelihood(Samples(np.ones((2, 100_000), np.int8)), **options)


def test_a_penalty_lifts_the_limit():
    spins = np.random.default_rng(0).choice(np.int8([-1, 1]), (100, 1001))
    spins[:, 1000] = spins[:, 0]
    couplings = pseudolikelihood(Samples(spins), penalty="l1", strength=0.6).model.couplings
    assert np.argwhere(couplings).tolist() == [[0, 1000], [1000, 0]]
