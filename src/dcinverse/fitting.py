"""From a user's data to a fitted model."""

import warnings
from functools import partial
from typing import Any

import numpy as np

from dcinverse.errors import DcinverseWarning
from dcinverse.inference.dispatch import infer
from dcinverse.model import Estimate, Moments, Samples, Uncertainty
from dcinverse.result import Fit


def fit(data: Any, method: str = "auto", *, ordered: bool | None = None, **options: Any) -> Fit:
    """Infer the couplings and fields of an Ising model."""
    names = None
    if not isinstance(data, Moments):
        if not isinstance(data, np.ndarray):
            import pandas as pd

            frame = data if isinstance(data, pd.DataFrame) else pd.read_csv(data)
            frame = frame.loc[:, frame.nunique() <= 2]
            data, names = frame.to_numpy(), tuple(map(str, frame))
        data = Samples(np.where(data > 0, 1, -1).astype(np.int8))
    names = names or tuple(f"s{i + 1}" for i in range(data.n_spins))
    refit = partial(infer, method, **options)
    estimate = refit(data)
    notes = tuple(caveat.worded(names) for caveat in estimate.caveats)
    for note in notes:
        warnings.warn(note, DcinverseWarning, stacklevel=2)
    return Fit(
        model=estimate.model,
        names=names,
        method=method,
        n_samples=data.n_samples,
        summary=f"Read {data.n_spins} variables.",
        options=options,
        details=estimate.details,
        warnings=notes,
        _find_uncertainty=partial(_uncertainty, method, estimate, data, refit, bool(ordered)),
        _find_goodness=partial(_goodness, estimate, data, refit, bool(ordered)),
    )


def _uncertainty(
    method: str, estimate: Estimate, data: Samples | Moments, refit: Any, ordered: bool
) -> Uncertainty | None:
    from dcinverse.uncertainty import find_uncertainty

    return estimate.uncertainty or find_uncertainty(method, estimate, data, refit, ordered=ordered)


def _goodness(estimate: Estimate, data: Samples | Moments, refit: Any, ordered: bool) -> Any:
    from dcinverse.goodness import goodness_of_fit

    return goodness_of_fit(estimate.model, data, refit, ordered=ordered)
