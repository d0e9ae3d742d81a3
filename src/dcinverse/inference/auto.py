"""The default method: the best answer that the kind and the size of the data allow."""

from dataclasses import replace
from typing import Any

import numpy as np

from dcinverse.base.limits import MAX_ENUMERATED_SPINS
from dcinverse.base.model import Caveat, Estimate, Moments, Samples
from dcinverse.inference.algebra import jittered, symmetric_inverse
from dcinverse.inference.bayes.beliefs import Beliefs
from dcinverse.inference.bayes.caveats import find_caveats
from dcinverse.inference.bayes.conditional import ConditionalLikelihood
from dcinverse.inference.bayes.enumerated import EnumeratedLikelihood
from dcinverse.inference.bayes.independence import look_independent, without_couplings
from dcinverse.inference.bayes.propagation import Solution, propagate
from dcinverse.inference.bayes.shrinkage import shrink_density_consistency
from dcinverse.inference.bayes.tables import NEVER, rarest_patterns
from dcinverse.inference.closed_form.closures import density_consistency
from dcinverse.inference.closed_form.dc_sparse import dc_sparse
from dcinverse.inference.ml.likelihood import maximum_likelihood
from dcinverse.inference.support import edge_threshold
from dcinverse.statistics.empirical import empirical_moments, with_pseudocount

# Propagation holds a few arrays of N³ numbers, and passes over the samples about twenty times.
_MOST_SPINS_PROPAGATED = 256
_MOST_WORK_PROPAGATED = 3e10
_MOST_SPINS_SHRUNK = 1500
_MOST_SPINS_ENUMERATED = 20
# A search for a graph with more neighbours to a spin than this is slow, and gains little.
_DENSE_DEGREE = 25
# No count could show a coupling of this size: it multiplies the odds by 1e17.
_ABSURD_COUPLING = 10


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
    """The exact likelihood is the more efficient, but is misled by samples stuck in one state."""
    pseudo = propagate(ConditionalLikelihood(samples, moments), samples.n_samples)
    why = "The variables are too many to enumerate"
    if samples.n_spins <= _MOST_SPINS_ENUMERATED:
        exact = propagate(EnumeratedLikelihood(moments), samples.n_samples)
        if exact.converged and exact.beliefs.agree_with(pseudo.beliefs):
            return _propagated(exact, moments, "ml-bayes", "The variables are few")
        why = "The exact likelihood disagrees with how each variable responds to the rest"
    return _propagated(pseudo, moments, "pl-bayes", why)


def _from_moments(moments: Moments, n_samples: float, why: str) -> Estimate:
    if moments.n_spins <= _MOST_SPINS_ENUMERATED:
        exact = propagate(EnumeratedLikelihood(moments), n_samples)
        return _propagated(exact, moments, "ml-bayes", "The variables are few")
    if _looks_dense(moments, n_samples):
        name, pairs, base = "dc", "all pairs", Estimate(density_consistency(moments))
    else:
        name, pairs, base = "dc-sparse", "the strongest edges", dc_sparse(moments)
    if np.abs(base.model.couplings).max() > _ABSURD_COUPLING and n_samples > 100:
        return _as_if_fewer(moments, n_samples / 10, why)
    reason = f"{why}. Density Consistency was applied to {pairs}"
    if moments.n_spins > _MOST_SPINS_SHRUNK:
        return _adopted(base, name, f"{reason}.")
    beliefs = shrink_density_consistency(base.model, moments, n_samples)
    reason += ", then shrunk under a prior learnt from the data."
    estimate = _estimate(beliefs, f"{name}-bayes", reason, "the pairs' counts")
    return replace(estimate, caveats=(*base.caveats, *find_caveats(estimate, moments)))


def _as_if_fewer(moments: Moments, n_samples: float, why: str) -> Estimate:
    """A larger pseudo-count tames DC where some variables all but determine others."""
    fewer = Moments(moments.magnetizations, moments.covariance, n_samples)
    estimate = _from_moments(fewer, n_samples, why)
    singular = Caveat(
        "Some variables all but determine others, so the moments were smoothed as if they came "
        "from fewer samples. The strongest couplings are rough."
    )
    others = tuple(caveat for caveat in estimate.caveats if caveat != singular)
    return replace(estimate, caveats=(singular, *others))


def _from_exact_moments(moments: Moments) -> Estimate:
    if moments.n_spins <= MAX_ENUMERATED_SPINS:
        reason = (
            "The moments are exact and the variables few, so exact maximum likelihood was used."
        )
        return _adopted(maximum_likelihood(moments), "ml", reason)
    rarest = rarest_patterns(moments)
    if rarest.min() > NEVER:
        reason = "The moments are exact but too many to enumerate, so Density Consistency was used."
        return _adopted(dc_sparse(moments), "dc-sparse", reason)
    # Moments of a model give every pattern some chance, so these must have been counted.
    n_samples = round(1 / rarest[rarest > NEVER].min(initial=1e-3))
    counted = Moments(moments.magnetizations, moments.covariance, n_samples)
    guess = Caveat(
        "Some pairs of values never occur, so these moments seem to come from samples. Their "
        f"number was taken to be {n_samples:,}; give n_samples for an answer with errors."
    )
    estimate = auto(counted)
    return replace(estimate, caveats=(guess, *estimate.caveats), uncertainty=None)


def _propagated(solution: Solution, moments: Moments, chosen: str, why: str) -> Estimate:
    source = "the exact likelihood" if chosen == "ml-bayes" else "the pseudo-likelihood"
    reason = (
        f"{why}, so {source} was used, under a prior learnt from the data. "
        "Couplings with weak evidence are shrunk towards zero."
    )
    settled = {"converged": solution.converged, "iterations": solution.rounds}
    estimate = _estimate(solution.beliefs, chosen, reason, source, **settled)
    caveats = find_caveats(estimate, moments)
    if not solution.converged:
        caveats.append(Caveat("The fit did not settle, so the weaker couplings are rough."))
    return replace(estimate, caveats=tuple(caveats))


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
    threshold = np.sqrt(edge_threshold(n_samples, n) / (n_samples - n))
    clear = np.abs(precision / scale) > threshold * scale[:, None]
    return bool(clear.sum() > n * _DENSE_DEGREE)
