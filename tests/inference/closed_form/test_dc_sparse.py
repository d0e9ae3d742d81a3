import networkx as nx
import numpy as np
import oracles
import pytest

import dcinverse as dci
from dcinverse.base.model import Samples
from dcinverse.inference.closed_form.dc_sparse import select_covariance
from dcinverse.inference.dispatch import infer


def coupling_error(estimate, model):
    return np.linalg.norm(estimate.model.couplings - model.couplings) / np.linalg.norm(
        model.couplings
    )


def signs_on(graph, strength, field=0.2):
    normal = oracles.model_on(graph, field=field)
    return dci.Ising(strength * np.sign(normal.couplings), normal.fields)


@pytest.mark.parametrize("given", [False, True])
@pytest.mark.parametrize("coupling", [0.3, 1.5])
@pytest.mark.parametrize("seed", range(3))
def test_exact_on_forests(seed, coupling, given):
    forest = nx.disjoint_union(nx.random_labeled_tree(8, seed=seed), nx.star_graph(2))
    forest.add_node(11)
    model = oracles.model_on(forest, seed, coupling)
    options = {"graph": model.couplings != 0} if given else {}
    estimate = infer("dc-sparse", oracles.brute_moments(model), **options)
    assert np.array_equal(estimate.model.couplings != 0, model.couplings != 0)
    np.testing.assert_allclose(estimate.model.couplings, model.couplings, atol=1e-7)
    np.testing.assert_allclose(estimate.model.fields, model.fields, atol=1e-7)


def test_on_the_complete_graph_it_is_dc():
    data = Samples(oracles.independent_samples(oracles.model_on(nx.complete_graph(7)), 500))
    sparse, dense = infer("dc-sparse", data, graph=np.ones((7, 7), bool)), infer("dc", data)
    np.testing.assert_allclose(sparse.model.couplings, dense.model.couplings, atol=1e-10)
    np.testing.assert_allclose(sparse.model.fields, dense.model.fields, atol=1e-10)


def test_covariance_selection_keeps_the_graph_and_zeroes_the_inverse_elsewhere():
    matrix = np.corrcoef(np.random.default_rng(0).normal(size=(10, 14)))
    graph = nx.to_numpy_array(nx.petersen_graph(), dtype=bool)
    completed, converged = select_covariance(matrix, graph)
    kept = graph | np.eye(10, dtype=bool)
    assert converged
    np.testing.assert_allclose(completed[kept], matrix[kept], atol=1e-12)
    np.testing.assert_allclose(np.linalg.inv(completed)[~kept], 0, atol=1e-8)


def test_finds_a_loopy_graph_from_samples_and_beats_dc():
    model = signs_on(nx.random_regular_graph(4, 50, 1), 0.4)
    data = Samples(dci.sample(model, 4000, seed=1, thin=10))
    estimate = infer("dc-sparse", data)
    found, true = estimate.model.couplings != 0, model.couplings != 0
    assert found[true].all()
    assert np.count_nonzero(found & ~true) // 2 <= 3
    assert coupling_error(estimate, model) < 0.3 * coupling_error(infer("dc", data), model)


def test_exact_moments_of_a_loopy_model_leave_out_the_bias_of_the_loops():
    model = signs_on(nx.random_regular_graph(3, 14, 1), 0.6, field=0.6)
    moments = dci.exact_moments(model)
    sparse, dense = infer("dc-sparse", moments), infer("dc", moments)
    assert coupling_error(sparse, model) < 0.7 * coupling_error(dense, model)


def test_one_coincidence_of_rare_events_is_no_edge():
    spins = -np.ones((5000, 50), np.int8)
    for spin in range(50):
        spins[30 * spin : 30 * spin + 8, spin] = 1
    spins[0, 1] = 1
    assert infer("dc-sparse", Samples(spins)).details["edges"] == 0


def test_commutes_with_permutations_and_flips():
    spins = oracles.independent_samples(oracles.model_on(nx.petersen_graph()), 2000)
    random = np.random.default_rng(0)
    order, flips = random.permutation(10), random.choice([-1, 1], 10).astype(np.int8)
    plain = infer("dc-sparse", Samples(spins)).model
    moved = infer("dc-sparse", Samples(spins[:, order] * flips)).model
    expected = plain.couplings[np.ix_(order, order)] * np.outer(flips, flips)
    np.testing.assert_allclose(moved.couplings, expected, atol=1e-8)
    np.testing.assert_allclose(moved.fields, plain.fields[order] * flips, atol=1e-8)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (20, 1), (20, 2), (5, 30), (300, 6)])
def test_stays_bounded_on_constant_duplicate_and_too_few_samples(shape):
    spins = np.random.default_rng(0).choice([-1, 1], shape).astype(np.int8)
    awkward = np.column_stack([spins, spins[:, 0], -spins[:, 0], np.ones((len(spins), 2), np.int8)])
    for data in (spins, awkward):
        assert np.abs(infer("dc-sparse", Samples(data)).model.couplings).max() < 10


def test_a_graph_of_the_wrong_size_is_refused():
    moments = oracles.brute_moments(oracles.model_on(nx.path_graph(3)))
    with pytest.raises(dci.InputError, match=r"graph must have shape \(3, 3\)"):
        infer("dc-sparse", moments, graph=np.ones((2, 2), bool))
