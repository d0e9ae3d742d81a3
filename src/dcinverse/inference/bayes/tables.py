"""Each pair's table of the probabilities of ++, −−, +− and −+."""

import numpy as np

from dcinverse.base.model import Floats, Moments

# A probability below this is rounding error in the moments.
NEVER = 1e-12

_CELLS = [(1, 1), (-1, -1), (1, -1), (-1, 1)]


def pair_tables(m_i: Floats, m_j: Floats, c_ij: Floats | float) -> Floats:
    cells = [(1 + a * m_i) * (1 + b * m_j) + a * b * c_ij for a, b in _CELLS]
    return np.maximum(cells, 0) / 4


def rarest_patterns(moments: Moments) -> Floats:
    """For each pair i < j, the probability of the least likely of its four patterns."""
    m, covariance = moments.magnetizations, moments.covariance
    tables = (pair_tables(m[i], m[i + 1 :], covariance[i, i + 1 :]) for i in range(len(m)))
    return np.concatenate([table.min(axis=0) for table in tables])


def pair_skews(moments: Moments) -> Floats:
    """How fast the log of a lone pair's information grows with its coupling, at fixed means."""
    m, (i, j) = moments.magnetizations, np.triu_indices(moments.n_spins, 1)
    inverses = 1 / (pair_tables(m[i], m[j], moments.covariance[i, j]) + 1e-15)
    return 4 * np.prod(_CELLS, axis=1) @ (inverses / inverses.sum(axis=0)) ** 2


def lone_errors(moments: Moments, size: float) -> tuple[Floats, Floats]:
    """The errors of each pair's coupling, and each spin's field, were they alone (Woolf, 1955)."""
    m = moments.magnetizations
    cells = pair_tables(m[:, None], m, moments.covariance)
    couplings = np.sqrt((1 / (size * cells + 0.5)).sum(axis=0)) / 4
    fields = np.sqrt((1 / (size * np.array([1 + m, 1 - m]) / 2 + 0.5)).sum(axis=0)) / 2
    np.fill_diagonal(couplings, 0)
    return (couplings + couplings.T) / 2, fields
