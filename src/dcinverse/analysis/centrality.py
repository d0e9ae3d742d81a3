"""How much each variable matters: sums of its couplings, in the ±1 convention."""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats, Integers, Uncertainty
from dcinverse.inference.support import Z_95

MEASURES = ("strength", "expected_influence", "bridge_strength", "bridge_expected_influence")
_BLOCK_VALUES = 2**18


@dataclass(frozen=True, eq=False)
class Measure:
    """A value for each variable, with the ends of its 95% interval where there are errors."""

    values: Floats
    low: Floats | None = None
    high: Floats | None = None


def centrality_values(couplings: Floats, communities: Integers) -> dict[str, Floats]:
    return {name: m.values for name, m in centrality(couplings, None, communities).items()}


def centrality(
    couplings: Floats, uncertainty: Uncertainty | None, communities: Integers
) -> dict[str, Measure]:
    """The `MEASURES`. A bridge form sums over the variables of other communities only."""
    n = len(couplings)
    sums = np.zeros((2, 2, 4, n))
    for start in range(0, n, step := max(1, _BLOCK_VALUES // n)):
        rows = slice(start, start + step)
        apart = communities[rows, None] != communities
        for kind, terms in enumerate(_terms(couplings, uncertainty, rows)):
            for place, term in enumerate(terms):
                sums[:, kind, place, rows] = term.sum(axis=1), (term * apart).sum(axis=1)
    measures = {}
    for name, (values, least, most, variance) in zip(MEASURES, sums.reshape(4, 4, n), strict=True):
        if uncertainty is None:
            measures[name] = Measure(values)
            continue
        low = np.minimum(values, least - Z_95 * np.sqrt(variance))
        high = np.maximum(values, most + Z_95 * np.sqrt(variance))
        measures[name] = Measure(values, np.maximum(low, 0) if "strength" in name else low, high)
    return measures


def _terms(
    couplings: Floats, uncertainty: Uncertainty | None, rows: slice
) -> tuple[tuple[Floats, ...], tuple[Floats, ...]]:
    """For |J| and for J: the value, the least and most that bias allows, and the variance."""
    values = couplings[rows]
    sizes = np.abs(values)
    if uncertainty is None:
        return (sizes,), (values,)
    errors = uncertainty.coupling_errors[rows]
    if uncertainty.probabilities is None:
        # Noise adds √(2/π) errors to the size of a coupling of zero. This has that mean there, and
        # vanishes for a clear coupling.
        scores = sizes / np.maximum(errors, 1e-12)
        noise = 2 / np.sqrt(np.pi) * errors * np.exp(-(scores**2) / 2)
        return (sizes, sizes - noise, sizes, errors**2), (values, values, values, errors**2)
    chances = np.maximum(uncertainty.probabilities[rows], 1e-12)
    variances = chances * errors**2 + sizes**2 * (1 / chances - 1)
    hidden = np.sqrt(sizes**2 + (chances * errors) ** 2 * (1 - chances))
    return (sizes, sizes, hidden, variances), (values, values, values, variances)
