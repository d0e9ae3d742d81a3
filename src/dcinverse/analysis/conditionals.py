"""What a model says of single rows, in which 0 marks a missing value.

`shifts`, where given, are added to the fields row by row, as covariates do.
"""

from collections.abc import Iterator

import numpy as np
from numpy.random import SeedSequence
from scipy.special import expit, logsumexp

from dcinverse.analysis.partition.log_partition import estimate_log_partition
from dcinverse.base.model import Booleans, Floats, Integers, Ising, Spins
from dcinverse.base.progress import progress
from dcinverse.statistics.conditioning import conditioned
from dcinverse.statistics.exact import all_states

# Up to this many missing values in a row, every way to fill them in is counted.
MOST_GAPS_ENUMERATED = 16
_BLOCK_VALUES = 2**21
_DRAWS_IN_A_CHAIN, _THIN, _BURN_IN = 256, 2, 200
_LEAST_EFFORT = 1e-3


def chances(model: Ising, spins: Spins, shifts: Floats | None = None, seed: int = 0) -> Floats:
    """For each value, the probability of +1 given the other observed values of its row."""
    first, copies = _distinct(spins, shifts)
    spins, fields = spins[first], _row_fields(model, first, shifts)
    local = fields + spins @ model.couplings
    result = expit(2 * local)
    n_gaps = (spins == 0).sum(axis=1)

    def settle(rows: Integers, gaps: Integers, fillings: Floats, log_shares: Floats) -> None:
        full = local[rows, None] + fillings @ model.couplings[gaps]
        # An observed value's odds of being flipped, averaged over the fillings of its row.
        flipped = logsumexp(log_shares[..., None] - 2 * spins[rows, None] * full, axis=1)
        result[rows] = expit(-spins[rows] * flipped)
        missing = expit(2 * np.take_along_axis(full, gaps[:, None], axis=2))
        result[rows[:, None], gaps] = np.einsum("rf,rfg->rg", np.exp(log_shares), missing)

    with progress("Predicting", int(np.count_nonzero(n_gaps))) as advance:
        for rows, gaps, fillings, logs in _enumerated(model, spins, local):
            settle(rows, gaps, fillings, logs - logsumexp(logs, axis=1, keepdims=True))
            advance(len(rows))
        for row in np.flatnonzero(n_gaps > MOST_GAPS_ENUMERATED):
            drawn = _drawn(conditioned(Ising(model.couplings, fields[row]), spins[row]), seed)
            log_shares = np.full((1, len(drawn)), -np.log(len(drawn)))
            settle(np.array([row]), np.flatnonzero(spins[row] == 0)[None], drawn, log_shares)
            advance(1)
    return result[copies]


def log_likelihoods(
    model: Ising, spins: Spins, shifts: Floats | None = None, seed: int = 0, effort: float = 1.0
) -> tuple[Floats, Floats, bool]:
    """ln p of each row's observed values, the standard errors, and whether those can be trusted."""
    stream = SeedSequence(seed)
    sums, errors, sure = _log_weights(model, spins, shifts, stream, effort)
    # Z is the weight of a row in which everything is missing.
    empty = np.zeros_like(spins[:1] if shifts is None else spins)
    log_z, z_errors, z_sure = _log_weights(model, empty, shifts, stream, effort)
    seen = spins.any(axis=1)
    return np.where(seen, sums - log_z, 0), np.hypot(errors, z_errors) * seen, sure and z_sure


def _log_weights(
    model: Ising, spins: Spins, shifts: Floats | None, seed: SeedSequence, effort: float
) -> tuple[Floats, Floats, bool]:
    """Summed over the missing values."""
    first, copies = _distinct(spins, shifts)
    spins, fields = spins[first], _row_fields(model, first, shifts)
    local = fields + spins @ model.couplings
    sums, errors, sure = (spins * (fields + local)).sum(axis=1) / 2, np.zeros(len(spins)), True
    for rows, _, _, logs in _enumerated(model, spins, local):
        sums[rows] += logsumexp(logs, axis=1)
    hard = np.flatnonzero((spins == 0).sum(axis=1) > MOST_GAPS_ENUMERATED)
    with progress("Summing over states", len(hard)) as advance:
        for row in hard:
            free = conditioned(Ising(model.couplings, fields[row]), spins[row])
            share = effort * max(1 / len(hard), _LEAST_EFFORT)
            found, reliable = estimate_log_partition(free, seed, share)
            sums[row], errors[row], sure = sums[row] + found.value, found.error, sure and reliable
            advance(1)
    return sums[copies], errors[copies], sure


def _enumerated(
    model: Ising, spins: Spins, local: Floats
) -> Iterator[tuple[Integers, Integers, Floats, Floats]]:
    """Rows with as many gaps, the places of those, their fillings, and rows × log-weights."""
    missing: Booleans = spins == 0
    n_gaps = missing.sum(axis=1)
    for count in np.unique(n_gaps[(n_gaps > 0) & (n_gaps <= MOST_GAPS_ENUMERATED)]).tolist():
        fillings, alike = all_states(count), np.flatnonzero(n_gaps == count)
        step = max(1, _BLOCK_VALUES // (len(fillings) * model.n_spins))
        for start in range(0, len(alike), step):
            rows = alike[start : start + step]
            gaps = np.nonzero(missing[rows])[1].reshape(-1, count)
            among = model.couplings[gaps[:, :, None], gaps[:, None]]
            felt = fillings @ among / 2 + local[rows[:, None], gaps][:, None]
            yield rows, gaps, fillings, np.einsum("rfg,fg->rf", felt, fillings)


def _drawn(model: Ising, seed: int) -> Floats:
    from dcinverse.statistics.gibbs import Chains

    chains = Chains.independent(model, seed)
    chains.advance(_BURN_IN)
    return chains.draw(_DRAWS_IN_A_CHAIN, _THIN).reshape(-1, model.n_spins).astype(np.float64)


def _row_fields(model: Ising, rows: Integers, shifts: Floats | None) -> Floats:
    if shifts is None:
        return np.broadcast_to(model.fields, (len(rows), model.n_spins))
    return model.fields + shifts[rows]


def _distinct(spins: Spins, shifts: Floats | None) -> tuple[Integers, Integers]:
    """One row of each kind, and each row's kind."""
    keys = np.ascontiguousarray(spins if shifts is None else np.hstack([spins, shifts]))
    whole = keys.view(np.dtype((np.void, keys.shape[1] * keys.itemsize))).ravel()
    _, first, copies = np.unique(whole, return_index=True, return_inverse=True)
    return first, copies
