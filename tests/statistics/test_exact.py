import networkx as nx
import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dcinverse as dci
from dcinverse.statistics.exact import enumerate_states


@given(n=st.integers(1, 10), seed=st.integers(0, 999), strength=st.sampled_from([0.1, 1, 300]))
def test_agrees_with_brute_force(n, seed, strength):
    model = oracles.model_on(nx.complete_graph(n), seed, strength, strength)
    found, expected = dci.exact_moments(model), oracles.brute_moments(model)
    np.testing.assert_allclose(found.magnetizations, expected.magnetizations, atol=1e-10)
    np.testing.assert_allclose(found.covariance, expected.covariance, atol=1e-10)


def test_agrees_with_a_tree_decomposition_over_many_blocks():
    model = oracles.model_on(nx.random_regular_graph(4, 23, seed=1), coupling=1)
    log_z, means, products = oracles.decomposed(model)
    moments, found_log_z = enumerate_states(model)
    assert found_log_z == pytest.approx(log_z, abs=1e-9)
    np.testing.assert_allclose(moments.magnetizations, means, atol=1e-9)
    for (i, j), product in products.items():
        assert moments.covariance[i, j] == pytest.approx(product - means[i] * means[j], abs=1e-9)


def test_tiny_covariances_keep_their_digits():
    coupling, field = 1.0, 12.0
    covariance = dci.exact_moments(
        dci.Ising([[0, coupling], [coupling, 0]], [field] * 2)
    ).covariance
    z = 2 * np.exp(coupling) * np.cosh(2 * field) + 2 * np.exp(-coupling)
    assert covariance[0, 1] == pytest.approx(8 * np.sinh(2 * coupling) / z**2, rel=1e-6, abs=0)


def test_refuses_past_its_limit():
    with pytest.raises(dci.InputError, match="stop at N = 32; this model has 33"):
        dci.exact_moments(dci.Ising(np.zeros((33, 33)), np.zeros(33)))
