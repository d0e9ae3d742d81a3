"""How much less the rows tell than as many independent ones of equal weight would."""

from dataclasses import dataclass, replace

import numpy as np

from dcinverse.base.model import Floats, Integers, Ising, Samples
from dcinverse.base.text import counted
from dcinverse.statistics.mixing import diagnose
from dcinverse.statistics.resampling import row_counts, row_units, row_weights

_FEWEST_BLOCKS = 4
# The spread of fewer units than this is itself too uncertain to pass without a word.
_ENOUGH_UNITS = 20
# Independent rows reach this autocorrelation time by chance.
_NEGLIGIBLE_TIME = 1.2
# Clusters are merged until their scores hold this many numbers, but not below the second.
_MOST_SCORES, _FEWEST_GROUPS = 5e8, 100
_MOST_GROUPS = 2000
_BLOCK_VALUES = 2**22


@dataclass(frozen=True, eq=False)
class Design:
    """`samples` whose clusters, given or cut from the order in time, are independent."""

    samples: Samples
    account: str

    @property
    def plain(self) -> bool:
        return self.samples.clusters is None and self.samples.sampling_weights is None

    @property
    def freedom(self) -> float:
        """The degrees of freedom of a variance that is measured between the clusters."""
        if self.samples.clusters is None:
            return np.inf
        return max(1, int(row_units(self.samples).max()))


def find_design(samples: Samples, *, ordered: bool) -> Design:
    """The `account` ends a sentence such as "Errors come from the likelihood, …"."""
    weighted = " and for the sampling weights" * (samples.sampling_weights is not None)
    if samples.clusters is not None:
        count = int(row_units(samples).max()) + 1
        units = counted(count, "cluster")
    elif ordered and (time := _autocorrelation_time(samples)) >= _NEGLIGIBLE_TIME:
        rows = len(samples.spins)
        # Short blocks miss correlation and long ones are few; this length balances the two errors.
        count = max(rows // round(np.cbrt(time**2 * rows)), _FEWEST_BLOCKS)
        samples = replace(samples, clusters=np.arange(rows) * count // rows)
        units = (
            f"the order in time, by blocks of {rows // count:,} rows, as the autocorrelation time "
            f"is {time:.3g} rows"
        )
    elif weighted:
        return Design(samples, "allowing for the sampling weights")
    else:
        return Design(samples, "taking the samples to be independent")
    few = f" (only {count} independent parts: too few for the errors to be sure)"
    return Design(samples, f"allowing for {units}{few * (count < _ENOUGH_UNITS)}{weighted}")


def design_effects(samples: Samples, model: Ising, shifts: Floats | None = None) -> Floats:
    """Kish's design effect of each coupling, and on the diagonal of each field.

    It is the variance of the pseudo-likelihood's score, over what that would be were the weights
    counts of independent rows. `shifts` are added to the fields, row by row.
    """
    scores = _Scores(samples, model, shifts)
    weights, n = row_weights(samples), samples.n_spins
    plain = scores.sum_of_squares(weights)
    if samples.clusters is None:
        actual = scores.sum_of_squares(weights**2 / row_counts(samples))
    else:
        most = int(np.clip(_MOST_SCORES / n**2, _FEWEST_GROUPS, _MOST_GROUPS))
        groups = merged_clusters(samples, most)
        sums, squares = np.zeros((2, n, n))
        for rows in groups:
            total = scores.total(rows, weights[rows])
            sums += total
            squares += total**2
        actual = (squares - sums**2 / len(groups)) * len(groups) / max(len(groups) - 1, 1)
    return (actual + 1e-9) / (plain + 1e-9)


def typical_effect(effects: Floats) -> float:
    """One figure for all the couplings, which is at least 1."""
    pairs = effects[np.triu_indices(len(effects), min(1, len(effects) - 1))]
    return max(1.0, float(pairs.mean()))


def merged_clusters(samples: Samples, most: int) -> list[Integers]:
    """The rows of each cluster, with neighbours merged if there are more than `most`."""
    units = row_units(samples)
    n_units = units.max() + 1
    groups = units * min(most, n_units) // n_units
    return np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])


def independent_model(samples: Samples) -> Ising:
    """No couplings, and fields that half an observation of each value keeps finite."""
    weights, n = row_weights(samples), samples.n_spins
    blocks = _row_blocks(samples)
    sums = np.sum([weights[rows] @ samples.spins[rows] for rows in blocks], axis=0)
    return Ising(np.zeros((n, n)), np.arctanh(sums / (weights.sum() + 1)))


class _Scores:
    """A row's score for a coupling is the residual of each end times the other, centred."""

    def __init__(self, samples: Samples, model: Ising, shifts: Floats | None) -> None:
        self._samples, self._shifts = samples, shifts
        self._means = np.tanh(independent_model(samples).fields).astype(np.float32)
        self._couplings, self._fields = model.couplings.astype(np.float32), model.fields

    def total(self, rows: Integers, weights: Floats) -> Floats:
        residuals, centred = self._parts(rows)
        residuals *= weights[:, None]
        ends = residuals.T @ centred
        total = ends + ends.T
        np.fill_diagonal(total, residuals.sum(axis=0))
        return total

    def sum_of_squares(self, weights: Floats) -> Floats:
        half, own = np.zeros_like(self._couplings, float), np.zeros_like(self._fields)
        for rows in _row_blocks(self._samples):
            residuals, centred = self._parts(rows)
            weighted = residuals * weights[rows, None].astype(np.float32)
            half += (weighted * residuals).T @ centred**2
            half += (weighted * centred).T @ (residuals * centred)
            own += (weighted * residuals).sum(axis=0)
        total = half + half.T
        np.fill_diagonal(total, own)
        return total

    def _parts(self, rows: Integers | slice) -> tuple[Floats, Floats]:
        spins = self._samples.spins[rows].astype(np.float32)
        fields = self._fields + (0 if self._shifts is None else self._shifts[rows])
        local = spins @ self._couplings + fields.astype(np.float32)
        return spins - np.tanh(local), spins - self._means


def _autocorrelation_time(samples: Samples) -> float:
    if len(samples.spins) < 2 * _FEWEST_BLOCKS:
        return 1.0
    # Coupling every pair by its covariance makes the energy sensitive to slow correlations too.
    head = samples.spins[:: max(1, len(samples.spins) // 4096)].astype(np.float32)
    products = head.T @ head / len(head)
    np.fill_diagonal(products, 0)
    model = Ising(products, np.zeros(samples.n_spins))
    return diagnose(model, samples.spins[None]).autocorrelation_time


def _row_blocks(samples: Samples) -> list[slice]:
    step = max(1, _BLOCK_VALUES // samples.n_spins)
    return [slice(start, start + step) for start in range(0, len(samples.spins), step)]
