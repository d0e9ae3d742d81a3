"""A guess at each regression's curvature that costs one gradient, and holds N numbers a spin.

The regressors are centred and scaled as the weights of that spin's regression have them. Their
correlations are taken to be the data's, which all spins share.
"""

from dataclasses import dataclass, replace

import numpy as np

from dcinverse.base.model import Booleans, Floats, Integers
from dcinverse.inference.pl.conditionals import Patterns

SKETCH_SIZE = 20_000
_MOST_TRUST = 0.98


@dataclass(frozen=True, eq=False)
class Scales:
    """Each regressor's `means` and `spreads`, and the share of the curvature that is the data's.

    The field is that of the centred regressors, which makes it independent of the couplings.
    """

    means: Floats
    spreads: Floats
    shares: Floats
    spectrum: tuple[Floats, Floats]

    @classmethod
    def at(
        cls,
        parameters: Floats,
        spins: Integers,
        sketch: Patterns,
        spectrum: tuple[Floats, Floats],
        added: Floats,
    ) -> "Scales":
        """With the curvature of a penalty `added`."""
        sums = sketch.weighted_sums(parameters, spins)
        totals = sums[:, -1:] + 1e-9
        means = sums / totals
        means[:, -1] = 0
        curvatures = totals * np.maximum(1 - means**2, 1e-6)
        whole = curvatures + added + 1e-4
        shares = (curvatures / whole)[:, :-1].mean(axis=1, keepdims=True)
        means, spreads, shares = (x.astype(np.float32) for x in (means, whole**-0.5, shares))
        return cls(means, spreads, shares, spectrum)

    def __getitem__(self, which: Booleans) -> "Scales":
        return Scales(self.means[which], self.spreads[which], self.shares[which], self.spectrum)

    def among(self, free: Booleans | Floats) -> "Scales":
        """Correlations count for less among few of the regressors."""
        kept = np.sqrt(free.mean(axis=1, keepdims=True, dtype=np.float32))
        return replace(self, spreads=self.spreads * free, shares=self.shares * kept)

    def solve(self, slopes: Floats) -> Floats:
        """The inverse curvature times the slopes."""
        steps, axes = slopes * self.spreads, self.spectrum[1]
        explained, rest = self._split()
        steps[:, :-1] -= (steps[:, :-1] @ axes * explained) @ axes.T
        steps[:, :-1] /= rest
        return steps * self.spreads

    def variances(self) -> Floats:
        """The diagonal of the inverse curvature, with the fields as they are before centring."""
        explained, rest = self._split()
        variances = self.spreads**2
        variances[:, :-1] *= (1 - explained @ (self.spectrum[1] ** 2).T) / rest
        variances[:, -1] += np.vecdot(self.means, self.solve(self.means))
        return variances

    def _split(self) -> tuple[Floats, Floats]:
        """The share of the curvature along each axis that correlation makes, and what is left."""
        trust = np.minimum(self.shares, _MOST_TRUST)
        along = trust * self.spectrum[0]
        return along / (along + 1 - trust), 1 - trust
