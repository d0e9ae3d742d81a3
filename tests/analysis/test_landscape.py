import networkx as nx
import numpy as np
import pytest
from oracles import model_on

import dcinverse as dci
from dcinverse.analysis.landscape import find_basins


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_against_a_walk_over_the_states(seed):
    model, n = model_on(nx.complete_graph(8), seed, coupling=1), 8
    states = np.array([[1 if k >> i & 1 else -1 for i in range(n)] for k in range(2**n)])
    energy = -((states @ model.couplings / 2 + model.fields) * states).sum(axis=1)
    cube = nx.Graph((k, k ^ 1 << i) for k in range(2**n) for i in range(n))

    def descend(k):
        lowest = min(cube[k], key=energy.__getitem__)
        return descend(lowest) if energy[lowest] < energy[k] else k

    def merge(a, b):
        for level in np.sort(energy[energy >= max(energy[a], energy[b])]):
            if nx.has_path(cube.subgraph(np.flatnonzero(energy <= level).tolist()), a, b):
                return level
        raise AssertionError

    ends = np.array([descend(k) for k in range(2**n)])
    minima = sorted(set(ends.tolist()), key=energy.__getitem__)
    found = find_basins(model)
    assert len(minima) > 2
    assert not found.flat
    assert (found.labels - 1).tolist() == minima
    assert (found.states == states[minima]).all()
    assert found.energies == pytest.approx(energy[minima])
    assert (np.array(minima)[found.basins] == ends).all()
    weights = np.exp(-energy) / np.exp(-energy).sum()
    assert found.probabilities == pytest.approx([weights[ends == k].sum() for k in minima])
    assert found.merges == pytest.approx(np.array([[merge(a, b) for b in minima] for a in minima]))


def test_a_plateau_is_not_many_minima():
    # Domain walls move along a chain at no cost, and the last spin is free.
    couplings = np.pad(0.3 * nx.to_numpy_array(nx.path_graph(7)), (0, 1))
    found = find_basins(dci.Ising(couplings, np.zeros(8)))
    assert np.abs(found.states[:, :7].sum(axis=1)).tolist() == [7, 7]
    assert found.barriers == pytest.approx(np.array([[0, 0.6], [0.6, 0]]))
    assert found.flat
    assert found.basin_sizes.sum() == 256


def test_limits():
    with pytest.raises(dci.InputError, match="stops at N = 24"):
        find_basins(model_on(nx.path_graph(25)))
    with pytest.raises(dci.InputError, match="3,432 minima"):
        find_basins(dci.Ising(np.eye(14) - 1, np.zeros(14)))
