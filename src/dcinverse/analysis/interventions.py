"""How the expected number of active variables answers to a change in one variable's field.

Raising the 0/1 field of x_i by d multiplies the weight of the states with x_i = 1 by e^d. With K
the number active, E[K] then changes by c Cov(K, x_i) / (1 + c E[x_i]), where c = e^d − 1.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats, Ising, Spins
from dcinverse.statistics.exact import exact_moments
from dcinverse.statistics.sampling import sample

_MOST_SPINS_EXACT = 24
_MOST_DRAWS, _FEWEST_DRAWS, _THIN = 100_000, 4_000, 10
_SAMPLING_WORK = 1e11
_BLOCK_ROWS = 4096


@dataclass(frozen=True, eq=False)
class Interventions:
    """The `changes` in the `expected` number active, when lowered (row 0) and raised (row 1).

    `errors` are those of a model that matches the moments of so many independent samples.
    """

    expected: float
    changes: Floats
    errors: Floats | None


def interventions(model: Ising, amount: float, n_samples: float | None, seed: int) -> Interventions:
    exact = model.n_spins <= _MOST_SPINS_EXACT
    cost = _THIN * (np.count_nonzero(model.couplings) + 16 * model.n_spins)
    size = int(np.clip(_SAMPLING_WORK / cost, _FEWEST_DRAWS, _MOST_DRAWS))
    drawn = None if exact and n_samples is None else sample(model, size, seed=seed, thin=_THIN)
    if exact:
        moments = exact_moments(model)
        rates, covariances = (1 + moments.magnetizations) / 2, moments.covariance.sum(axis=1) / 4
    else:
        assert drawn is not None
        active = (drawn > 0).sum(axis=1)
        rates = (drawn > 0).mean(axis=0)
        covariances = np.einsum("r,ri->i", active - active.mean(), drawn > 0) / size
    factors = np.expm1([[-amount], [amount]])
    gains = factors / (1 + factors * rates)
    changes, errors = gains * covariances, None
    if drawn is not None and n_samples is not None:
        noise = 1 / n_samples + (0 if exact else 1 / size)
        errors = np.abs(gains) * np.sqrt(_variances(drawn, rates, covariances, changes) * noise)
    return Interventions(float(rates.sum()), changes, errors)


def _variances(drawn: Spins, rates: Floats, covariances: Floats, changes: Floats) -> Floats:
    """Of one row's influence on each change, but for the factor in front."""
    squares = np.zeros_like(changes)
    for start in range(0, len(drawn), _BLOCK_ROWS):
        centred = (drawn[start : start + _BLOCK_ROWS] > 0) - rates
        active = centred.sum(axis=1, keepdims=True)
        for side, change in enumerate(changes):
            squares[side] += ((centred * (active - change) - covariances) ** 2).sum(axis=0)
    return squares / len(drawn)
