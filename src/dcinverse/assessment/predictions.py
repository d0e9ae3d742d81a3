"""What a model predicts: by enumeration while that is cheap, and by the sampler beyond."""

import numpy as np

from dcinverse.assessment.summaries import Summary
from dcinverse.base.limits import MAX_LISTED_SPINS
from dcinverse.base.model import Effects, Floats, Integers, Ising, Samples
from dcinverse.statistics.exact import exact_moments
from dcinverse.statistics.mixing import Mixing, diagnose
from dcinverse.statistics.resampling import row_weights

_THIN = 10
_BURN_IN = 1000
_SHORTEST_CHAIN = 64
_WITNESS_LENGTH = 16
_ROW_SWEEPS, _ROW_WORK, _ROWS_DRAWN = 40, 1e8, (500, 20_000)


def exact_summary(model: Ising, triplets: Integers) -> Summary:
    probabilities, n = _probabilities(model), model.n_spins
    active = np.bincount(n - np.bitwise_count(np.arange(2**n)), probabilities).astype(float)
    products = _walsh_hadamard(probabilities)[(1 << triplets).sum(axis=0)]
    return Summary(exact_moments(model), triplets, products, active)


def draw(model: Ising, size: int, near: Floats) -> Samples:
    """About `size` samples, always the same ones; `near` is as for `run_chains`."""
    if model.n_spins > MAX_LISTED_SPINS:
        return run_chains(model, size, near)[0]
    states = np.random.default_rng(0).choice(2**model.n_spins, size, p=_probabilities(model))
    return Samples((1 - 2 * (states[:, None] >> np.arange(model.n_spins) & 1)).astype(np.int8))


def run_chains(model: Ising, size: int, near: Floats) -> tuple[Samples, Mixing]:
    """Samples of chains that start with the magnetizations `near`, listed chain after chain.

    Models of sparse data often have a second, crowded phase that traps chains from random starts.
    Those serve as witnesses only: unless they come to agree, the chains have not mixed.
    """
    # Small models never get here, and so never wait for Numba.
    from dcinverse.statistics.gibbs import Chains

    chains, witnesses = Chains.independent(model, 0), Chains.independent(model, 1)
    draws = np.random.default_rng(0).uniform(-1, 1, chains.states.shape)
    chains.states = np.where(draws < near, 1, -1).astype(np.int8)
    chains.advance(_BURN_IN)
    witnesses.advance(_BURN_IN)
    spins = chains.draw(max(size // len(draws), _SHORTEST_CHAIN), _THIN)
    seen = witnesses.draw(_WITNESS_LENGTH, _THIN).reshape(-1, model.n_spins)
    return Samples(spins.reshape(-1, model.n_spins)), diagnose(model, spins, seen)


def draw_by_row(model: Ising, effects: Effects, data: Samples) -> Samples:
    """A short chain from each of many rows, under the fields that its covariates give."""
    assert data.covariates is not None
    random, weights = np.random.default_rng(0), row_weights(data)
    size = int(np.clip(_ROW_WORK / model.n_spins**2, *_ROWS_DRAWN))
    rows = random.choice(len(weights), size, p=weights / weights.sum())
    fields = (model.fields + effects.shifts(data.covariates[rows])).T.astype(np.float32)
    spins, couplings = (
        data.spins[rows].T.astype(np.float32, order="C"),
        model.couplings.astype(np.float32),
    )
    for _ in range(_ROW_SWEEPS):
        for spin, row in enumerate(couplings):
            means = np.tanh(row @ spins + fields[spin])
            spins[spin] = np.where(random.uniform(-1, 1, size) < means, 1, -1)
    return Samples(spins.T.astype(np.int8))


def chain_length(model: Ising, wanted: float, work: float) -> int:
    """As many samples as are `wanted`, unless they would read more couplings than `work`."""
    cost = _THIN * (np.count_nonzero(model.couplings) + 16 * model.n_spins) + model.n_spins**2
    return int(min(wanted, work / cost))


def _probabilities(model: Ising) -> Floats:
    """Of every state; bit i of its number is set where spin i is −1."""
    bits, terms = 1 << np.arange(model.n_spins), np.zeros(2**model.n_spins)
    terms[bits[:, None] | bits] = model.couplings + np.diag(model.fields)
    log_weights = _walsh_hadamard(terms)
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def _walsh_hadamard(values: Floats) -> Floats:
    """From terms to energies, and from probabilities to the moments of every order."""
    for _ in range(len(values).bit_length() - 1):
        even, odd = values[0::2], values[1::2]
        values = np.concatenate([even + odd, even - odd])
    return values
