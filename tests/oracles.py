"""Slow, obvious versions of the maths, which share no code with the package."""

import itertools

import networkx as nx
import numpy as np

import dcinverse as dci


def model_on(graph, seed=0, coupling=0.5, field=0.3):
    """Normal couplings on a graph's edges, and normal fields."""
    random = np.random.default_rng(seed)
    upper = np.triu(nx.to_numpy_array(graph, nodelist=sorted(graph)))
    upper *= random.normal(0, coupling, upper.shape)
    return dci.Ising(upper + upper.T, random.normal(0, field, len(upper)))


def distribution(model):
    """Every state, and its probability."""
    states = np.array(list(itertools.product([-1, 1], repeat=model.n_spins)))
    log_weights = (states @ np.triu(model.couplings) * states).sum(axis=1) + states @ model.fields
    weights = np.exp(log_weights - log_weights.max())
    return states, weights / weights.sum()


def brute_moments(model):
    states, p = distribution(model)
    centred = states - p @ states
    return dci.Moments(p @ states, centred.T * p @ centred)


def independent_samples(model, n_samples, seed=0):
    states, p = distribution(model)
    return states[np.random.default_rng(seed).choice(len(p), n_samples, p=p)].astype(np.int8)


def decomposed(model):
    """log Z, the means, and <s_i s_j> on each edge of a sparse model, by D-Wave's exact solver."""
    import dimod
    from dwave.samplers import TreeDecompositionSampler

    edges = zip(*np.nonzero(np.triu(model.couplings)), strict=True)
    couplings = {(int(i), int(j)): -model.couplings[i, j] for i, j in edges}
    problem = dimod.BinaryQuadraticModel.from_ising(dict(enumerate(-model.fields)), couplings)
    info = TreeDecompositionSampler().sample(problem, beta=1.0, marginals=True).info
    means = np.array([2 * info["variable_marginals"][i] - 1 for i in range(model.n_spins)])
    products = {
        edge: sum(a * b * p for (a, b), p in table.items())
        for edge, table in info["interaction_marginals"].items()
    }
    return info["log_partition_function"], means, products
