import networkx as nx
import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dcinverse as dci
from dcinverse.base.model import Samples
from dcinverse.inference.algebra import symmetric_inverse
from dcinverse.inference.closed_form.closures import fourth_order_fields
from dcinverse.inference.dispatch import infer
from dcinverse.study.ensembles import random_model

CLOSED_FORMS = ["ip", "mf", "tap", "sp", "ep", "sm", "sm4", "dc"]
seeds = st.integers(0, 10_000)


def inferred(method, model):
    return infer(method, oracles.brute_moments(model)).model


def weakened(model, factor):
    return dci.Ising(factor * model.couplings, model.fields)


@pytest.mark.parametrize("method", ["ip", "sp", "ep", "sm", "dc"])
@given(seed=seeds)
def test_two_spins_are_exact(method, seed):
    model = oracles.model_on(nx.path_graph(2), seed)
    found = inferred(method, model)
    np.testing.assert_allclose(found.couplings, model.couplings, atol=1e-7)
    np.testing.assert_allclose(found.fields, model.fields, atol=1e-7)


@given(seed=seeds)
def test_sp_is_exact_on_trees(seed):
    model = oracles.model_on(nx.random_labeled_tree(8, seed=seed), seed, coupling=0.4)
    found = inferred("sp", model)
    np.testing.assert_allclose(found.couplings, model.couplings, atol=1e-6)
    np.testing.assert_allclose(found.fields, model.fields, atol=1e-6)


@pytest.mark.parametrize("method", ["ip", "ep", "sm", "dc"])
def test_trees_are_exact_on_their_edges_only(method):
    model = oracles.model_on(nx.random_labeled_tree(8, seed=1))
    gap = np.abs(inferred(method, model).couplings - model.couplings)
    assert gap[model.couplings != 0].max() < 1e-7 < 1e-4 < gap.max()


def test_dc_is_sm_without_magnetization():
    model = oracles.model_on(nx.complete_graph(6), field=0)
    np.testing.assert_allclose(
        inferred("dc", model).couplings, inferred("sm", model).couplings, atol=1e-7
    )


@pytest.mark.parametrize("method", [name for name in CLOSED_FORMS if name != "ep"])
def test_independent_spins_are_exact(method):
    m = np.array([0, 0, 0.5, -0.9])
    found = infer(method, dci.Moments(m, np.diag(1 - m**2))).model
    np.testing.assert_allclose(found.couplings, 0, atol=1e-12)
    np.testing.assert_allclose(found.fields, np.arctanh(m), atol=1e-7)


@pytest.mark.parametrize(
    ("method", "order"), [("ip", 2), ("mf", 2), ("tap", 3), ("sp", 3), ("sm", 4)]
)
def test_errors_vanish_at_the_order_of_the_expansion(method, order):
    """TAP and SP both lack the triangle diagram, which is of third order; SM has it."""
    model = oracles.model_on(nx.complete_graph(6))

    def error(weak):
        found = inferred(method, weak)
        return (
            np.abs(found.couplings - weak.couplings).sum()
            + np.abs(found.fields - weak.fields).sum()
        )

    ratio = error(weakened(model, 0.04)) / error(weakened(model, 0.02))
    assert np.log2(ratio) == pytest.approx(order, abs=0.2)


def test_fourth_order_fields_err_at_the_fifth():
    def error(weak):
        found = fourth_order_fields(oracles.brute_moments(weak), weak.couplings)
        return np.linalg.norm(found - weak.fields)

    model = oracles.model_on(nx.complete_graph(6))
    assert error(weakened(model, 0.02)) / error(weakened(model, 0.01)) > 30


def test_dc_is_the_formula_of_the_paper_across_blocks():
    spins = np.random.default_rng(0).choice(np.int8([-1, 1]), (3000, 100), p=[0.3, 0.7])
    m = (1 - 1 / 3000) * spins.mean(axis=0)
    c = (
        (1 - 1 / 3000) * (spins.T @ spins.astype(float)) / 3000
        + np.eye(100) / 3000
        - np.outer(m, m)
    )
    scale = np.sqrt(m / np.arctanh(m) / (1 - m**2))
    sigma = c * np.outer(scale, scale)
    precision, found = np.linalg.inv(sigma), infer("dc", Samples(spins)).model
    for i in (0, 99):
        field = precision[i] @ m
        for j in set(range(100)) - {i}:
            signs = np.array([1, -1])
            log_p = np.log(
                np.outer(1 + signs * m[i], 1 + signs * m[j]) + np.outer(signs, signs) * c[i, j]
            )
            pair = np.linalg.inv(sigma[np.ix_([i, j], [i, j])])
            coupling = signs @ log_p @ signs / 4 - precision[i, j] + pair[0, 1]
            assert found.couplings[i, j] == pytest.approx(coupling, abs=1e-8)
            field += signs @ log_p.sum(axis=1) / 4 - pair[0] @ m[[i, j]]
        assert found.fields[i] == pytest.approx(field, abs=1e-6)


@pytest.mark.parametrize("method", CLOSED_FORMS)
@given(
    seed=seeds, order=st.permutations(range(6)), flips=st.tuples(*[st.sampled_from([-1, 1])] * 6)
)
def test_commutes_with_permutations_and_flips(method, seed, order, flips):
    change = np.eye(6)[list(order)] * flips

    def changed(model):
        return dci.Ising(change @ model.couplings @ change.T, change @ model.fields)

    model = oracles.model_on(nx.complete_graph(6), seed, coupling=0.1, field=0.2)
    found, expected = inferred(method, changed(model)), changed(inferred(method, model))
    np.testing.assert_allclose(found.couplings, expected.couplings, atol=1e-9)
    np.testing.assert_allclose(found.fields, expected.fields, atol=1e-9)


@pytest.mark.parametrize("method", ["tap", "sp"])
def test_a_lost_solution_is_an_error_that_says_so(method):
    lattice = {"kind": "triangular", "side": 4}
    model = random_model(
        lattice, {"kind": "constant", "scale": -1}, {"kind": "binary", "scale": 0.6}, 1, 0
    )
    with pytest.raises(dci.NoPhysicalSolution, match="no physical solution"):
        infer(method, dci.exact_moments(model))


@pytest.mark.parametrize("shift", [1, -1], ids=["definite", "indefinite"])
def test_large_inverses(shift):
    factor = np.random.default_rng(0).normal(size=(520, 520))
    matrix = factor @ factor.T / 520 + shift * np.eye(520)
    np.testing.assert_allclose(symmetric_inverse(matrix) @ matrix, np.eye(520), atol=1e-8)
