"""A prior that is learnt from the numbers it is applied to: a mixture of fixed normal components.

A spike at zero describes a sparse graph, centred components of many widths a dense or heavy-tailed
one, and pairs of bumps at ±μ one whose edges are of a like size. Only the weights are learnt. The
mixture is even, so that no answer depends on which value of a variable is called +1.

Numbers may come with `hints` of their sign and size. Where those prove to be worth it, the weights
depend on the size of the hint, and favour its sign.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats, Integers
from dcinverse.base.threads import parallel_map, slices
from dcinverse.inference.bayes.evidence import Evidence, under_components

# The widest components: a coupling of 2 multiplies the odds by 3,000.
COUPLING_RANGE, FIELD_RANGE = 2.0, 4.0

_SPIKE_WIDTH = 1e-8
_WIDTH_RATIO = 2.0
_BUMP_RATIO = 1.25
_RELATIVE_BUMP_WIDTH = 0.12
_SMALLEST_BUMP = 0.02
# The centred components share this many imaginary numbers, which steadies a prior of few real ones.
_PSEUDOCOUNT = 1.0
# A component that is expected to hold fewer numbers than this is skipped.
_NEGLIGIBLE_COUNT = 0.02
# Weights are learnt from about this many numbers, among them all that stand out.
_MOST_LEARNT_FROM = 2**14
_BLOCK = 2**12
_BLOCKS_PER_TASK = 8

# No hint, and each of these quantiles of the hints' sizes, has weights of its own. Between them,
# weights are blended.
_KNOTS = (0.6, 0.9, 1)
# Each has this many imaginary numbers from the even mixture.
_POOLED_COUNT = 5.0
# Hints are heeded once they raise the log-likelihood by this much.
_PRICE_OF_HINTS = 6.0
# A change in the prior's mean moves all numbers at once, which each one's evidence does not allow
# for. More steps than this between two looks at the data overshoot, and on wide data diverge.
_HINTED_STEPS = 2
# A component of this size, in standard errors, counts as half an edge and half none: the data
# cannot tell such components from the spike, so their weights alone must not make edges.
_HALF_VISIBLE = 0.45
# Probabilities take the noise's variance to be this much larger. The tails that decide an edge are
# heavier than the evidence says, and at face value a sparse graph gets too many false edges.
_CAUTION = 1.2


@dataclass(frozen=True, eq=False)
class Posterior:
    """Each number's `mean` and `variance` under the learnt prior.

    `error` is the root-mean-square error of that mean under a vague prior instead. Unlike the
    variance, it allows for a weak coupling that was shrunk to nothing.
    """

    mean: Floats
    variance: Floats
    error: Floats


class Prior:
    """Components from a size that the noise of `n_samples` samples would hide, up to `widest`.

    Where most numbers are `noisier` than that by some factor, the smallest bumps are left out.
    """

    def __init__(
        self, n_samples: float, widest: float, hints: Floats | None = None, noisier: float = 1.0
    ) -> None:
        finest = 0.7 / np.sqrt(n_samples)
        widths = _ladder(widest, finest, _WIDTH_RATIO)
        bumps = _ladder(widest, max(finest * noisier, _SMALLEST_BUMP), _BUMP_RATIO)
        centres = np.concatenate([np.zeros(1 + len(widths)), bumps, -bumps])
        spreads = np.concatenate([[_SPIKE_WIDTH], widths, np.tile(_RELATIVE_BUMP_WIDTH * bumps, 2)])
        self.centres, self.spreads = centres, spreads
        self._bumps = slice(1 + len(widths), None)

        modesty = 1 / (1 + centres**2 + spreads**2)
        centred = modesty * (centres == 0)
        self._pseudocounts = _PSEUDOCOUNT * centred / centred.sum()
        # No weight may reach zero, from where it could not return.
        self._pseudocounts[self._bumps] = 1e-4
        start = np.where(centres == 0, modesty, modesty * len(widths) / (6 * len(bumps)))
        start[0] = start.sum()
        self.even_weights = start / start.sum()

        self._hints, self._knots = None, np.zeros(1)
        if hints is not None and hints.any():
            self._hints = hints.astype(np.float32)
            self._knots = np.append(0, np.quantile(np.abs(hints[hints != 0]), _KNOTS))
        self._hinted_weights = np.tile(self.even_weights, (len(self._knots), 1))
        self.trust_in_hints = 0.0

    def learn(self, evidence: Evidence, steps: int = 200) -> Posterior:
        """Improve the weights by `steps` of expectation-maximisation, and apply them."""
        chosen, counts = _stand_ins(evidence)
        signs, blend = self._bearings(chosen, len(counts))
        part = evidence[chosen].flipped(signs)
        likelihoods = under_components(part, self.centres, self.spreads)[2].astype(np.float64)
        tilts = self._hinted_weights / self.even_weights
        for _ in range(steps):
            members = self.even_weights * (
                likelihoods @ (counts / (self.even_weights @ likelihoods))
            )
            self._make_even(members)
            self.even_weights = _normalised(members + self._pseudocounts)
        self._hinted_weights = _normalised(self.even_weights * tilts)
        if self._hints is not None:
            self._learn_hints(likelihoods, blend, counts, min(steps, _HINTED_STEPS))
        return Posterior(*self._applied(evidence, None))

    def probabilities(self, evidence: Evidence, signs: Floats) -> Floats:
        """The chance that each number is of this sign, and large enough to be told from zero."""
        return self._applied(evidence.weakened(_CAUTION), np.sign(signs))[0].clip(0, 1)

    def _learn_hints(self, likelihoods: Floats, blend: Floats, counts: Floats, steps: int) -> None:
        def hinted() -> Floats:
            return (self._hinted_weights @ likelihoods * blend).sum(axis=0)

        for _ in range(steps):
            members = self._hinted_weights * (blend * (counts / hinted()) @ likelihoods.T)
            self._make_even(members[0])
            self._hinted_weights = _normalised(members + _POOLED_COUNT * self.even_weights)
        gain = counts @ np.log(hinted() / (self.even_weights @ likelihoods))
        self.trust_in_hints = float(1 + np.tanh((gain - _PRICE_OF_HINTS) / 2)) / 2

    def _make_even(self, members: Floats) -> None:
        both_signs = members[self._bumps].reshape(2, -1)
        both_signs[:] = both_signs.mean(axis=0)

    def _applied(self, evidence: Evidence, signs: Floats | None) -> Floats:
        """Rows of means, variances and errors; or, given `signs`, one row of probabilities."""
        count, trust = len(evidence.point), self.trust_in_hints
        weights = trust * self._hinted_weights + (1 - trust) * self.even_weights
        used = (weights.max(axis=0) * count > _NEGLIGIBLE_COUNT) | (self.centres == 0)
        centres, spreads = self.centres[used], self.spreads[used]
        weights = weights[:, used].T.astype(np.float32)
        found = np.empty((3 if signs is None else 1, count))

        def apply(block: slice) -> None:
            flips, blend = self._bearings(block, block.stop - block.start)
            part = evidence[block].flipped(flips)
            offsets, variances, shares = under_components(part, centres, spreads)
            shares *= weights @ blend
            shares /= shares.sum(axis=0)
            if signs is None:
                found[:, block] = _moments(part, offsets, variances, shares)
                found[0, block] *= flips
            else:
                sizes = np.hypot(centres, spreads)
                chances = _chances(part, offsets, variances, sizes, flips * signs[block])
                found[0, block] = np.einsum("kp,kp->p", shares, chances)

        blocks: list[slice] = slices(count, _BLOCK)
        tasks = [blocks[task] for task in slices(len(blocks), _BLOCKS_PER_TASK)]
        parallel_map(lambda task: list(map(apply, task)), tasks)
        return found

    def _bearings(self, which: Integers | slice, count: int) -> tuple[Floats, Floats]:
        """The signs of these numbers' hints, and knots × numbers that say where their sizes lie."""
        if self._hints is None:
            return np.ones(count), np.ones((1, count), np.float32)
        hints = self._hints[which]
        blend = [np.interp(np.abs(hints), self._knots, row) for row in np.eye(len(self._knots))]
        return np.where(hints < 0, -1.0, 1.0), np.array(blend, np.float32)


def _moments(evidence: Evidence, offsets: Floats, variances: Floats, shares: Floats) -> Floats:
    offset = np.einsum("kp,kp->p", shares, offsets)
    squares = variances + (offsets - offset) ** 2
    variance = np.einsum("kp,kp->p", shares, squares)
    # Component 0 is the spike, and component 1 the widest.
    error, unit = np.sqrt(np.maximum(squares[1], variance)), evidence.curvature**-0.5
    return np.array([evidence.point + offset * unit, variance * unit**2, error * unit])


def _chances(
    evidence: Evidence, offsets: Floats, variances: Floats, sizes: Floats, signs: Floats
) -> Floats:
    root = np.sqrt(evidence.curvature)
    scores = (offsets + (evidence.point * root).astype(np.float32)) / np.sqrt(variances)
    scores = (scores * signs.astype(np.float32)).clip(-9, 9)
    # Page's approximation to the normal distribution, right to 2e-4, spares importing SciPy.
    along = (1 + np.tanh(0.7978846 * scores * (1 + 0.044715 * scores**2))) / 2
    hidden = np.exp(-np.log(2) * np.minimum((sizes[:, None] * root / _HALF_VISIBLE) ** 2, 60))
    return along * (1 - hidden) * (signs != 0)


def _stand_ins(evidence: Evidence) -> tuple[Integers, Floats]:
    """The numbers to learn from, and how many each stands for."""
    count = len(evidence.point)
    if count <= _MOST_LEARNT_FROM:
        return np.arange(count), np.ones(count)
    squares = (evidence.point * evidence.curvature + evidence.slope) ** 2 / evidence.curvature
    interest = np.minimum(1 + squares.astype(np.float64) ** 2 / 10, count / _MOST_LEARNT_FROM)
    chances = np.minimum(1, interest * (_MOST_LEARNT_FROM / interest.sum()))
    # Each number keeps its own draw, so the choice changes little as the evidence does.
    draws = np.random.default_rng(0).random(count, np.float32)
    chosen = np.flatnonzero(draws < chances)
    return chosen, 1 / chances[chosen]


def _normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)


def _ladder(high: float, low: float, ratio: float) -> Floats:
    return high / ratio ** np.arange(max(1, np.ceil(np.log(high / low) / np.log(ratio)) + 1))
