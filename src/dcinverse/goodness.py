"""How well a fitted model reproduces its data."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dcinverse.model import Estimate, Floats, Ising, Moments, Samples


@dataclass(frozen=True, eq=False)
class Comparison:
    """Statistics of the `data` and of the `model`, and the sampling `noise` of their difference.

    All three are flat arrays of one length, which is at least 1; the noise is positive.
    """

    data: Floats
    model: Floats
    noise: Floats

    @property
    def rms_error(self) -> float:
        """In units of the noise: a model that is right gives about 1 or less."""
        return float(np.sqrt(np.mean(self._errors**2)))

    @property
    def worst_error(self) -> float:
        """In units of the noise: among K statistics, chance alone gives about √(2 ln K)."""
        return float(np.abs(self._errors).max())

    @property
    def _errors(self) -> Floats:
        return (self.model - self.data) / self.noise


@dataclass(frozen=True, eq=False)
class Goodness:
    """A model against its data. What cannot be had is None; `basis` says how the rest was found.

    The `comparisons` are of ±1 spins, and one that does not apply is absent:

    - "means": ⟨s_i⟩.
    - "correlations": the covariances C_ij for i < j, row by row. Needs two spins.
    - "triplets": third central moments of distinct spins. Needs three spins, and samples.
    - "active": the probability that 0, 1, … N spins are +1. Needs samples.

    A pseudo-likelihood is the mean of ln p(s_i | the other spins) over spins and over rows that
    the fit did not see; higher is better. That of independent spins gives the scale.
    """

    comparisons: dict[str, Comparison]
    held_out_pseudolikelihood: float | None
    independent_pseudolikelihood: float | None
    entropy_bits: float | None
    log_z: float | None
    basis: str


def goodness_of_fit(
    model: Ising,
    data: Samples | Moments,
    refit: Callable[[Samples | Moments], Estimate],
    *,
    ordered: bool,
) -> Goodness | None:
    return None
