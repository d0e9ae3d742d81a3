"""Each group's couplings, without shrinkage, and how far each independent unit moves them.

Shrinkage would pull a small group's couplings further towards zero than a large one's, and that
would pass for a difference. Plain regressions err the other way, which Firth's (1993) correction
removes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from dcinverse.analysis.comparison.ratings import firth_for_rating
from dcinverse.analysis.comparison.rows import GroupedRows, cluster_totals
from dcinverse.base.model import Floats, Integers
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map

# As from a normal prior of deviation 2, which matters only where the rows say nothing.
_RIDGE = 0.25
_MOST_STEPS = 60
_LONGEST_STEP = 0.5


@dataclass(frozen=True, eq=False)
class Network:
    """`couplings` of the pairs i < j, and their `influences`: units × pairs.

    A pattern that never occurred leaves no trace in the influences. `unseen` is the variance that
    they lack for that reason. Missing values add `gaps` times the variance of complete rows.
    """

    couplings: Floats
    influences: Floats
    unseen: Floats
    gaps: Floats

    @property
    def own_variances(self) -> Floats:
        """The part that no other group shares, even if its rows are paired with these."""
        return self.unseen + self.gaps * self._complete_variances

    @property
    def variances(self) -> Floats:
        return (1 + self.gaps) * self._complete_variances

    @property
    def _complete_variances(self) -> Floats:
        return np.einsum("up,up->p", self.influences, self.influences) + self.unseen


def network_of(rows: GroupedRows, group: int, inflation: Floats | None = None) -> Network:
    """`inflation` is, for each pair, the factor by which missing values raise its variance."""
    inside, n = rows.groups == group, rows.spins.shape[1]
    design, weights = rows.design()[inside], rows.scaled_weights()[inside]
    n_units, units = rows.pooled_units.max() + 1, rows.pooled_units[inside]
    pooling = csr_array(
        (np.ones(len(units)), (units, np.arange(len(units)))), (n_units, len(units))
    )
    pairs = np.triu_indices(n, 1)
    places = np.zeros((n, n), int)
    places[pairs] = places.T[pairs] = np.arange(len(pairs[0]))
    couplings, floors = np.zeros((2, len(pairs[0])))
    influences = np.zeros((n_units, len(couplings)), np.float32)
    gaps = np.zeros_like(couplings) if inflation is None else inflation[pairs] - 1
    # Filled-in values repeat the bias of the model that drew them.
    correction = float(np.sqrt(1 + np.median(gaps)))
    clusters = None if rows.clusters is None else rows.clusters[inside]
    solve = firth_for_rating if rows.rated else _firth
    with progress("Fitting a group", n) as advance:

        def regress(spin: int) -> tuple[Floats, Floats, Floats]:
            others = np.delete(design, spin, axis=1)
            slopes, errors, moves = solve(others, design[:, spin], weights, clusters, correction)
            advance(1)
            return slopes, errors, (pooling @ moves).astype(np.float32)

        for spin, (slopes, errors, moves) in enumerate(parallel_map(regress, range(n))):
            own = np.delete(places[spin], spin)
            couplings[own] += slopes[: n - 1] / 2
            floors[own] += errors[: n - 1] / 2
            influences[:, own] += moves[:, : n - 1] / 2
    unseen = np.maximum(floors**2 - np.einsum("up,up->p", influences, influences), 0)
    return Network(couplings, influences, unseen, gaps)


def _firth(
    design: Floats, spins: Floats, weights: Floats, clusters: Integers | None, correction: float
) -> tuple[Floats, Floats, Floats]:
    """The slopes, the errors that the Hessian gives them, and how far each row moves them."""
    means = weights @ design / weights.sum()
    means[-1] = 0
    centred, ridge = design - means, np.r_[np.full(len(means) - 1, _RIDGE), 1e-9]
    slopes = np.zeros(len(means))
    slopes[-1] = np.arctanh(weights @ spins / (weights.sum() + 1))
    for _ in range(_MOST_STEPS):
        expected = np.tanh(centred @ slopes)
        curvatures = weights * (1 - expected**2)
        inverse = np.linalg.inv(centred.T * curvatures @ centred + np.diag(ridge))
        reaches, residuals = centred @ inverse, weights * (spins - expected)
        leverages = curvatures * np.einsum("rk,rk->r", reaches, centred)
        gradient = (residuals - correction * leverages * expected) @ centred - ridge * slopes
        step = inverse @ gradient
        if step @ gradient < 1e-4:
            break
        # The correction's own curvature, which rules where the leverage is high, would overshoot.
        damping = 1 + (leverages * curvatures) @ (centred @ step) ** 2 / (step @ gradient)
        slopes += step / max(damping, np.abs(step).max() / _LONGEST_STEP)
    # A fit comes closer to its own rows than the truth does.
    if clusters is None:
        residuals /= np.sqrt(1 - np.minimum(leverages, 0.9))
    else:
        pulls = cluster_totals(residuals[:, None] * reaches, clusters)
        residuals += curvatures * np.einsum("rk,rk->r", pulls, centred)
    return slopes, np.sqrt(inverse.diagonal()), residuals[:, None] * reaches
