"""Tiny models of more than two values, and their exact distributions."""

from itertools import product

import numpy as np
from scipy.special import softmax

from dcinverse.base.categorical import Categories, Ordinal, Potts, level_mask


def levels_of(sizes):
    return tuple(tuple(map(str, range(size))) for size in sizes)


def random_potts(sizes, seed=0, density=1.0, spread=0.5):
    random, n = np.random.default_rng(seed), len(sizes)
    exists = level_mask(levels_of(sizes))
    blocks = np.zeros((n, n, max(sizes), max(sizes)))
    for i, j in zip(*np.nonzero(np.triu(random.random((n, n)) < density, 1)), strict=True):
        block = random.normal(0, spread, (sizes[i], sizes[j]))
        block += block.mean() - block.mean(axis=0) - block.mean(axis=1)[:, None]
        blocks[i, j, : sizes[i], : sizes[j]], blocks[j, i, : sizes[j], : sizes[i]] = block, block.T
    fields = np.where(exists, random.normal(0, 0.5, exists.shape), np.nan)
    return Potts(blocks, fields - np.nanmean(fields, axis=1, keepdims=True), levels_of(sizes))


def ratings(couplings, sizes):
    """A model in which each variable's middle level is about the likeliest."""
    steps, middles = np.arange(max(sizes)), (np.array(sizes) - 1) / 2
    fields = -0.45 * (steps - middles[:, None]) ** 2 - np.outer(couplings @ middles, steps)
    fields = np.where(level_mask(levels_of(sizes)), fields - fields[:, :1], np.nan)
    return Ordinal(couplings, fields, levels_of(sizes))


def chain(n, coupling):
    return coupling * (np.eye(n, k=1) + np.eye(n, k=-1))


def energy(model, state):
    """ln p, but for a constant, straight from the definition."""
    total = sum(model.fields[i, a] for i, a in enumerate(state))
    for i, j in zip(*np.triu_indices(len(state), 1), strict=True):
        a, b = int(state[i]), int(state[j])
        ordinal = isinstance(model, Ordinal)
        total += model.couplings[i, j] * a * b if ordinal else model.blocks[i, j, a, b]
    return total


def distribution(model):
    states = np.array(list(product(*(range(len(own)) for own in model.levels))), np.int8)
    return states, softmax([energy(model, state) for state in states])


def exact_data(model, n_samples=1e6):
    states, chances = distribution(model)
    return Categories(states, model.levels, model.scale, n_samples * chances)
