"""The default method: posterior means under priors that are learnt from the data."""

from dataclasses import replace

import numpy as np

from dcinverse.base.blas import one_blas_thread
from dcinverse.base.errors import InputError
from dcinverse.base.limits import MAX_ENUMERATED_SPINS, MAX_LISTED_SPINS
from dcinverse.base.model import Caveat, Estimate, Moments, Samples
from dcinverse.inference.bayes.beliefs import above_diagonal
from dcinverse.inference.bayes.from_moments import from_moments
from dcinverse.inference.bayes.from_samples import Inference, by_enumeration, from_samples
from dcinverse.inference.bayes.independence import look_independent, without_couplings
from dcinverse.inference.bayes.tables import NEVER, rarest_patterns
from dcinverse.inference.closed_form.dc_sparse import dc_sparse
from dcinverse.inference.ml.likelihood import maximum_likelihood
from dcinverse.inference.support import FDR, checked_fdr
from dcinverse.statistics.dependence import find_design

# Dependence is plain if this share of the samples would show it.
_PLAIN_SHARE = 0.25


def auto(
    data: Samples | Moments, *, ordered: bool = False, fdr: float = FDR, calibrate: bool = True
) -> Estimate:
    """`details` says how the answer was found.

    `calibrate` lets a model of samples be adjusted, if need be, until its own samples match them.
    """
    fdr = checked_fdr(fdr)
    if not isinstance(calibrate, bool | np.bool_):
        raise InputError(f"calibrate must be True or False, not {calibrate!r}.")
    if isinstance(data, Samples):
        with one_blas_thread():
            design = find_design(data, ordered=ordered)
            return _finished(*from_samples(design, fdr, sampleable=bool(calibrate)))
    if data.n_samples is None:
        return _from_exact_moments(data)
    if look_independent(data, data.n_samples):
        found = Inference("independent", without_couplings(data, data.n_samples))
    elif data.n_spins <= MAX_LISTED_SPINS:
        found = by_enumeration(data, data.n_samples)
    else:
        return _finished(from_moments(data, data.n_samples, fdr), data)
    account = "taking the samples to be independent"
    return _finished(found.estimate(found.beliefs.model(), fdr, account), data)


def _finished(estimate: Estimate, moments: Moments) -> Estimate:
    """With its edges counted, and caveats on those that the data do not bound or single out."""
    assert estimate.uncertainty is not None
    supported, caveats = above_diagonal(estimate.uncertainty.supported), estimate.caveats
    unbounded = supported & (rarest_patterns(moments) < NEVER)
    if unbounded.any():
        text = (
            "Some linked pairs never show one of their four combinations of values. The data give "
            "only a least size for such a coupling, and the prior sets the rest."
        )
        i, j = (ends[unbounded].tolist() for ends in np.triu_indices(moments.n_spins, 1))
        caveats = (Caveat(text, pairs=list(zip(i, j, strict=True))), *caveats)
    if not supported.any() and estimate.effects is None and _plainly_dependent(moments):
        text = (
            "No edge is supported, though the variables plainly go together: the data cannot tell "
            "which of the many pairs are linked. A hidden common cause has this effect."
        )
        caveats = (*caveats, Caveat(text))
    details = {**estimate.details, "edges": int(supported.sum())}
    return replace(estimate, details=details, caveats=caveats)


def _plainly_dependent(moments: Moments) -> bool:
    assert moments.n_samples is not None
    return not look_independent(moments, _PLAIN_SHARE * moments.n_samples)


def _from_exact_moments(moments: Moments) -> Estimate:
    """With no noise there is nothing for a prior to do."""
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


def _adopted(estimate: Estimate, chosen: str, reason: str) -> Estimate:
    return replace(estimate, details={**estimate.details, "chosen": chosen, "reason": reason})
