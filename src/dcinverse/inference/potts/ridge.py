"""The joint pseudo-likelihood with a normal prior on each block of couplings."""

import numpy as np

from dcinverse.base.categorical import Ordinal, Potts
from dcinverse.base.model import Caveat, Floats
from dcinverse.base.progress import progress
from dcinverse.inference.potts.bases import Bases
from dcinverse.inference.potts.conditionals import Conditionals
from dcinverse.inference.potts.descent import minimise

# It keeps finite the field of a level that was never seen, and moves the others very little.
_FIELD_RIDGE = 0.02


class RidgeFit:
    """Holds `fields` and `blocks` on the bases, and starts each fit from the last."""

    def __init__(self, bases: Bases) -> None:
        data, (first, second) = bases.data, bases.pairs
        self.bases, self.converged = bases, True
        self._conditionals = Conditionals(data.codes, data.row_weights, data.counts.shape[1])
        variances = (bases.variances * np.sqrt(2 * data.n_samples)).astype(np.float32)
        # As it would be without couplings. A pair is in two conditionals, so it counts twice.
        self.curvatures = variances[first, :, None] * variances[second, None]
        self._point = np.zeros(data.counts.size + self.curvatures.size, np.float32)

    @property
    def fields(self) -> Floats:
        return self.bases.independent_fields + self._parts(self._point)[0]

    @property
    def blocks(self) -> Floats:
        return self._parts(self._point)[1]

    @property
    def model(self) -> Potts | Ordinal:
        return self.bases.model(self.fields, self.blocks)

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        text = "The fit stopped before it converged. Some values may be predicted without error."
        return () if self.converged else (Caveat(text),)

    def solve(self, ridges: Floats | float, tolerance: float) -> None:
        """Minimise the loss + Σ ridge × ‖T_ij‖² / 2, with one ridge or one for each pair."""
        bases, start = self.bases, self.bases.independent_fields
        ridge = np.asarray(ridges, np.float32).reshape(-1, 1, 1)

        def objective(point: Floats) -> tuple[float, Floats]:
            (shifts, blocks), slope = self._parts(point), np.empty_like(point)
            along_fields, along_blocks = self._parts(slope)
            np.multiply(shifts, _FIELD_RIDGE, out=along_fields)
            np.multiply(blocks, ridge, out=along_blocks)
            penalty = float(slope @ point) / 2
            loss, *slopes = self._conditionals.loss(bases.vectors, start + shifts, blocks)
            along_fields += slopes[0]
            along_blocks += slopes[1]
            advance(1)
            return loss + penalty, slope

        guesses = np.empty_like(self._point)
        of_fields, of_blocks = self._parts(guesses)
        of_fields[:] = 1 / (bases.data.n_samples * bases.frequencies + _FIELD_RIDGE)
        np.reciprocal(self.curvatures + (ridge + 1e-3), out=of_blocks)
        with progress("Fitting") as advance:
            self._point, self.converged = minimise(objective, self._point, guesses, tolerance)

    def _parts(self, point: Floats) -> tuple[Floats, Floats]:
        shape = self.bases.frequencies.shape
        fields, blocks = np.split(point, [shape[0] * shape[1]])
        return fields.reshape(shape), blocks.reshape(self.curvatures.shape)
