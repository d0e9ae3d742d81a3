"""Whether any spins interact at all, and the model in which none do."""

from statistics import NormalDist

import numpy as np

from dcinverse.base.model import Floats, Moments
from dcinverse.inference.bayes.beliefs import Beliefs
from dcinverse.inference.bayes.evidence import Evidence
from dcinverse.inference.bayes.prior import COUPLING_RANGE, FIELD_RANGE, Posterior, Prior
from dcinverse.inference.bayes.tables import pair_tables

# Each of the two tests rejects independent spins about this often.
_LEVEL = 0.015


def look_independent(moments: Moments, n_samples: float) -> bool:
    """True unless one pair stands out, or all pairs together are more correlated than chance."""
    m = moments.magnetizations
    varying = np.flatnonzero((1 - np.abs(m)) * n_samples > 1e-3)
    if len(varying) < 2 or n_samples <= 2:
        return True
    m, covariance = m[varying], moments.covariance[np.ix_(varying, varying)]
    pairs = len(m) * (len(m) - 1) / 2
    largest = max(
        _deviances(m[i], m[i + 1 :], covariance[i, i + 1 :], n_samples).max()
        for i in range(len(m) - 1)
    )
    if largest > NormalDist().inv_cdf(_LEVEL / 2 / pairs) ** 2:
        return False
    return _total_excess(m, covariance, n_samples) < -NormalDist().inv_cdf(_LEVEL)


def without_couplings(moments: Moments, n_samples: float) -> Beliefs:
    """Zero couplings, with the errors that each pair's own table leaves, and shrunk fields."""
    # Half an observation of each value keeps a constant spin's field finite.
    m = moments.magnetizations * n_samples / (n_samples + 1)
    information = n_samples * (1 - m**2)
    on_fields = Evidence(np.arctanh(m), np.zeros_like(m), information, -2 * m)
    fields = Prior(n_samples, FIELD_RANGE).learn(on_fields)
    i, j = np.triu_indices(len(m), 1)
    variance = 1 / (information[i] * information[j] / n_samples + COUPLING_RANGE**-2)
    nothing = np.zeros_like(variance)
    couplings = Posterior(nothing, variance, np.sqrt(variance))
    return Beliefs(
        couplings, fields, Prior(n_samples, COUPLING_RANGE), Evidence.normal(nothing, variance)
    )


def _deviances(m_i: Floats, m_j: Floats, c_ij: Floats, n_samples: float) -> Floats:
    """The G statistic of each pair's table, moved half a count towards independence (Yates)."""
    corrected = np.sign(c_ij) * np.maximum(np.abs(c_ij) - 2 / n_samples, 0)
    seen, expected = pair_tables(m_i, m_j, corrected), pair_tables(m_i, m_j, 0)
    return 2 * n_samples * (seen * np.log(np.maximum(seen / expected, 1e-300))).sum(axis=0)


def _total_excess(m: Floats, covariance: Floats, n_samples: float) -> float:
    """The sum of the pairs' χ² as a normal score, allowing for the heavy tails of rare events."""
    variances = 1 - m**2
    pairs = len(m) * (len(m) - 1) / 2
    squares = covariance**2 / np.outer(variances, variances)
    total = (n_samples - 1) * (squares.sum() - squares.trace()) / 2
    kurtoses = np.maximum(4 * m**2 / variances - 2, 0)
    spread = 2 * pairs + (kurtoses.sum() ** 2 - kurtoses @ kurtoses) / (2 * n_samples)
    # Wilson and Hilferty's cube root of a gamma variable with this mean and variance.
    width = spread / (9 * pairs**2)
    return float((np.cbrt(total / pairs) - 1 + width) / np.sqrt(width))
