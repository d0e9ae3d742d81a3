"""The default method."""

from dcinverse.inference.closures import density_consistency
from dcinverse.model import Estimate, Moments, Samples
from dcinverse.statistics.empirical import empirical_moments


def auto(data: Samples | Moments) -> Estimate:
    moments = data if isinstance(data, Moments) else empirical_moments(data)
    details = {"chosen": "dc", "reason": "Density Consistency was applied to the moments."}
    return Estimate(density_consistency(moments), details)
