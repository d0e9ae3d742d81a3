"""What propagation asks of a likelihood.

A likelihood is a product of terms, each a function of one row of a `point`. The parameters are
numbered with the couplings of the pairs i < j first, row by row, then the fields, then any effects
of covariates. Terms are worked on in `blocks` of rows, which may run at the same time.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from dcinverse.base.model import Floats, Integers
from dcinverse.inference.low_rank import LowRank

# For a direction in each row: the curvature times it, as it counts and as it is for the term alone.
Hessian = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Expansion:
    """The `curvature` of some terms, without the evidence that they have in common with others.

    `skews` is the rate at which each parameter's own curvature grows with it. If it is `exact` it
    depends on the point alone, and not on the doubts.
    """

    curvature: LowRank
    skews: Floats
    exact: bool = field(default=False, kw_only=True)

    def counted_once(self, slopes: Floats) -> Floats:
        return slopes

    def make_up_for(self, losses: Floats, owners: Integers, parameters: Floats) -> None:
        """Shift the `parameters` that only these terms hold, as the others fall by `losses`."""


class Likelihood(Protocol):
    """Each entry of a point is parameter number `owners`.

    `start` is the point of independent spins, and `rounding` the relative error of the sums.
    A Newton step takes `solver_steps` of conjugate gradients, as `is_cheap` expansions are renewed
    in every round and others seldom.
    """

    owners: Integers
    n_pairs: int
    n_fields: int
    start: Floats
    blocks: list[slice]
    rounding: float
    solver_steps: int
    is_cheap: bool

    def evaluate(self, point: Floats, rows: Integers) -> tuple[Floats, Floats]:
        """The logs of these terms, and their slopes."""

    def expand(self, point: Floats, rows: Integers, doubts: "Doubts | None") -> Expansion: ...

    def hessian(self, point: Floats, rows: Integers, expansion: Expansion) -> Hessian: ...

    def settle(self, point: Floats) -> None:
        """Learn what it can about itself, from a point that fits the data."""


@dataclass(frozen=True, eq=False)
class Doubts:
    """The present `variances` of some terms' parameters, and the data's `precisions` on them."""

    variances: Floats
    precisions: Floats
