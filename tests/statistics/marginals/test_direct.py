import networkx as nx
import numpy as np
import oracles
import pytest

import dcinverse as dci
from dcinverse.study.ensembles import random_model

pytestmark = pytest.mark.filterwarnings("error")


def panel(graph, couplings, fields, beta, instance):
    laws = ({"kind": kind, "scale": beta * scale} for kind, scale in (couplings, fields))
    return random_model(graph, *laws, 1, instance)


def plain_belief_propagation(model):
    strengths, messages = np.tanh(model.couplings), np.zeros_like(model.couplings)
    for _ in range(2000):
        cavities = (model.fields + messages.sum(axis=0))[:, None] - messages.T
        messages += (np.arctanh(strengths * np.tanh(cavities)) - messages) / 2
    return np.tanh(model.fields + messages.sum(axis=0))


def as_in_the_paper(model, method, eta):
    """A Gaussian factor for each edge, updated in turn."""
    edges = np.argwhere(np.triu(model.couplings))
    degrees = np.count_nonzero(model.couplings, axis=0)
    blocks, shifts = np.tile(np.eye(2), (len(edges), 1, 1)), np.zeros((len(edges), 2))
    states = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    for k in np.tile(range(len(edges)), 200):
        precision, linear = np.zeros_like(model.couplings), np.zeros(model.n_spins)
        for edge, block, shift in zip(edges, blocks, shifts, strict=True):
            precision[np.ix_(edge, edge)] += block
            linear[edge] += shift
        sigma, edge = np.linalg.inv(precision), edges[k]
        marginal = np.linalg.inv(sigma[np.ix_(edge, edge)])
        cavity, pull = marginal - blocks[k], marginal @ (sigma @ linear)[edge] - shifts[k]
        p = np.exp(
            states @ (pull + (model.fields / degrees)[edge])
            + states.prod(axis=1) * (model.couplings[*edge] - cavity[0, 1])
        )
        m, target = p @ states / p.sum(), np.cov(states.T, aweights=p, bias=True)
        if method == "dc":
            scale = np.sqrt(m / np.arctanh(m) / target.diagonal())
            target *= np.outer(scale, scale)
        wanted = np.linalg.inv(target * [[1, eta], [eta, 1]])
        blocks[k] += (wanted - cavity - blocks[k]) / 2
        shifts[k] += (wanted @ m - pull - shifts[k]) / 2
    return sigma @ linear


@pytest.mark.parametrize("options", [{}, {"method": "bp"}, {"eta": 0.5}])
@pytest.mark.parametrize(("coupling", "field"), [(0.5, 0.3), (3, 1), (2, 0), (100, 500)])
def test_exact_on_a_tree_with_an_isolated_spin(coupling, field, options):
    forest = nx.random_labeled_tree(9, seed=1)
    forest.add_node(9)
    model = oracles.model_on(forest, coupling=coupling, field=field)
    found, exact = dci.marginals(model, **options), oracles.brute_moments(model)
    assert found.converged
    np.testing.assert_allclose(found.magnetizations, exact.magnetizations, atol=1e-9)
    np.testing.assert_allclose(found.covariance, exact.covariance, atol=1e-8)


@pytest.mark.parametrize("method", ["dc", "ep", "bp"])
def test_lone_spins_follow_their_fields(method):
    model = dci.Ising(np.zeros((3, 3)), [0, 0.4, -800])
    np.testing.assert_allclose(dci.marginals(model, method).magnetizations, [0, np.tanh(0.4), -1])


@pytest.mark.parametrize("options", [{"method": "bp"}, {"method": "dc", "eta": 0}])
def test_eta_zero_is_belief_propagation(options):
    model = oracles.model_on(nx.petersen_graph())
    found = dci.marginals(model, **options).magnetizations
    np.testing.assert_allclose(found, plain_belief_propagation(model), atol=1e-8)


@pytest.mark.parametrize(("method", "eta"), [("dc", 1), ("dc", 0.6), ("ep", 1)])
def test_reaches_the_fixed_point_of_the_papers_own_updates(method, eta):
    model = oracles.model_on(nx.wheel_graph(5), coupling=0.4, field=0.15)
    found = dci.marginals(model, method, eta=eta).magnetizations
    np.testing.assert_allclose(found, as_in_the_paper(model, method, eta), atol=1e-8)


@pytest.mark.parametrize(
    "ensemble",
    [
        ({"kind": "square", "side": 4, "keep": 0.7}, ("uniform", 1), ("binary", 0.5), 0.3),
        ({"kind": "triangular", "side": 4}, ("constant", -1), ("binary", 0.6), 0.3),
    ],
    ids=["2b", "2d"],
)
def test_dc_is_five_times_closer_than_bp_at_high_temperature(ensemble):
    errors = {"dc": np.zeros(2), "bp": np.zeros(2)}
    for instance in range(5):
        model = panel(*ensemble, instance)
        exact, edges = dci.exact_moments(model), model.couplings != 0
        for method, sums in errors.items():
            found = dci.marginals(model, method)
            sums[0] += np.abs(found.magnetizations - exact.magnetizations).mean()
            sums[1] += np.abs(found.covariance - exact.covariance)[edges].mean()
    assert (5 * errors["dc"] < errors["bp"]).all()


@pytest.mark.parametrize("instance", range(3))
def test_converges_on_a_complete_graph(instance):
    ensemble = {"kind": "complete", "n": 20}, ("binary", 20**-0.5), ("uniform", 0.5), 0.5
    model = panel(*ensemble, instance)
    exact = dci.exact_moments(model).magnetizations
    assert np.abs(dci.marginals(model).magnetizations - exact).mean() < 5e-3


def test_says_when_it_ran_out_of_iterations():
    with pytest.warns(dci.DcinverseWarning, match="did not converge in 3 iterations"):
        found = dci.marginals(oracles.model_on(nx.petersen_graph()), max_iterations=3)
    assert not found.converged


def test_where_dc_does_not_converge_it_falls_back_to_a_smaller_eta():
    model = oracles.model_on(nx.complete_graph(4), seed=0, coupling=2, field=1)
    with pytest.warns(dci.DcinverseWarning, match="the largest that converged"):
        found = dci.marginals(model)
    assert not found.converged
    assert 0 < found.eta < 1


def test_a_diverging_closure_stays_finite():
    model = dci.Ising(0.2 * (1 - np.eye(6)), np.ones(6))
    with pytest.warns(dci.DcinverseWarning, match="last iterate"):
        found = dci.marginals(model, "ep")
    assert found.eta is None
    assert (found.magnetizations > 0).all()
    assert np.isfinite(found.covariance).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "dcc"}, "Did you mean 'dc'"),
        ({"eta": 1.5}, "eta must be a number from 0 to 1"),
        ({"eta": "1"}, "eta must be a number from 0 to 1"),
        ({"method": "bp", "eta": 1}, "use the method 'dc'"),
        ({"tolerance": 0}, "tolerance must be"),
        ({"max_iterations": 0}, "max_iterations must be"),
        ({"model": np.eye(2)}, "expected an Ising model"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(dci.InputError, match=message):
        dci.marginals(**{"model": dci.Ising([[0]], [1]), **options})
