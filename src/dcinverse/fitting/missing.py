"""Fill in missing values, so that partial rows count for what they show and for no more.

A pairwise model is learnt from the observed values by stochastic EM, and each missing value is
drawn from it given the rest of its row. The result is a set of real ±1 rows, so its covariance is
never indefinite, and rows can still be held out or resampled.

If a pair is observed in a share q of the rows, its coupling has 1/q times the variance that
complete data would give, and the draws add 1 − q. All weights are divided by the typical value of
that sum, so that methods see as many samples as there is information for.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from dcinverse.base.model import Caveat, Floats, Integers, Samples, Spins
from dcinverse.base.progress import progress
from dcinverse.inference.algebra import symmetric_inverse, without_diagonal
from dcinverse.statistics.resampling import row_counts

_BLOCK_VALUES = 2**19
_MOST_STEPS = 30
_FULL_STEPS = 10
_FINAL_SWEEPS = 8
# A counted row is split into single observations, unless that would make more rows than this.
_MOST_COPIES = 200_000
_FEWEST_PAIRED = 10
_COVARIATE_CUTS = (0.15, 0.38, 0.62, 0.85)


@dataclass(frozen=True, eq=False)
class Completion:
    """Complete `samples`, with their weights cut and the `scarcity` of each pair filled in."""

    samples: Samples
    caveats: tuple[Caveat, ...]


def complete(samples: Samples) -> Completion:
    """Fill in the zeros. Each column must have a value somewhere. The draws are seeded."""
    samples = _split_counts(samples)
    rows, n = _Rows(_with_covariates_as_spins(samples)), samples.n_spins
    paired = rows.paired()
    q = np.maximum(paired, min(1, rows.total)) / rows.total
    inflation = (1 / q + 1 - q)[:n, :n]
    share = 1 / float(np.median(inflation[np.triu_indices(n, min(1, n - 1))]))
    random = np.random.default_rng(0)
    with progress("Filling in missing values"):
        couplings, fields, scores = _learn(rows, 1 - float(q.mean()), random)
        couplings *= _trust(q, share, scores)
        for block in rows.blocks():
            block.redraw(couplings, fields, random, _FINAL_SWEEPS)
    filled, weights = np.ascontiguousarray(rows.filled[:, :n]), rows.weights * share
    completed = replace(samples, spins=filled, weights=weights, scarcity=inflation * share)
    return Completion(completed, _seldom_paired(paired[:n, :n], rows.total))


def _with_covariates_as_spins(samples: Samples) -> Samples:
    """Each is cut at several levels. Without them, draws would carry the edges that they cause."""
    if samples.covariates is None:
        return samples
    cuts = []
    for values in samples.covariates.T:
        levels = np.unique(np.quantile(values, _COVARIATE_CUTS, method="lower"))
        inner = levels[levels < values.max()].tolist() or [values.min()]
        cuts += [np.where(values > level, 1, -1).astype(np.int8) for level in inner]
    return replace(samples, spins=np.column_stack([samples.spins, *cuts]))


def _split_counts(samples: Samples) -> Samples:
    """A row seen many times gets a draw for each time."""
    if samples.weights is None:
        return samples
    partial = ~samples.spins.all(axis=1)
    counts = row_counts(samples)
    unit = max(1, counts[partial].sum() / _MOST_COPIES)
    copies = np.where(partial, np.maximum(np.rint(counts / unit), 1), 1).astype(np.intp)
    shared_out = replace(samples, weights=samples.weights / copies)
    return shared_out.take(np.arange(len(copies)).repeat(copies))


def _learn(rows: "_Rows", gaps: float, random: Generator) -> tuple[Floats, Floats, Floats]:
    """Couplings, fields on centred spins, and each coupling's squared z-score.

    Each spin is regressed on the others in the rows where it was observed, a step at a time, and
    the missing values are redrawn between steps. `gaps` is the share of pairs that are missing.
    """
    n = len(rows.means)
    ridge = 4 + n * min(1, n / rows.total)
    slopes, fields = np.zeros((n, n)), np.arctanh(rows.means)
    # A regression is the more direct, the more often its predictor was observed.
    blend = rows.observed / np.add.outer(rows.observed, rows.observed)
    couplings = slopes.copy()
    for step in range(_MOST_STEPS):
        for block in rows.blocks():
            block.redraw(couplings, fields, random, 1)
        if step < 3:
            precision = symmetric_inverse(rows.covariance() + ridge / rows.total * np.eye(n))
        slope_steps, field_steps, gains, information = _ascent(
            rows, slopes, fields, ridge, precision
        )
        rate = min(1, _FULL_STEPS / (step + 1))
        slopes += rate * slope_steps
        fields += rate * field_steps
        couplings = blend * slopes + (blend * slopes).T
        if step > 2 and gains.mean() / n * gaps < 0.02:
            break
    evidence = np.outer(information, rows.observed / rows.total / precision.diagonal())
    return couplings, fields, couplings**2 * np.minimum(evidence, evidence.T)


def _ascent(
    rows: "_Rows", slopes: Floats, fields: Floats, ridge: float, precision: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each spin's step along its whitened gradient, as far as its curvature there says."""
    gradients, (field_gradients, information) = -ridge * slopes, np.zeros((2, len(fields)))
    for block in rows.blocks():
        residuals, variances = block.errors(slopes, fields)
        gradients += residuals.T @ block.centred
        field_gradients += residuals.sum(axis=0)
        information += variances.sum(axis=0)
    directions = without_diagonal(gradients) @ precision
    # Take out each spin's own column, as inverting the covariance without it would.
    directions -= (directions.diagonal() / precision.diagonal())[:, None] * precision
    rises = (directions * gradients).sum(axis=1) + field_gradients**2
    curvatures = ridge * (directions**2).sum(axis=1) + 1e-12
    largest = np.full_like(fields, 1e-12)
    for block in rows.blocks():
        changes = block.local_fields(directions, field_gradients)
        curvatures += (block.errors(slopes, fields)[1] * changes**2).sum(axis=0)
        largest = np.maximum(largest, np.abs(changes).max(axis=0))
    # The curvature of a rare spin grows fast, so no local field may move far in one step.
    lengths = np.minimum(rises / curvatures, 2 / largest)
    return lengths[:, None] * directions, lengths * field_gradients, lengths * rises, information


def _trust(q: Floats, share: float, scores: Floats) -> Floats:
    """How much of each coupling goes into the draws.

    The noise in a seldom observed pair would be copied into every filled row and pass for an
    edge. Unless its coupling is beyond doubt, it is shrunk until it is as noisy as a typical pair.
    """
    allowed = np.sqrt(q * (1 / share - 1 + q))
    shrinkage = np.clip((allowed - q) / np.maximum(1 - q, 1e-12), 0, 1)
    threshold = 6 + 4 * np.log(len(q))
    # The more of the other pairs are coupled, the less evidence it takes.
    threshold *= np.mean(scores[q >= np.median(q)] < threshold) ** 2
    return np.where(scores > threshold, 1, shrinkage)


def _seldom_paired(paired: Floats, total: float) -> tuple[Caveat, ...]:
    first, second = np.nonzero(np.triu(paired < min(_FEWEST_PAIRED, total / 4), 1))
    text = (
        "Some pairs were hardly ever observed together, so the data say little of their couplings."
    )
    pairs = list(zip(first.tolist(), second.tolist(), strict=True))
    return (Caveat(text, pairs=pairs),) if pairs else ()


class _Rows:
    """The samples as they were given, and as they are filled in at present."""

    def __init__(self, samples: Samples) -> None:
        self.given, self.filled = samples.spins, samples.spins.copy()
        self.weights = np.ones(len(self.given)) if samples.weights is None else samples.weights
        self.total = float(self.weights.sum())
        self.observed, sums = np.zeros((2, samples.n_spins))
        for rows in self._slices():
            self.observed += self.weights[rows] @ (self.given[rows] != 0)
            sums += self.weights[rows] @ self.given[rows]
        self.means = sums / (self.observed + 1)
        # Draws are made in an order set by the columns' content, so their position is no matter.
        self.order = np.lexsort(self.given[:1000])

    def blocks(self) -> Iterator["_Block"]:
        for rows in self._slices():
            given, filled, weights = self.given[rows], self.filled[rows], self.weights[rows]
            yield _Block(given, filled, weights, self.means, self.order)

    def paired(self) -> Floats:
        """The weight of the rows in which both of a pair were observed."""
        return self._summed(block.seen.T @ (block.seen > 0) for block in self.blocks())

    def covariance(self) -> Floats:
        products = (block.centred.T * block.weights @ block.centred for block in self.blocks())
        return self._summed(products) / self.total

    def _summed(self, matrices: Iterator[Floats]) -> Floats:
        return sum(matrices, np.zeros((len(self.means),) * 2))

    def _slices(self) -> list[slice]:
        step = max(_BLOCK_VALUES // self.given.shape[1], 1024)
        return [slice(start, start + step) for start in range(0, len(self.given), step)]


class _Block:
    def __init__(
        self, given: Spins, filled: Spins, weights: Floats, means: Floats, order: Integers
    ) -> None:
        self.given, self.filled, self.order = given, filled, order
        self.weights, self.means = weights.astype(np.float32), means.astype(np.float32)
        self.centred = filled - self.means

    @property
    def seen(self) -> Floats:
        """The weight of each value: its row's if it was observed, and otherwise none."""
        return (self.given != 0) * self.weights[:, None]

    def local_fields(self, slopes: Floats, fields: Floats) -> Floats:
        return self.centred @ slopes.T.astype(np.float32) + fields.astype(np.float32)

    def errors(self, slopes: Floats, fields: Floats) -> tuple[Floats, Floats]:
        """The weighted residuals and variances of the observed values."""
        expected, seen = np.tanh(self.local_fields(slopes, fields)), self.seen
        return seen * (self.given - expected), seen * (1 - expected**2)

    def redraw(self, couplings: Floats, fields: Floats, random: Generator, sweeps: int) -> None:
        """Gibbs sweeps over the missing values: the first of every row, then the second, ..."""
        rows, ranks = np.nonzero((self.given == 0)[:, self.order])
        turns = np.arange(len(rows)) - np.searchsorted(rows, rows)
        groups = np.split(np.argsort(turns, kind="stable"), np.cumsum(np.bincount(turns))[:-1])
        couplings = couplings.astype(np.float32)
        for group in groups * sweeps:
            i, j = rows[group], self.order[ranks[group]]
            local = np.einsum("rn,rn->r", self.centred[i], couplings[j]) + fields[j]
            drawn = np.where(random.uniform(-1, 1, len(i)) < np.tanh(local), 1, -1)
            self.filled[i, j], self.centred[i, j] = drawn, drawn - self.means[j]
