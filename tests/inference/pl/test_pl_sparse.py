import networkx as nx
import numpy as np
import oracles
import pytest
from scipy.optimize import minimize

import dcinverse as dci
from dcinverse.base.model import Samples
from dcinverse.inference.pl.pl_sparse import pl_sparse


def test_a_given_graph_gets_the_optimum_of_the_stated_objective():
    truth = oracles.model_on(nx.wheel_graph(6))
    spins, graph = oracles.independent_samples(truth, 300), truth.couplings != 0
    i, j = np.nonzero(np.triu(graph))

    def objective(values):
        upper = np.zeros((6, 6))
        upper[i, j] = values[:-6]
        local = spins @ (upper + upper.T) + values[-6:]
        return (np.logaddexp(0, -2 * spins * local).sum() + values @ values) / 2

    best = minimize(objective, np.zeros(len(i) + 6)).x
    model = pl_sparse(Samples(spins), graph=graph).model
    np.testing.assert_allclose(np.append(model.couplings[i, j], model.fields), best, atol=1e-4)
    assert not model.couplings[~graph].any()


def test_finds_a_graph_and_its_couplings():
    graph = nx.to_numpy_array(nx.random_regular_graph(3, 30, seed=1))
    signs = np.triu(np.random.default_rng(0).choice([-0.5, 0.5], graph.shape))
    truth = dci.Ising(graph * (signs + signs.T), np.full(30, 0.2))
    estimate = pl_sparse(Samples(dci.sample(truth, 3000, seed=1)))
    assert np.array_equal(estimate.model.couplings != 0, graph != 0)
    assert estimate.details["edges"] == 45
    np.testing.assert_allclose(estimate.model.couplings, truth.couplings, atol=0.12)


def test_a_histogram_of_huge_counts_gives_the_model():
    truth = oracles.model_on(nx.cycle_graph(8))
    states, chances = oracles.distribution(truth)
    model = pl_sparse(Samples(states.astype(np.int8), 1e8 * chances)).model
    assert np.array_equal(model.couplings != 0, truth.couplings != 0)
    np.testing.assert_allclose(model.couplings, truth.couplings, atol=1e-5)
    np.testing.assert_allclose(model.fields, truth.fields, atol=1e-5)


@pytest.mark.parametrize("shape", [(1, 1), (50, 1), (1, 5), (50, 2), (6, 9)])
@pytest.mark.parametrize("weight", [1, 1e7])
def test_constant_and_copied_columns_stay_finite(shape, weight):
    spins = np.random.default_rng(1).choice(np.int8([-1, 1]), shape)
    spins[:, -1] = spins[:, 0]
    spins[:, 2:4] = 1
    estimate = pl_sparse(Samples(spins, np.full(shape[0], float(weight))))
    assert estimate.details["converged"]
    assert np.abs(estimate.model.couplings).max() < 20


def test_a_graph_of_the_wrong_size_is_refused():
    with pytest.raises(dci.InputError, match=r"shape \(3, 3\)"):
        pl_sparse(Samples(np.ones((4, 3), np.int8)), graph=np.ones((2, 2), bool))
