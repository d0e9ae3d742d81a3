"""What a model says of single rows, in which 0 marks a missing value.

`shifts`, where given, are added to the fields row by row, as covariates do.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import SeedSequence
from scipy.special import expit, log_softmax, logsumexp

from dcinverse.analysis.partition.log_partition import LEAST_EFFORT, estimate_log_partition
from dcinverse.base.model import Floats, Integers, Ising, Spins
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map, slices
from dcinverse.statistics.conditioning import conditioned
from dcinverse.statistics.exact import all_states
from dcinverse.statistics.resampling import distinct_rows

# Up to this many missing values in a row, every way to fill them in is counted.
MOST_GAPS_ENUMERATED = 16
_BLOCK_VALUES = 2**21
_DRAWS_IN_A_CHAIN, _THIN, _BURN_IN = 256, 2, 200
_MOST_SHIFTS_APART = 50


def chances(model: Ising, spins: Spins, shifts: Floats | None = None, seed: int = 0) -> Floats:
    """For each value, the probability of +1 given the other observed values of its row."""
    first, copies = _distinct(spins, shifts)
    spins, fields = spins[first], _row_fields(model, first, shifts)
    local = fields + spins @ model.couplings
    result = expit(2 * local)
    n_gaps = (spins == 0).sum(axis=1)

    def predict(rows: Integers) -> None:
        if n_gaps[rows[0]] <= MOST_GAPS_ENUMERATED:
            gaps, fillings, logs = _enumerated(model, spins[rows], local[rows])
        else:
            free = conditioned(Ising(model.couplings, fields[rows[0]]), spins[rows[0]])
            gaps, fillings = np.flatnonzero(spins[rows] == 0)[None], _drawn(free, seed)
            logs = np.zeros((1, len(fillings)))
        log_shares = log_softmax(logs, axis=1)
        full = local[rows, None] + fillings @ model.couplings[gaps]
        # An observed value's odds of being flipped, averaged over the fillings of its row.
        flipped = logsumexp(log_shares[..., None] - 2 * spins[rows, None] * full, axis=1)
        result[rows] = expit(-spins[rows] * flipped)
        missing = expit(2 * np.take_along_axis(full, gaps[:, None], axis=2))
        result[rows[:, None], gaps] = np.einsum("rf,rfg->rg", np.exp(log_shares), missing)

    _for_rows_with_gaps("Predicting", predict, n_gaps, model.n_spins)
    return result[copies]


def log_likelihoods(
    model: Ising, spins: Spins, shifts: Floats | None = None, seed: int = 0, effort: float = 1.0
) -> tuple[Floats, Floats, bool]:
    """ln p of each row's observed values, the standard errors, and whether those can be trusted."""
    sums, errors, sure = _log_weights(model, spins, shifts, (seed, 0), effort)
    log_z, z_errors, z_sure = _log_partitions(model, shifts, seed, effort)
    seen = spins.any(axis=1)
    return np.where(seen, sums - log_z, 0), np.hypot(errors, z_errors) * seen, sure and z_sure


def _log_partitions(
    model: Ising, shifts: Floats | None, seed: int, effort: float
) -> tuple[Floats, Floats, bool]:
    if shifts is not None and model.n_spins > MOST_GAPS_ENUMERATED:
        first, copies = distinct_rows(shifts)
        if len(first) > _MOST_SHIFTS_APART:
            from dcinverse.analysis.partition.shifted import shifted_log_partitions

            values, errors, sure = shifted_log_partitions(model, shifts[first], seed, effort)
            return values[copies], errors[copies], sure
    # Z is the weight of a row in which everything is missing.
    empty = np.zeros((1 if shifts is None else len(shifts), model.n_spins), np.int8)
    return _log_weights(model, empty, shifts, (seed, 1), effort)


def _log_weights(
    model: Ising, spins: Spins, shifts: Floats | None, seed: tuple[int, int], effort: float
) -> tuple[Floats, Floats, bool]:
    """Summed over the missing values."""
    first, copies = _distinct(spins, shifts)
    spins, fields = spins[first], _row_fields(model, first, shifts)
    local = fields + spins @ model.couplings
    sums, errors = (spins * (fields + local)).sum(axis=1) / 2, np.zeros(len(spins))
    n_gaps, sure = (spins == 0).sum(axis=1), np.ones(len(spins), bool)
    n_hard = int(np.count_nonzero(n_gaps > MOST_GAPS_ENUMERATED))
    share = effort * max(1 / max(n_hard, 1), LEAST_EFFORT)

    def add(rows: Integers) -> None:
        if n_gaps[row := rows[0]] <= MOST_GAPS_ENUMERATED:
            sums[rows] += logsumexp(_enumerated(model, spins[rows], local[rows])[2], axis=1)
            return
        free = conditioned(Ising(model.couplings, fields[row]), spins[row])
        found, sure[row] = estimate_log_partition(free, SeedSequence([*seed, row]), share)
        sums[row], errors[row] = sums[row] + found.value, found.error

    _for_rows_with_gaps("Summing over states", add, n_gaps, model.n_spins)
    return sums[copies], errors[copies], bool(sure.all())


def _for_rows_with_gaps(
    description: str, work: Callable[[Integers], None], n_gaps: Integers, n_spins: int
) -> None:
    """In blocks of rows with as many gaps. One with too many to enumerate is a block alone."""
    blocks = []
    for count in np.unique(n_gaps[n_gaps > 0]).tolist():
        alike = np.flatnonzero(n_gaps == count)
        size = 1 if count > MOST_GAPS_ENUMERATED else _BLOCK_VALUES // (2**count * n_spins)
        blocks += [alike[part] for part in slices(len(alike), size)]
    if len(blocks) == 1:
        # Its own work can then have the progress bar, and the cores.
        work(blocks[0])
        return
    with progress(description, len(blocks)) as advance:

        def counted(rows: Integers) -> None:
            work(rows)
            advance(1)

        parallel_map(counted, blocks)


def _enumerated(model: Ising, spins: Spins, local: Floats) -> tuple[Integers, Floats, Floats]:
    """For rows with as many gaps: the places of those, their fillings, and rows × log-weights."""
    gaps = np.nonzero(spins == 0)[1].reshape(len(spins), -1)
    fillings, logs = all_states(gaps.shape[1]), np.take_along_axis(local, gaps, axis=1)
    # Rows often lack the same values, and then share this part.
    kinds, kind = np.unique(gaps, axis=0, return_inverse=True)
    among = model.couplings[kinds[:, :, None], kinds[:, None]]
    paired = np.einsum("kfg,fg->kf", fillings @ among, fillings) / 2
    return gaps, fillings, logs @ fillings.T + paired[kind.ravel()]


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
    return distinct_rows(spins if shifts is None else np.hstack([spins, shifts]))
