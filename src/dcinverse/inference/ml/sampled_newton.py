"""One damped Newton step on the likelihood, with the Fisher matrix taken from samples.

The matrix has N⁴/4 entries, so a step never forms it: conjugate gradients need only products.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from dcinverse.base.model import Floats
from dcinverse.inference.ml.events import Events
from dcinverse.inference.ml.targets import Targets

# Going part of the way averages the noise of successive rounds.
_GAIN = 0.6
_MOST_PRODUCTS = 30
# The share of the samples that states seen only after a rejected step are taken to have.
_RUNAWAY_SHARE = 0.01
# Those of 100 spins, whose matrix takes 200 MB.
_MOST_PARAMETERS = 5050
_MOST_ADDITIONS = 2e10


def newton_step(
    targets: Targets, frequencies: Floats, gradient: Floats, events: Events, runaways: Floats
) -> Floats:
    """`runaways` are leaps of the frequencies that earlier steps set off; this avoids them."""
    seen = events.mean()
    # An event that the samples hold too seldom would seem to need an enormous step.
    sizes = np.max([seen, frequencies, targets.frequencies], axis=0)
    ridge = sizes - seen + targets.penalty + 3 / events.n_rows

    def fisher_times(vector: Floats) -> Floats:
        energies = events.times(vector)
        stiffening = ridge * vector + _RUNAWAY_SHARE * (runaways @ vector @ runaways)
        return events.mean(energies - energies.mean()) + stiffening

    fisher, rough_inverse = (
        LinearOperator(2 * seen.shape, product, dtype=np.float64)
        for product in (fisher_times, _preconditioner(targets, sizes, ridge))
    )
    step, _ = cg(fisher, -gradient, rtol=0.01, maxiter=_MOST_PRODUCTS, M=rough_inverse)
    energies = events.times(step)
    share = _GAIN * _trusted_share(energies)
    # Reweighting shows what the step does beyond first order, which is large in rare bursts.
    energies = share * (energies - energies.mean())
    ratios = np.exp(energies - energies.max())
    excess = events.mean(ratios / ratios.mean() - 1 - energies)
    correction, _ = cg(fisher, -excess, rtol=0.01, maxiter=_MOST_PRODUCTS // 4, M=rough_inverse)
    return share * step + correction


def sampled_fisher(targets: Targets, events: Events) -> Floats | None:
    """The matrix itself, for standard errors; None where it would outweigh the fit."""
    size = len(targets.frequencies)
    if size > _MOST_PARAMETERS or events.products_work > _MOST_ADDITIONS:
        return None
    fisher = events.products()
    seen = fisher.diagonal().copy()
    fisher -= np.outer(seen, seen)
    # Events too rare to be among the samples are as frequent as the data say.
    fisher[np.diag_indices(size)] += np.where(seen, 0, targets.frequencies) + targets.penalty
    fisher[np.diag_indices(size)] += 0.01 / max(events.n_rows, targets.n_samples)
    return fisher


def _preconditioner(targets: Targets, sizes: Floats, ridge: Floats) -> Callable[[Floats], Floats]:
    """The inverse Fisher matrix if the products of centred variables were uncorrelated."""
    (i, j), single = targets.pairs, targets.single
    rates = sizes[single]
    variances = sizes * (1 - rates[i]) * np.where(single, 1, 1 - rates[j]) + ridge

    def apply(gradient: Floats) -> Floats:
        singles = gradient[single]
        step = (gradient - ~single * (rates[i] * singles[j] + rates[j] * singles[i])) / variances
        step[single] -= targets.matrix(~single * step) @ rates
        return step

    return apply


def _trusted_share(energies: Floats) -> float:
    """How much of a step leaves the samples, once reweighted, worth most of their number."""
    share = min(1, 0.7 / max(energies.std(), 1e-12))
    while True:
        weights = np.exp(share * (energies - energies.max()))
        if weights.mean() ** 2 > 0.7 * np.mean(weights**2):
            return share
        share *= 0.7
