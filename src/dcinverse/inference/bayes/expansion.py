"""What propagation asks of a likelihood.

A likelihood is a product of blocks, each a function of one row of a `point`. The parameters are
numbered with the couplings of the pairs i < j first, row by row, and the fields after them.
"""

from dataclasses import dataclass
from typing import Protocol

from dcinverse.base.model import Floats, Integers


@dataclass(frozen=True, eq=False)
class Expansion:
    """Each block's log-likelihood about `point`.

    `curvatures` holds minus its Hessian, and `skews` the rate at which each parameter's own
    curvature grows with it.
    """

    point: Floats
    values: Floats
    slopes: Floats
    curvatures: Floats
    skews: Floats


class Likelihood(Protocol):
    """Each entry of a point is parameter number `owners`, times that parameter's `signs`.

    `start` is the point of independent spins, and `rounding` the relative error of the sums.
    """

    owners: Integers
    signs: Floats
    start: Floats
    rounding: float

    def expand(self, point: Floats) -> Expansion: ...

    def values(self, point: Floats, blocks: Integers) -> Floats: ...

    def counted_once(self, expansion: Expansion) -> tuple[Floats, Floats]:
        """Slopes and curvatures, without the evidence that blocks have in common."""
