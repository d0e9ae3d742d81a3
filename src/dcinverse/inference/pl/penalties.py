"""L1 and L2 penalties on the couplings of the pseudo-likelihood, and the choice of strength."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dcinverse.base.model import Booleans, Floats, Samples
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map
from dcinverse.inference.pl.conditionals import Patterns
from dcinverse.inference.pl.regressions import Solution, regress
from dcinverse.statistics.resampling import folds

FOLDS = 5
# IsingFit's weight on the number of graphs of a given size.
_EBIC_GAMMA = 0.25
# A path is left once this many strengths in a row have done worse than the best.
_PATIENCE = 3
_MOMENTUM = 0.9
# Fits that are only scored stop at a gradient of this share of its sampling noise.
_ROUGHNESS = 0.03


@dataclass(frozen=True, eq=False)
class Problem:
    """A spin's mean loss + strength × Σ|J| for the `penalty` "l1", or × ΣJ² for "l2"."""

    penalty: str | None
    free: Booleans
    tolerance: float

    def solve(self, patterns: Patterns, strength: float, start: Floats | None = None) -> Solution:
        weights = np.r_[np.full(patterns.n_spins, strength * patterns.n_samples), 0]
        ridge, lasso = 2 * weights * (self.penalty == "l2"), weights * (self.penalty == "l1")
        return regress(
            patterns,
            ridge=ridge,
            lasso=lasso,
            free=self.free,
            start=start,
            tolerance=self.tolerance,
        )

    def path(self, patterns: Patterns, strengths: Floats) -> Iterator[Floats]:
        """The parameters at each strength, each found from where the last two point."""
        start = last = None
        for strength in strengths:
            start = found = self.solve(patterns, strength, start).parameters
            if last is not None:
                start = found + _MOMENTUM * (found - last) * (found != 0)
            yield (last := found)


def strength_by_ebic(problem: Problem, patterns: Patterns) -> float:
    """The least extended Bayesian information criterion, summed over the spins' regressions."""
    rivals = max(patterns.n_spins - 1, 1)
    price = np.log(patterns.n_samples) + 2 * _EBIC_GAMMA * np.log(rivals)

    def criterion(parameters: Floats) -> float:
        return 2 * _loss(patterns, parameters) + price * np.count_nonzero(parameters[:, :-1])

    strengths = _candidates(problem.penalty, patterns)
    with progress("Choosing the penalty"):
        scores = _until_rising(criterion, problem.path(patterns, strengths))
    return float(strengths[np.argmin(scores)])


def strength_by_cross_validation(
    problem: Problem, samples: Samples, patterns: Patterns, *, ordered: bool
) -> float:
    """The least held-out loss. The first fold settles how far down the path the others go."""
    strengths = _candidates(problem.penalty, patterns)
    rough = replace(problem, tolerance=max(problem.tolerance, _ROUGHNESS / samples.n_samples**0.5))

    def losses(fold: tuple[Samples, Samples], length: int | None = None) -> list[float]:
        train, test = map(Patterns.of, fold)
        score, path = partial(_loss, test), rough.path(train, strengths[:length])
        scores = list(map(score, path)) if length else _until_rising(score, path)
        advance(1)
        return scores

    parts = folds(samples, FOLDS, ordered=ordered)
    with progress("Choosing the penalty", FOLDS) as advance:
        if (first := next(parts, None)) is None:
            return float(strengths[0])
        totals = losses(first)
        others = parallel_map(partial(losses, length=len(totals)), parts)
    return float(strengths[np.sum([totals, *others], axis=0).argmin()])


def _candidates(penalty: str | None, patterns: Patterns) -> Floats:
    """Falling strengths, from one that leaves little to one that changes little."""
    if penalty == "l2":
        return 4 / 2.5 ** np.arange(np.log(400 * max(patterns.n_samples, 1)) / np.log(2.5))
    m = patterns.products[-1, :-1]
    # No coupling survives a strength above every covariance, and none above 8 / √M is needed.
    covariances = np.triu(patterns.products[:-1, :-1] - np.outer(m, m), 1)
    noise = patterns.n_samples**-0.5
    return np.clip(1.01 * np.abs(covariances).max(), noise / 100, 8 * noise) / 1.4 ** np.arange(20)


def _until_rising(score: Callable[[Floats], float], path: Iterable[Floats]) -> list[float]:
    scores = []
    for parameters in path:
        scores.append(score(parameters))
        if len(scores) - np.argmin(scores) > _PATIENCE:
            break
    return scores


def _loss(patterns: Patterns, parameters: Floats) -> float:
    return float(patterns.losses(parameters, np.arange(patterns.n_spins)).sum())
