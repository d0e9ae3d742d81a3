"""The loss −Σ ln p(s_i | the other spins) of many spins at once, and its derivatives.

Parameters come as rows of N + 1 numbers, one row for each spin that is asked about: its couplings
to all spins (zero to itself), then its field, and then the effects of any covariates. Losses are
sums over the samples, not means.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dcinverse.base.model import Floats, Integers, Ising, Samples, Spins
from dcinverse.base.progress import stop_if_abandoned
from dcinverse.base.threads import parallel_map, slices
from dcinverse.statistics.resampling import row_weights

# Patterns are taken in blocks whose temporaries stay in the processor's cache.
_BLOCK = 1024
_LEAST_PART, _MOST_PARTS = 8 * _BLOCK, 16
# Beyond this, odds and their products would leave the range of float32.
_LARGEST_LOG_ODDS = 40.0
# If no direction varies less than this, no pattern can be far from the rest.
_VARIANCE_OF_RARE_EVENTS = 0.1
# Up to this many samples, rounding in float32 stays far below the weight of a single one.
_MOST_SAMPLES_IN_FLOAT32 = 2e6


@dataclass(frozen=True, eq=False)
class Patterns:
    """Samples as `columns`, with a last row of ones for the field, and the count of each."""

    columns: Spins
    counts: Floats
    dtype: type[np.floating] = np.float32
    covariates: Floats | None = None

    @classmethod
    def of(cls, samples: Samples, *, precise: bool = False) -> "Patterns":
        """Identical rows merged. Arithmetic is in float32 unless that is too coarse."""
        if samples.covariates is None:
            (rows, counts), covariates = distinct_rows(samples), None
        else:
            rows, counts = np.arange(len(samples.spins)), row_weights(samples)
            covariates = samples.covariates.T
        columns = np.ones((samples.n_spins + 1, len(rows)), np.int8)
        for start in range(0, len(rows), _BLOCK):
            block = slice(start, start + _BLOCK)
            columns[:-1, block] = samples.spins.take(rows[block], axis=0).T
        precise |= samples.n_samples > _MOST_SAMPLES_IN_FLOAT32
        return cls(columns, counts, np.float64 if precise else np.float32, covariates)

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def n_spins(self) -> int:
        return len(self.columns) - 1

    @cached_property
    def n_samples(self) -> float:
        return float(self.counts.sum())

    @cached_property
    def products(self) -> Floats:
        """The mean of x xᵀ over the columns x; its last row holds the magnetizations."""
        total = np.zeros((len(self.regressors(slice(0))),) * 2)
        for block, counts in self._blocks():
            block *= np.sqrt(counts)
            total += block @ block.T
        return total / self.n_samples

    @cached_property
    def correlation_spectrum(self) -> tuple[Floats, Floats]:
        """The positive eigenvalues of the spins' correlations, and their axes as columns."""
        n = self.n_spins
        covariance = self.products[:n, :n] - np.outer(self.products[n, :n], self.products[n, :n])
        spreads = np.sqrt(np.maximum(covariance.diagonal(), 1e-6))
        covariance /= np.outer(spreads, spreads)
        np.fill_diagonal(covariance, 1)
        values, axes = np.linalg.eigh(covariance)
        return values[values > 1e-4].astype(np.float32), axes[:, values > 1e-4].astype(np.float32)

    def regressors(self, patterns: slice) -> Floats:
        """The columns of these patterns, with the covariates below."""
        columns = self.columns[:, patterns].astype(self.dtype)
        if self.covariates is None:
            return columns
        return np.vstack([columns, self.covariates[:, patterns]], dtype=self.dtype)

    def losses(self, parameters: Floats, spins: Integers) -> Floats:
        return self._in_parts(Patterns._losses, parameters, spins)

    def losses_and_gradients(self, parameters: Floats, spins: Integers) -> tuple[Floats, Floats]:
        both = self._in_parts(Patterns._losses_and_scores, parameters, spins)
        return both[:, 0], -2 * both[:, 1:]

    def weighted_sums(self, parameters: Floats, spins: Integers) -> Floats:
        """The fields' rows of the `hessians`."""
        total = np.zeros(parameters.shape)
        for block, counts, _, odds in self._odds(parameters, spins):
            total += (odds / (1 + odds) ** 2 * counts) @ block.T
        return 4 * total

    def hessians(self, parameters: Floats, spins: Integers) -> Floats:
        """spins × (N + 1) × (N + 1). It costs N / 4 gradients, so consider a `sketch`."""
        total = np.zeros((len(spins), len(self.columns), len(self.columns)))
        for block, counts, _, odds in self._odds(parameters, spins):
            roots = 2 * np.sqrt(odds * counts) / (1 + odds)
            scaled = np.empty_like(block)
            for hessian, root in zip(total, roots, strict=True):
                np.multiply(block, root, out=scaled)
                hessian += scaled @ scaled.T
        return total

    def sketch(self, size: int) -> "Patterns":
        """At most `size` patterns, reweighted to stand for all; unusual ones are kept for sure."""
        if len(self) <= size:
            return self
        chances = np.minimum(1, self._leverages * (size / self._leverages.sum()))
        kept = np.flatnonzero(np.diff(np.floor(np.cumsum(chances)), prepend=0))
        return replace(self._take(kept), counts=self.counts[kept] / chances[kept])

    @cached_property
    def _leverages(self) -> Floats:
        """How far each pattern is from the typical one, times its count."""
        variances, axes = np.linalg.eigh(self.products)
        if variances[0] > _VARIANCE_OF_RARE_EVENTS:
            return self.counts
        whiten = (axes / np.sqrt(variances + max(1 / self.n_samples, 1e-5))).T.astype(self.dtype)
        whitened = (whiten @ block for block, _ in self._blocks())
        return self.counts * np.concatenate([np.einsum("ip,ip->p", z, z) for z in whitened])

    def _take(self, patterns: slice | Integers) -> "Patterns":
        covariates = None if self.covariates is None else self.covariates[:, patterns]
        columns = (
            self.columns[:, patterns]
            if isinstance(patterns, slice)
            else self.columns.take(patterns, axis=1)
        )
        return Patterns(columns, self.counts[patterns], self.dtype, covariates)

    def _in_parts(
        self,
        total: Callable[["Patterns", Floats, Integers], Floats],
        parameters: Floats,
        spins: Integers,
    ) -> Floats:
        """A `total` over the patterns, shared among the threads if they are many."""
        if len(self) < 2 * _LEAST_PART:
            return total(self, parameters, spins)
        count = min(_MOST_PARTS, len(self) // (2 * _LEAST_PART) * 2)
        parts = map(self._take, slices(len(self), -(-len(self) // count)))
        return np.sum(parallel_map(lambda part: total(part, parameters, spins), parts), axis=0)

    def _losses(self, parameters: Floats, spins: Integers) -> Floats:
        total = np.zeros(len(spins))
        for _, counts, _, odds in self._odds(parameters, spins):
            # Not log1p, which NumPy vectorises only for AVX-512.
            odds += 1
            total += np.log(odds, out=odds) @ counts
        return total

    def _losses_and_scores(self, parameters: Floats, spins: Integers) -> Floats:
        losses, scores = np.zeros(len(spins)), np.zeros(parameters.shape)
        for block, counts, targets, odds in self._odds(parameters, spins):
            scratch = odds + 1
            odds /= scratch
            losses += np.log(scratch, out=scratch) @ counts
            odds *= targets
            odds *= counts
            scores += odds @ block.T
        return np.column_stack([losses, scores])

    def _blocks(self) -> Iterator[tuple[Floats, Floats]]:
        for start in range(0, len(self), _BLOCK):
            stop_if_abandoned()
            block = slice(start, start + _BLOCK)
            yield self.regressors(block), self.counts[block].astype(self.dtype)

    def _odds(
        self, parameters: Floats, spins: Integers
    ) -> Iterator[tuple[Floats, Floats, Floats, Floats]]:
        """Blocks, their counts, the values of `spins` in them, and the odds against those."""
        scaled = (-2 * parameters).astype(self.dtype)
        may_overflow = np.abs(scaled).sum(axis=1).max() > _LARGEST_LOG_ODDS
        everyone = np.array_equal(spins, np.arange(self.n_spins))
        for block, counts in self._blocks():
            targets = block[: self.n_spins] if everyone else block[spins]
            log_odds = scaled @ block
            log_odds *= targets
            if may_overflow:
                log_odds.clip(-_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS, out=log_odds)
            yield block, counts, targets, np.exp(log_odds, out=log_odds)


def distinct_rows(samples: Samples) -> tuple[Integers, Floats]:
    """The number of one row of each kind that has any weight, and the weight of that kind."""
    words = _packed(samples.spins)
    # Sorting one mixed word is quicker than sorting all; a clash only leaves two rows unmerged.
    mixers = np.random.default_rng(0).integers(2**63, size=words.shape[1], dtype=np.uint64) * 2 + 1
    # The row's number rides in the low bits, as `sort` is several times quicker than `argsort`.
    shift = len(words).bit_length()
    keys = ((words ^ words >> 32) @ mixers) >> shift << shift | np.arange(
        len(words), dtype=np.uint64
    )
    order = (np.sort(keys) & (2**shift - 1)).astype(np.intp)
    words = words.take(order, axis=0)
    starts = np.flatnonzero(np.r_[True, (words[1:] != words[:-1]).any(axis=1)])
    weights = np.ones(len(order)) if samples.weights is None else samples.weights[order]
    counts = np.add.reduceat(weights, starts, dtype=np.float64)
    return order[starts[counts > 0]], counts[counts > 0]


def as_parameters(model: Ising) -> Floats:
    return np.column_stack([model.couplings, model.fields])


def as_model(parameters: Floats) -> Ising:
    """Each coupling is the mean of its two estimates."""
    return Ising((parameters[:, :-1] + parameters[:, :-1].T) / 2, parameters[:, -1])


def _packed(spins: Spins) -> Integers:
    """Each row as 64-bit words."""
    words = np.empty((len(spins), -(-spins.shape[1] // 64)), np.uint64)
    bits = np.zeros((_BLOCK, 64 * words.shape[1]), bool)
    for start in range(0, len(spins), _BLOCK):
        block = spins[start : start + _BLOCK]
        bits[: len(block), : spins.shape[1]] = block > 0
        words[start : start + _BLOCK] = (
            np.packbits(bits).view(np.uint64).reshape(_BLOCK, -1)[: len(block)]
        )
    return words
