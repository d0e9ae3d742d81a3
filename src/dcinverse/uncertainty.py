"""Standard errors of any method's answer, and the edges that the data support."""

from collections.abc import Callable

from dcinverse.model import Estimate, Moments, Samples, Uncertainty


def find_uncertainty(
    method: str,
    estimate: Estimate,
    data: Samples | Moments,
    refit: Callable[[Samples | Moments], Estimate],
    *,
    ordered: bool,
) -> Uncertainty | None:
    return estimate.uncertainty
