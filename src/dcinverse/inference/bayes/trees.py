"""An average of the trees that fit the moments well.

A tree's parameters follow exactly from its pairs' tables, so unlike DC's they never run wild. As
likelihoods are concave, an average of trees predicts at least as well as its members do on average.
"""

import numpy as np

from dcinverse.base.model import Estimate, Floats, Ising, Moments
from dcinverse.inference.algebra import symmetric_inverse
from dcinverse.inference.bayes.beliefs import edge_probabilities
from dcinverse.inference.bayes.tables import lone_errors, pair_tables
from dcinverse.inference.support import judged

# A forest's weight is the product over its edges of (G / this) ** sharpness, for the G statistic.
_NEUTRAL_DEVIANCE, _SHARPNESS = 6.0, 4
# A wider range of weights would lose the weak ones to rounding.
_WIDEST_RANGE = 500
_IMAGINARY_SAMPLES = 4


def averaged_trees(moments: Moments, n_samples: float, fdr: float) -> Estimate:
    m = moments.magnetizations
    tables = pair_tables(m[:, None], m, moments.covariance)
    m = m * n_samples / (n_samples + 1)
    apart = pair_tables(m[:, None], m, 0)
    deviances = 2 * n_samples * (tables * np.log(np.maximum(tables, 1e-300) / apart)).sum(axis=0)
    shares = _shares_of_forests(deviances)

    tables *= n_samples
    tables += _IMAGINARY_SAMPLES * (apart + 0.25) / 2
    up, down, only_first, only_second = np.log(tables, out=tables)
    lone = ((up + down) - (only_first + only_second)) / 4
    pulls = ((up - down) + (only_first - only_second)) / 4 - np.arctanh(m)[:, None]
    model = Ising(shares * lone, np.arctanh(m) + (shares * pulls).sum(axis=1))

    noise, field_noise = lone_errors(moments, n_samples)
    errors = np.sqrt(noise**2 + shares * (1 - shares) * lone**2)
    field_errors = np.sqrt(field_noise**2 + (shares * (noise**2 + (1 - shares) * pulls**2)).sum(1))
    basis = "Errors come from the pairs' counts, and from the differences between the trees."
    probabilities = shares * edge_probabilities(lone, noise)
    return Estimate(
        model, uncertainty=judged(model.couplings, errors, field_errors, probabilities, fdr, basis)
    )


def _shares_of_forests(deviances: Floats) -> Floats:
    """Each pair's weight times its effective resistance, by Kirchhoff's matrix-tree theorem."""
    np.fill_diagonal(deviances, 0)
    deviances = np.maximum(deviances + deviances.T, 0) / 2
    weights = (deviances / max(_NEUTRAL_DEVIANCE, deviances.max() / _WIDEST_RANGE)) ** _SHARPNESS
    inverse = symmetric_inverse(np.diag(weights.sum(axis=1) + 1) - weights)
    return (weights * (np.add.outer(inverse.diagonal(), inverse.diagonal()) - 2 * inverse)).clip(
        0, 1
    )
