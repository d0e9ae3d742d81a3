"""How much each variable matters: sums of its couplings, in the ±1 convention."""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats, Integers, Uncertainty
from dcinverse.inference.support import Z_95

MEASURES = ("strength", "expected_influence", "bridge_strength", "bridge_expected_influence")
_BLOCK_VALUES = 2**16
_MOST_SPINS_CORRELATED = 500
# The correlations are rough, so they may not cancel more of a variance than this leaves.
_LEAST_VARIANCE_LEFT = 0.15
_VAST_ERROR = 100


@dataclass(frozen=True, eq=False)
class Measure:
    """A value for each variable, with the ends of its 95% interval where there are errors."""

    values: Floats
    low: Floats | None = None
    high: Floats | None = None


@dataclass(frozen=True, eq=False)
class _Terms:
    """What each pair adds to a sum: the `least` and the `most` that bias allows, and `variances`.

    `pulls` are the deviations through which it shares noise with the variable's other pairs.
    """

    least: Floats
    most: Floats
    variances: Floats
    pulls: Floats


def centrality(
    couplings: Floats,
    communities: Integers,
    uncertainty: Uncertainty | None = None,
    n_samples: float | None = None,
    *,
    shrunk: bool = False,
) -> dict[str, Measure]:
    """The `MEASURES`. A bridge form sums over the variables of other communities only.

    Noise adds to the sizes of plain estimates, and posterior means, which are `shrunk`, lack some.
    """
    n, partial = len(couplings), _partial_correlations(couplings, uncertainty, n_samples)
    found = np.zeros((2, 2, 3, n))
    for start in range(0, n, step := max(1, _BLOCK_VALUES // n)):
        rows = slice(start, start + step)
        apart = communities[rows, None] != communities
        masks = np.array([np.ones_like(apart), apart], np.float32)
        for kind, values in enumerate((np.abs(couplings[rows]), couplings[rows])):
            found[:, kind, 0, rows] = _sums(values, masks)
        both = _terms(couplings, uncertainty, rows, shrunk) if uncertainty else ()
        for kind, terms in enumerate(both):
            variances = _sums(terms.variances, masks)
            if partial is not None:
                pulls = terms.pulls * masks
                shared = (pulls @ partial * pulls).sum(axis=2)
                variances = np.maximum(variances - shared, _LEAST_VARIANCE_LEFT * variances)
            found[:, kind, 1, rows] = _sums(terms.least, masks) - Z_95 * np.sqrt(variances)
            found[:, kind, 2, rows] = _sums(terms.most, masks) + Z_95 * np.sqrt(variances)
    measures = {}
    for name, (values, low, high) in zip(MEASURES, found.reshape(4, 3, n), strict=True):
        low = np.clip(low, 0 if "strength" in name else None, values)
        ends = (low, np.maximum(high, values)) if uncertainty else ()
        measures[name] = Measure(values, *ends)
    return measures


def _sums(terms: Floats, masks: Floats) -> Floats:
    return np.einsum("ij,mij->mi", terms, masks)


def _partial_correlations(
    couplings: Floats, uncertainty: Uncertainty | None, n_samples: float | None
) -> Floats | None:
    """That of j and k is about J_jk / (error √M), and is minus the correlation of J_ij and J_ik.

    So where all are positive, a sum is known much better than its terms' errors suggest.
    """
    if uncertainty is None or n_samples is None or len(couplings) > _MOST_SPINS_CORRELATED:
        return None
    return couplings / np.maximum(uncertainty.coupling_errors * np.sqrt(n_samples), 1)


def _terms(
    couplings: Floats, uncertainty: Uncertainty, rows: slice, shrunk: bool
) -> tuple[_Terms, _Terms]:
    """Of |J|, and of J."""
    values, errors = couplings[rows], np.minimum(uncertainty.coupling_errors[rows], _VAST_ERROR)
    sizes, variances = np.abs(values), errors**2
    if not shrunk or uncertainty.probabilities is None:
        scores = values / np.maximum(errors, 1e-12)
        doubts = np.exp(-(scores**2) / 2)
        # Noise adds √(2/π) errors to the size of a coupling of zero. This has that mean there.
        least = sizes - 2 / np.sqrt(np.pi) * errors * doubts
        signs = np.sign(values) * (1 - doubts)
        return _Terms(least, sizes, variances, signs * errors), _Terms(
            values, values, variances, errors
        )
    chances = np.maximum(uncertainty.probabilities[rows], 1e-12)
    pulls = chances * errors
    variances = chances * variances + values**2 * (1 / chances - 1)
    most = np.sqrt(values**2 + pulls**2 * (1 - chances))
    return _Terms(sizes, most, variances, np.sign(values) * pulls), _Terms(
        values, values, variances, pulls
    )
