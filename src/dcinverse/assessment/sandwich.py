"""Standard errors from the scores of the pseudo-likelihood.

An estimate moves by H⁻¹ times the sum of its rows' scores. Those are summed over groups of rows
before H⁻¹ is applied, which takes the cost from M N³ down to M N² + groups × N³.
"""

import numpy as np

from dcinverse.base.model import Booleans, Estimate, Floats, Integers, Samples, Spins, Uncertainty
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map, slices
from dcinverse.inference.pl.conditionals import Patterns, as_parameters
from dcinverse.inference.pl.newton import batches, damping
from dcinverse.inference.pl.regressions import estimable, regress
from dcinverse.inference.pl.scales import SKETCH_SIZE, Scales
from dcinverse.inference.support import Z_95
from dcinverse.statistics.dependence import merged_clusters
from dcinverse.statistics.resampling import row_weights

# Beyond this a penalised fit, which is far quicker than these errors, takes `curvature_errors`.
MOST_SPINS_FOR_SANDWICH = 256
_SPINS_AT_ONCE = 128
_MOST_GROUPS = 2000
_MOST_SCORES = 50_000_000
# Hessians come from all the patterns unless that takes more multiplications than this.
_HESSIAN_WORK = 1e11
_FEWEST_PATTERNS_PER_PARAMETER = 64

Errors = tuple[Floats, Floats, float]


def sandwich_errors(estimate: Estimate, samples: Samples) -> Errors:
    """The errors of `pl`'s couplings and fields, and their degrees of freedom. Not for L1."""
    patterns, n = Patterns.of(samples), samples.n_spins
    ridge = _ridge(estimate, samples)
    free = _free(estimate, patterns)
    parameters = regress(patterns, ridge=ridge, free=free).parameters
    scores, freedom = _group_scores(parameters, samples, patterns)

    sketch = patterns.sketch(max(_FEWEST_PATTERNS_PER_PARAMETER * n, int(_HESSIAN_WORK / n**3)))
    expected = np.empty(free.shape)
    with progress("Finding errors", n) as advance:
        for spins in batches(np.arange(n), n):
            hessians = sketch.hessians(parameters[spins], spins)
            inverses = _inverses(hessians, ridge + damping(hessians, sketch), free[spins])
            scores[spins] = scores[spins] @ inverses
            expected[spins] = np.einsum("sii->si", inverses)
            advance(len(spins))

    seen = np.einsum("igj,igj->ij", scores, scores)
    shared = np.einsum("igj,jgi->ij", scores[..., :-1], scores[..., :-1])
    # An event that never happened leaves no trace in the scores, but H⁻¹ knows that it is rare.
    errors = np.sqrt(np.maximum(seen, expected))
    ends, spreads = errors[:, :-1], np.sqrt(seen[:, :-1])
    correlations = (shared / np.maximum(spreads * spreads.T, 1e-30)).clip(0, 1)
    variances = (ends**2 + ends.T**2 + 2 * correlations * (ends * ends.T)) / 4
    return np.sqrt((variances + variances.T) / 2), errors[:, -1], freedom


def curvature_errors(estimate: Estimate, samples: Samples) -> Uncertainty:
    """For an L2 penalty among many spins: from a guess at H⁻¹ alone."""
    patterns, n = Patterns.of(samples), samples.n_spins
    sketch, spectrum = patterns.sketch(SKETCH_SIZE), patterns.correlation_spectrum
    parameters, free = as_parameters(estimate.model), _free(estimate, patterns)
    ridge = _ridge(estimate, samples)

    def variances(rows: slice) -> Floats:
        scales = Scales.at(parameters[rows], np.arange(n)[rows], sketch, spectrum, ridge)
        advance(rows.stop - rows.start)
        return scales.among(free[rows]).variances()

    with progress("Finding errors", n) as advance:
        errors = np.sqrt(np.vstack(parallel_map(variances, slices(n, _SPINS_AT_ONCE))), dtype=float)
    couplings = (errors[:, :-1] + errors[:, :-1].T) / 2
    basis = "From the curvature of the penalised pseudo-likelihood"
    return Uncertainty(
        couplings, errors[:, -1], np.abs(estimate.model.couplings) > Z_95 * couplings, basis
    )


def _free(estimate: Estimate, patterns: Patterns) -> Booleans:
    free = estimable(patterns)
    if estimate.details["given_graph"]:
        free[:, :-1] &= estimate.model.couplings != 0
    return free


def _ridge(estimate: Estimate, samples: Samples) -> Floats:
    return np.r_[np.full(samples.n_spins, 2 * estimate.details["strength"] * samples.n_samples), 0]


def _group_scores(parameters: Floats, samples: Samples, patterns: Patterns) -> tuple[Floats, float]:
    """spins × groups × parameters, whose squares add up to the variance of the total score."""
    most = min(_MOST_GROUPS, _MOST_SCORES // parameters.size)
    if samples.clusters is not None:
        groups = merged_clusters(samples, most)
        scores = _summed_scores(parameters, samples.spins, row_weights(samples), groups)
        scores -= scores.mean(axis=1, keepdims=True)
        freedom: float = max(len(groups) - 1, 1)
        scores *= (len(groups) / freedom) ** 0.5
        return scores, freedom
    if samples.sampling_weights is None:
        spins, squares = patterns.columns[:-1].T, patterns.counts
    else:
        spins, squares = samples.spins, row_weights(samples) * samples.sampling_weights
    # Random signs and roots make a pattern seen c times count as c independent rows.
    weights = np.random.default_rng(0).choice([-1, 1], len(spins)) * np.sqrt(squares)
    groups = np.array_split(np.arange(len(spins)), min(most, len(spins)))
    freedom = np.inf if len(groups) == len(spins) else len(groups)
    return _summed_scores(parameters, spins, weights, groups), freedom


def _summed_scores(
    parameters: Floats, spins: Spins, weights: Floats, groups: list[Integers]
) -> Floats:
    scores = np.empty((len(parameters), len(groups), parameters.shape[1]), np.float32)
    for group, rows in enumerate(groups):
        design = np.column_stack([spins[rows], np.ones(len(weights[rows]))])
        residuals = design[:, :-1] - np.tanh(design @ parameters.T)
        scores[:, group] = residuals.T * weights[rows] @ design
    return scores


def _inverses(hessians: Floats, diagonals: Floats, free: Booleans) -> Floats:
    """Over the `free` parameters, with `diagonals` added; zero elsewhere."""
    within = free[:, None] & free[..., None]
    hessians = hessians * within
    np.einsum("sii->si", hessians)[:] += diagonals
    return np.linalg.inv(hessians) * within
