"""The default method: the best answer that the kind and the size of the data allow."""

from dataclasses import replace
from typing import Any

import numpy as np

from dcinverse.inference.algebra import jittered, symmetric_inverse
from dcinverse.inference.bayes.beliefs import Beliefs
from dcinverse.inference.bayes.independence import look_independent, pair_tables, without_couplings
from dcinverse.inference.bayes.propagation import propagate
from dcinverse.inference.bayes.shrinkage import shrink_density_consistency, shrink_likelihood
from dcinverse.inference.closures import density_consistency
from dcinverse.inference.dc_sparse import dc_sparse
from dcinverse.inference.likelihood import MAX_ENUMERATED_SPINS, maximum_likelihood
from dcinverse.model import Caveat, Estimate, Floats, Moments, Samples
from dcinverse.statistics.empirical import empirical_moments, with_pseudocount

# Propagation holds a few arrays of N³ numbers, and passes over the samples about twenty times.
_MOST_SPINS_PROPAGATED = 256
_MOST_WORK_PROPAGATED = 3e10
_MOST_SPINS_SHRUNK = 1500
# Enumeration is quick up to this size, and worth it if each pair shows each pattern this often.
_MOST_SPINS_ENUMERATED = 20
_PLENTIFUL_COUNT = 5
# A search for a graph with more neighbours to a spin than this is slow, and gains little.
_DENSE_DEGREE = 25
# A probability below this is rounding error in the moments.
_NEVER = 1e-12


def auto(data: Samples | Moments) -> Estimate:
    """Posterior means under priors learnt from the data; `details` says how they were found."""
    moments = data if isinstance(data, Moments) else empirical_moments(data)
    if moments.n_samples is None:
        return _from_exact_moments(moments)
    if look_independent(moments, moments.n_samples):
        reason = "No pair, nor all pairs together, is more correlated than chance would make it, "
        beliefs = without_couplings(moments, moments.n_samples)
        return _estimate(beliefs, "independent", reason + "so every coupling is zero.", "counts")
    if isinstance(data, Moments):
        return _from_moments(moments, moments.n_samples, "Only moments were given")
    work = len(data.spins) * data.n_spins**2
    if data.n_spins > _MOST_SPINS_PROPAGATED or work > _MOST_WORK_PROPAGATED:
        why = "The data are too large for the pseudo-likelihood, so their moments were used"
        return _from_moments(moments, moments.n_samples, why)
    return _from_samples(data, moments)


def _from_samples(samples: Samples, moments: Moments) -> Estimate:
    solution = propagate(samples, moments)
    reason = (
        "The samples were given, so the pseudo-likelihood was used, under a prior on the couplings "
        "that was learnt from them. Weak evidence is shrunk towards zero."
    )
    settled = {"converged": solution.converged, "iterations": solution.rounds}
    estimate = _estimate(solution.beliefs, "pl-bayes", reason, "the pseudo-likelihood", **settled)
    caveats = _unseen_patterns(estimate, moments)
    if not solution.converged:
        caveats.append(Caveat("The fit did not settle, so the weaker couplings are rough."))
    return replace(estimate, caveats=tuple(caveats))


def _from_moments(moments: Moments, n_samples: float, why: str) -> Estimate:
    shrunk = "then shrunk under a prior learnt from the data."
    small = moments.n_spins <= _MOST_SPINS_ENUMERATED
    if small and _rarest_patterns(moments).min() * n_samples >= _PLENTIFUL_COUNT:
        exact = maximum_likelihood(moments)
        if exact.uncertainty and not exact.caveats:
            errors = exact.uncertainty.coupling_errors
            beliefs = shrink_likelihood(exact.model, errors, moments, n_samples)
            reason = f"{why}. The likelihood of so few variables was maximised exactly, {shrunk}"
            return _estimate(beliefs, "ml-bayes", reason, "the Fisher matrix")
    if _looks_dense(moments, n_samples):
        name, pairs, base = "dc", "all pairs", Estimate(density_consistency(moments))
    else:
        name, pairs, base = "dc-sparse", "the strongest edges", dc_sparse(moments)
    reason = f"{why}. Density Consistency was applied to {pairs}"
    if moments.n_spins > _MOST_SPINS_SHRUNK:
        return _adopted(base, name, f"{reason}.")
    beliefs = shrink_density_consistency(base.model, moments, n_samples)
    estimate = _estimate(beliefs, f"{name}-bayes", f"{reason}, {shrunk}", "the pairs' counts")
    return replace(estimate, caveats=(*base.caveats, *_unseen_patterns(estimate, moments)))


def _from_exact_moments(moments: Moments) -> Estimate:
    if moments.n_spins <= MAX_ENUMERATED_SPINS:
        reason = (
            "The moments are exact and the variables few, so exact maximum likelihood was used."
        )
        return _adopted(maximum_likelihood(moments), "ml", reason)
    rarest = _rarest_patterns(moments)
    if rarest.min() > _NEVER:
        reason = "The moments are exact but too many to enumerate, so Density Consistency was used."
        return _adopted(dc_sparse(moments), "dc-sparse", reason)
    # Moments of a model give every pattern some chance, so these must have been counted.
    n_samples = round(1 / rarest[rarest > _NEVER].min(initial=1e-3))
    counted = Moments(moments.magnetizations, moments.covariance, n_samples)
    guess = Caveat(
        "Some pairs of values never occur, so these moments seem to come from samples. Their "
        f"number was taken to be {n_samples:,}; give n_samples for an answer with errors."
    )
    estimate = auto(counted)
    return replace(estimate, caveats=(guess, *estimate.caveats), uncertainty=None)


def _estimate(beliefs: Beliefs, chosen: str, reason: str, source: str, **details: Any) -> Estimate:
    uncertainty = beliefs.uncertainty(source)
    edges = int(uncertainty.supported.sum()) // 2
    details = {"chosen": chosen, "reason": reason, "edges": edges, **details}
    return Estimate(beliefs.model(), details, uncertainty=uncertainty)


def _adopted(estimate: Estimate, chosen: str, reason: str) -> Estimate:
    return replace(estimate, details={**estimate.details, "chosen": chosen, "reason": reason})


def _looks_dense(moments: Moments, n_samples: float) -> bool:
    """Whether a spin has, on average, many partial correlations that stand out from the noise."""
    n = moments.n_spins
    if n <= _DENSE_DEGREE or n_samples <= 2 * n:
        return False
    precision = symmetric_inverse(jittered(with_pseudocount(moments).covariance))
    scale = np.sqrt(precision.diagonal())
    threshold = np.sqrt((0.5 * np.log(n_samples) + 1.5 * np.log(n)) / (n_samples - n))
    return (
        np.count_nonzero(np.abs(precision / scale) > threshold * scale[:, None]) > n * _DENSE_DEGREE
    )


def _rarest_patterns(moments: Moments) -> Floats:
    """For each pair i < j, the probability of the least likely of its four patterns."""
    m, covariance = moments.magnetizations, moments.covariance
    tables = (pair_tables(m[i], m[i + 1 :], covariance[i, i + 1 :]) for i in range(len(m)))
    return np.concatenate([table.min(axis=0) for table in tables])


def _unseen_patterns(estimate: Estimate, moments: Moments) -> list[Caveat]:
    """A word on the supported edges whose size the data bound from one side only."""
    assert estimate.uncertainty is not None
    i, j = np.triu_indices(moments.n_spins, 1)
    open_ended = estimate.uncertainty.supported[i, j] & (_rarest_patterns(moments) < _NEVER)
    text = (
        "Some linked pairs never show one of their four combinations of values. The data give only "
        "a least size for such a coupling, and the prior sets the rest."
    )
    pairs = list(zip(i[open_ended].tolist(), j[open_ended].tolist(), strict=True))
    return [Caveat(text, pairs=pairs)] if pairs else []
