import networkx as nx
import numpy as np
import pytest
from numpy.random import SeedSequence
from oracles import decomposed, distribution, independent_samples, model_on
from scipy.special import entr, gammaln, logsumexp

import dcinverse as dci
from dcinverse.analysis.information import multi_information
from dcinverse.analysis.partition.annealing import anneal
from dcinverse.analysis.partition.elimination import eliminate, elimination_order
from dcinverse.analysis.partition.log_partition import log_partition
from dcinverse.base.model import Samples


def by_brute_force(model):
    states, p = distribution(model)
    return states[0] @ (model.couplings @ states[0] / 2 + model.fields) - np.log(p[0]), entr(
        p
    ).sum()


def curie_weiss(n, coupling, field):
    """A model that is coupled throughout, with ln Z and the entropy from its counts of +1."""
    up = np.arange(n + 1)
    energies = coupling * ((2 * up - n) ** 2 - n) / 2 + field * (2 * up - n)
    logs = energies + gammaln(n + 1) - gammaln(up + 1) - gammaln(n - up + 1)
    log_z = logsumexp(logs)
    model = dci.Ising(coupling * (1 - np.eye(n)), np.full(n, field))
    return model, log_z, log_z - np.exp(logs - log_z) @ energies


@pytest.mark.parametrize(
    "graph", [nx.empty_graph(1), nx.complete_graph(9), nx.gnm_random_graph(12, 9, seed=1)]
)
def test_small_models_are_exact(graph):
    model = model_on(graph, coupling=1)
    found, expected = log_partition(model), by_brute_force(model)
    assert (found.exact, found.error, found.entropy_error) == (True, 0, 0)
    assert (found.value, found.entropy) == pytest.approx(expected)
    assert found.entropy_bits == pytest.approx(expected[1] / np.log(2))
    assert eliminate(model, elimination_order(model.couplings, 1e6)) == pytest.approx(expected)


def test_a_large_sparse_model_is_exact():
    model = model_on(nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 30)))
    log_z, means, products = decomposed(model)
    energy = model.fields @ means + sum(model.couplings[edge] * p for edge, p in products.items())
    found = log_partition(model)
    assert found.exact
    assert (found.value, found.entropy) == pytest.approx((log_z, log_z - energy))


def test_the_errors_of_annealing_are_of_the_right_size():
    scores = []
    for seed in range(30):
        model = model_on(nx.complete_graph(16), seed, coupling=0.3)
        exact, found = log_partition(model), anneal(model, SeedSequence(seed), 0.05)
        gaps = found.log_z - exact.value, found.entropy - exact.entropy
        scores.append(np.divide(gaps, (found.log_z_error, found.entropy_error)))
    assert np.abs(np.mean(scores, axis=0)).max() < 0.6
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == pytest.approx([1, 1], abs=0.4)


@pytest.mark.parametrize(("coupling", "field"), [(0.005, -0.3), (0.04, 0), (0.04, 0.01)])
def test_annealing_counts_every_phase(coupling, field):
    model, log_z, entropy = curie_weiss(60, coupling, field)
    found = log_partition(model)
    assert not found.exact
    assert abs(found.value - log_z) < 4 * found.error < 0.3
    assert abs(found.entropy - entropy) < 4 * found.entropy_error < 1


def test_too_little_annealing_is_warned_of():
    model = model_on(nx.complete_graph(150), coupling=1)
    with pytest.warns(dci.DcinverseWarning, match="Raise effort"):
        log_partition(model, effort=1e-4)


@pytest.mark.parametrize("options", [{"effort": 0}, {"effort": "much"}, {"seed": -1}])
def test_bad_options(options):
    with pytest.raises(dci.InputError, match=next(iter(options))):
        log_partition(model_on(nx.path_graph(3)), **options)


def test_pairs_explain_all_of_a_pairwise_model_and_nothing_of_parity():
    model = model_on(nx.complete_graph(5))
    states, p = distribution(model)
    whole = multi_information(model, Samples(states, 1e9 * p), log_partition(model))
    assert whole.share == pytest.approx(1)
    assert whole.model_bits == pytest.approx(log_partition(model).entropy_bits)

    even = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]] * 5, np.int8)
    free = dci.Ising(np.zeros((3, 3)), np.zeros(3))
    parity = multi_information(free, Samples(even), log_partition(free))
    assert (parity.share, parity.data_bits) == pytest.approx((0, 2))


def test_the_error_of_the_share_is_its_spread():
    truth = model_on(nx.complete_graph(4))
    half = dci.Ising(truth.couplings / 2, truth.fields)
    samples = (Samples(independent_samples(truth, 3000, seed)) for seed in range(100))
    found = [multi_information(half, rows, log_partition(half)) for rows in samples]
    assert np.std([f.share for f in found]) == pytest.approx(found[0].error, rel=0.25)


@pytest.mark.parametrize(("n_spins", "n_rows", "tolerance"), [(6, 2000, 0.01), (12, 1000, 0.04)])
def test_the_ceiling_is_the_share_of_a_pairwise_models_rows(n_spins, n_rows, tolerance):
    truth, gaps = model_on(nx.cycle_graph(n_spins)), []
    for seed in range(8):
        rows = independent_samples(truth, n_rows, seed)
        model = dci.fit(rows, "ml").model
        found = multi_information(model, Samples(rows), log_partition(model), seed)
        gaps.append(found.ceiling - found.share)
    assert found.share < 1 - tolerance
    assert np.mean(gaps) == pytest.approx(0, abs=tolerance)
