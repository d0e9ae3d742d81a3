"""The methods `auto`, `pl` and `mf`, for ratings, categories and sequences."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Real

import numpy as np
from scipy.linalg.blas import ssyrk
from scipy.linalg.lapack import spotrf, spotri

from dcinverse.base.categorical import Categories, Ordinal, Potts, PottsEstimate
from dcinverse.base.errors import InputError, NoPhysicalSolution
from dcinverse.base.model import Floats, Samples
from dcinverse.inference.bayes.auto import auto as ising_auto
from dcinverse.inference.potts import families
from dcinverse.inference.potts.bases import Bases
from dcinverse.inference.potts.block_prior import table_model
from dcinverse.inference.potts.calibration import calibrated
from dcinverse.inference.potts.contacts import corrected
from dcinverse.inference.potts.ratings import rating_model
from dcinverse.inference.potts.ridge import RidgeFit
from dcinverse.inference.support import FDR

_ROWS_AT_ONCE = 2048


def auto(data: Categories, *, fdr: float = FDR, calibrate: bool = True) -> PottsEstimate:
    if not isinstance(calibrate, bool | np.bool_):
        raise InputError(f"calibrate must be True or False, not {calibrate!r}.")
    if data.alphabet:
        return families.family_model(data)
    if data.counts.shape[1] == 2 and data.counts.all():
        return _by_spins(data, fdr, calibrate)
    found = rating_model(data, fdr) if data.scale == "ordinal" else table_model(data, fdr)
    if not calibrate or (model := calibrated(found.model, data)) is found.model:
        return found
    reason = found.details["reason"] + " Each level was then tuned to its frequency in the data."
    return replace(found, model=model, details={**found.details, "reason": reason})


def pseudolikelihood(data: Categories, *, strength: float | None = None) -> PottsEstimate:
    """One block for both ends of a pair. The mean loss gains `strength` × Σ_{i<j} ‖J_ij‖² / 2."""
    if strength is None:
        # Of categories, a whole block has a prior variance of 1.
        ridge = 0.1 if data.scale == "ordinal" else _free_levels(data) ** 2
        ridge = families.ridge_for(data) if data.alphabet else ridge
    elif isinstance(strength, Real) and not isinstance(strength, bool) and 0 <= strength <= 1e6:
        ridge = strength * data.n_samples
    else:
        raise InputError(f"strength must be a number from 0 to 1e6, not {strength!r}.")
    fit = RidgeFit(Bases.of(data))
    fit.solve(ridge, families.TOLERANCE / 2 if data.alphabet else 0)
    strength = ridge / data.n_samples
    reason = f"The joint pseudo-likelihood, with an L2 penalty of strength {strength:.3g}."
    details = {"reason": reason, "converged": fit.converged, "strength": strength}
    return PottsEstimate(fit.model, details, fit.caveats, scores=_scores(fit.bases, fit.blocks))


def mean_field(data: Categories) -> PottsEstimate:
    """The couplings are minus the inverse of the covariance, which is shrunk for categories."""
    bases = Bases.of(data)
    size, roots = bases.variances.size, np.sqrt(data.row_weights / data.n_samples)
    covariance = np.zeros((size, size), np.float32, order="F")
    for start in range(0, len(roots), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        features = bases.features(rows).reshape(-1, size) * roots[rows, None].astype(np.float32)
        covariance = ssyrk(1.0, features.T, 1.0, covariance, overwrite_c=True)
    weight = (
        4.5 if data.alphabet else (data.scale == "categorical") * min(_free_levels(data) - 1, 3)
    )
    shrinkage = max(weight / np.sqrt(data.n_samples), 0.1 / data.n_samples + 1e-6)
    covariance[np.diag_indices(size)] += shrinkage
    factor, failed = spotrf(covariance, overwrite_a=True)
    if failed:
        raise NoPhysicalSolution("the covariance matrix cannot be inverted. Try the method 'auto'.")
    blocks = -bases.blocks_of(spotri(factor, overwrite_c=True)[0])
    details = {"reason": "Naive mean field, which is quick and rough.", "shrinkage": shrinkage}
    model = bases.model(bases.independent_fields, blocks)
    return PottsEstimate(model, details, scores=_scores(bases, blocks))


def _by_spins(data: Categories, fdr: float, calibrate: bool) -> PottsEstimate:
    """With two levels both models are Ising's, whose default can use the exact likelihood."""
    spins = Samples(2 * data.codes - 1, data.weights, scarcity=data.scarcity)
    found = ising_auto(spins, fdr=fdr, calibrate=calibrate)
    couplings, fields, signs = found.model.couplings, found.model.fields, np.array([-1, 1])
    model: Potts | Ordinal
    if data.scale == "ordinal":
        thresholds = np.outer(2 * (fields - couplings.sum(axis=1)), [0, 1])
        model = Ordinal(4 * couplings, thresholds, data.levels)
    else:
        blocks = np.multiply.outer(couplings, np.outer(signs, signs))
        model = Potts(blocks, np.outer(fields, signs), data.levels)
    assert found.uncertainty is not None
    errors = found.uncertainty.coupling_errors * (4 if data.scale == "ordinal" else 2)
    unknown = np.full(model.fields.shape, np.nan)
    uncertainty = replace(found.uncertainty, coupling_errors=errors, field_errors=unknown)
    return PottsEstimate(model, found.details, found.caveats, uncertainty)


def _free_levels(data: Categories) -> float:
    return max(float(np.mean([len(own) for own in data.levels])) - 1, 1)


def _scores(bases: Bases, blocks: Floats) -> Floats | None:
    return corrected(families.block_sizes(bases, blocks)) if bases.data.alphabet else None


METHODS: dict[str, Callable[..., PottsEstimate]] = {
    "auto": auto,
    "pl": pseudolikelihood,
    "mf": mean_field,
}
