"""The default method's answer when it has only moments, of more spins than it can enumerate."""

from dataclasses import replace

import numpy as np

from dcinverse.base.errors import NoPhysicalSolution
from dcinverse.base.model import Estimate, Ising, Moments
from dcinverse.inference.algebra import jittered, symmetric_inverse
from dcinverse.inference.bayes.shrinkage import shrink_density_consistency
from dcinverse.inference.bayes.trees import averaged_trees
from dcinverse.inference.closed_form.closures import density_consistency
from dcinverse.inference.closed_form.dc_sparse import dc_sparse
from dcinverse.inference.support import edge_threshold
from dcinverse.statistics.empirical import with_pseudocount

# A search for a graph with more neighbours to a spin than this is slow, and gains little.
_DENSE_DEGREE = 25
# DC's loops are linear in the correlations. Where many strong pairs each occur under this many
# times, it overshoots by far, and is not worth its time.
_RARE_COUNT, _MOSTLY = 10, 0.5
_QUADRATURE_NODES = 21


def from_moments(moments: Moments, n_samples: float, fdr: float) -> Estimate:
    """Shrunk Density Consistency, unless an average of trees promises to predict better."""
    trees = averaged_trees(moments, n_samples, fdr)
    rare = np.mean(n_samples * (1 - np.abs(moments.magnetizations)) / 2 < _RARE_COUNT) > _MOSTLY
    shrunk = None if rare and n_samples < moments.n_spins else _shrunk(moments, n_samples, fdr)
    if shrunk and shrunk.uncertainty and shrunk.uncertainty.probabilities is not None:
        # A parameter that the data decide fits their noise too, at both ends of its pair.
        optimism = shrunk.uncertainty.probabilities.sum() / 2 / n_samples
        if _promise(shrunk.model, moments) - optimism > _promise(trees.model, moments):
            return shrunk
    reason = (
        "Only moments were given, and Density Consistency overshoots on them, so the model is an "
        "average of the trees that fit best. The samples themselves would give a better one."
    )
    return replace(trees, details={"chosen": "trees", "reason": reason})


def _shrunk(moments: Moments, n_samples: float, fdr: float) -> Estimate | None:
    try:
        if _looks_dense(moments, n_samples):
            name, pairs, base = "dc", "all pairs", Estimate(density_consistency(moments))
        else:
            name, pairs, base = "dc-sparse", "the strongest edges", dc_sparse(moments)
        beliefs = shrink_density_consistency(base.model, moments, n_samples)
    except (NoPhysicalSolution, np.linalg.LinAlgError):
        return None
    reason = (
        f"Only moments were given. Density Consistency was applied to {pairs}, then shrunk under "
        "a prior learnt from the data."
    )
    model, basis = (
        beliefs.model(),
        "Errors come from the pairs' counts and allow for the shrinkage.",
    )
    details = {"chosen": f"{name}-bayes", "reason": reason}
    return Estimate(model, details, base.caveats, beliefs.uncertainty(model, fdr, basis))


def _promise(model: Ising, moments: Moments) -> float:
    """The pseudo-likelihood of a row, were each local field normal given its spin's value."""
    m, variances = moments.magnetizations, moments.covariance.diagonal() + 1e-12
    pulls = model.couplings @ moments.covariance
    slopes = pulls.diagonal() / variances
    spreads = np.sqrt(np.maximum(np.vecdot(pulls, model.couplings) - slopes**2 * variances, 0))
    nodes, weights = np.polynomial.hermite_e.hermegauss(_QUADRATURE_NODES)
    total = 0.0
    for spin in (1, -1):
        centres = model.fields + model.couplings @ m + slopes * (spin - m)
        losses = np.logaddexp(0, -2 * spin * (centres[:, None] + spreads[:, None] * nodes))
        total -= (1 + spin * m) / 2 @ losses @ weights / weights.sum()
    return total


def _looks_dense(moments: Moments, n_samples: float) -> bool:
    """Whether a spin has, on average, many partial correlations that stand out from the noise."""
    n = moments.n_spins
    if n <= _DENSE_DEGREE or n_samples <= 2 * n:
        return False
    precision = symmetric_inverse(jittered(with_pseudocount(moments).covariance))
    scale = np.sqrt(precision.diagonal())
    threshold = np.sqrt(edge_threshold(n_samples, n) / (n_samples - n))
    clear = np.abs(precision / scale) > threshold * scale[:, None]
    return bool(clear.sum() > n * _DENSE_DEGREE)
