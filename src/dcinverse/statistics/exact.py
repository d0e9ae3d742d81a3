"""Exact moments, by a sum over all states.

The spins are split in two halves. The weights of all states then form a matrix, with the
states of one half down its rows and those of the other along its columns, and every moment is
a product with that matrix. It is made a block of rows at a time, so memory stays flat.
"""

from collections.abc import Iterator

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.limits import MAX_EXACT_SPINS
from dcinverse.base.model import Floats, Ising, Moments
from dcinverse.base.threads import computation

_BLOCK_STATES = 2**16


@computation("Summing over states")
def exact_moments(model: Ising, *, threads: int | None = None) -> Moments:
    """The magnetizations and covariance of a model of up to 32 spins."""
    return enumerate_states(model)[0]


def enumerate_states(model: Ising) -> tuple[Moments, float]:
    """The moments and log Z."""
    if not isinstance(model, Ising):
        raise InputError(f"expected an Ising model, not {type(model).__name__}.")
    if model.n_spins > MAX_EXACT_SPINS:
        raise InputError(
            f"exact moments sum over 2^N states and stop at N = {MAX_EXACT_SPINS}; "
            f"this model has {model.n_spins} spins. Draw samples instead."
        )
    half = model.n_spins // 2
    left, right = all_states(half), all_states(model.n_spins - half)
    # Sums of 0/1 indicators only add, so rare events keep their relative precision.
    indicators = np.hstack([right > 0, right < 0]).astype(np.float64)

    row_sums = np.empty((len(left), indicators.shape[1]))
    row_peaks = np.empty(len(left))
    column_weights, peak = np.zeros(len(right)), -np.inf
    for rows, energies in _log_weights(model, left, right):
        peak, earlier_peak = max(peak, energies.max()), peak
        energies -= peak
        weights = np.exp(energies, out=energies)
        row_sums[rows], row_peaks[rows] = weights @ indicators, peak
        column_weights *= np.exp(earlier_peak - peak)
        column_weights += np.ones(len(weights)) @ weights

    total = column_weights.sum()
    row_sums *= (np.exp(row_peaks - peak) / total)[:, None]
    up, down = np.hsplit(row_sums, 2)
    p_left, p_right = up[:, 0] + down[:, 0], column_weights / total
    m_left, m_right = p_left @ left, p_right @ right
    # Centre before multiplying: at low temperature χ − m mᵀ would cancel to nothing.
    left, right = left - m_left, right - m_right
    cross = left.T @ (up * (1 - m_right) - down * (1 + m_right))
    covariance = np.block([[left.T * p_left @ left, cross], [cross.T, right.T * p_right @ right]])
    return Moments(np.concatenate([m_left, m_right]), covariance), float(peak + np.log(total))


def log_z_and_entropy(model: Ising) -> tuple[float, float]:
    """Both in nats."""
    moments, log_z = enumerate_states(model)
    m = moments.magnetizations
    energy = model.fields @ m + (model.couplings * (moments.covariance + np.outer(m, m))).sum() / 2
    return log_z, max(0.0, float(log_z - energy))


def all_states(n_spins: int) -> Floats:
    """The 2^N states as rows; bit i of the row's number is set where spin i is −1."""
    return 1.0 - 2.0 * (np.arange(2**n_spins)[:, None] >> np.arange(n_spins) & 1)


def _log_weights(model: Ising, left: Floats, right: Floats) -> Iterator[tuple[slice, Floats]]:
    """Blocks of rows of the matrix of log-weights, each from one matrix product."""
    a, b = slice(left.shape[1]), slice(left.shape[1], None)

    def within(states: Floats, part: slice) -> Floats:
        local = states @ model.couplings[part, part] / 2 + model.fields[part]
        return np.einsum("si,si->s", local, states)

    by_row = np.column_stack([left @ model.couplings[a, b], within(left, a), np.ones(len(left))])
    by_column = np.vstack([right.T, np.ones(len(right)), within(right, b)])
    step = max(8, _BLOCK_STATES // len(right))
    buffer = np.empty((min(step, len(left)), len(right)))
    for start in range(0, len(left), step):
        rows = slice(start, start + step)
        yield rows, np.matmul(by_row[rows], by_column, out=buffer)
