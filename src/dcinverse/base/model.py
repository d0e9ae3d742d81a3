"""The values that flow between steps.

Spins are ±1, and p(s) ∝ exp(Σ_{i<j} J_ij s_i s_j + Σ_i h_i s_i).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from numbers import Real
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dcinverse.base.errors import InputError, listing

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]
Booleans = NDArray[np.bool_]
Spins = NDArray[np.int8]


@dataclass(frozen=True, eq=False, init=False)
class Ising:
    """A model: symmetric `couplings` J with a zero diagonal, and `fields` h."""

    scale: ClassVar[str] = "binary"

    couplings: Floats
    fields: Floats

    def __init__(self, couplings: ArrayLike, fields: ArrayLike) -> None:
        vector, matrix = _vector_and_matrix(fields, "fields", couplings, "couplings")
        if (spins := np.flatnonzero(matrix.diagonal())).size:
            raise InputError(f"couplings must have a zero diagonal; see spin {listing(spins)}.")
        object.__setattr__(self, "couplings", matrix)
        object.__setattr__(self, "fields", vector)

    @property
    def n_spins(self) -> int:
        return len(self.fields)


@dataclass(frozen=True, eq=False, init=False)
class Moments:
    """Means and covariance of ±1 spins, from `n_samples` samples or, if None, exact.

    The covariance is the plain one, divided by M, so its diagonal is 1 − m².
    """

    magnetizations: Floats
    covariance: Floats
    n_samples: float | None

    def __init__(
        self, magnetizations: ArrayLike, covariance: ArrayLike, n_samples: float | None = None
    ) -> None:
        means, matrix = _vector_and_matrix(
            magnetizations, "magnetizations", covariance, "covariance"
        )
        if n_samples is not None and not (isinstance(n_samples, Real) and 0 < n_samples < np.inf):
            raise InputError(f"n_samples must be a positive number or None, not {n_samples!r}.")
        if (spins := np.flatnonzero(np.abs(means) > 1 + 1e-9)).size:
            raise InputError(f"magnetizations must lie in [-1, 1]; see spin {listing(spins)}.")
        # The slack lets through rounded numbers, and a covariance divided by M − 1.
        slack = 1e-3 + 2 / (n_samples or 50)
        variances = 1 - means**2
        wrong = np.abs(matrix.diagonal() - variances) > slack * variances + 1e-3
        if (spins := np.flatnonzero(wrong)).size:
            raise InputError(
                f"the variance of a ±1 spin is 1 - m², but not that of spin {listing(spins)}. "
                "For moments of 0/1 variables, give 2 * means - 1 and 4 * covariance."
            )
        object.__setattr__(self, "magnetizations", np.clip(means, -1, 1))
        object.__setattr__(self, "covariance", matrix)
        object.__setattr__(self, "n_samples", n_samples)

    @property
    def n_spins(self) -> int:
        return len(self.magnetizations)


@dataclass(frozen=True, eq=False)
class Samples:
    """Rows of ±1 `spins`; a row counts as `weights` observations, or as one.

    A reader marks a missing value by 0. Methods never see one. Where gaps were filled in,
    `scarcity` is the variance of each coupling, and on the diagonal of each field, relative to what
    the weights suggest.

    Rows of one of the `clusters` depend on each other. `sampling_weights` is the factor of each
    weight that is not a count. `covariates` is rows × covariates, which shift the fields.
    """

    spins: Spins
    weights: Floats | None = None
    clusters: Integers | None = None
    sampling_weights: Floats | None = None
    covariates: Floats | None = None
    scarcity: Floats | None = None

    def take(self, rows: Integers) -> "Samples":
        """These rows, with all that is known of them."""
        by_row = ("spins", "weights", "clusters", "sampling_weights", "covariates")
        known = {name: values for name in by_row if (values := getattr(self, name)) is not None}
        return replace(self, **{name: values.take(rows, axis=0) for name, values in known.items()})

    @property
    def n_spins(self) -> int:
        return self.spins.shape[1]

    @property
    def n_samples(self) -> float:
        return len(self.spins) if self.weights is None else float(self.weights.sum())


@dataclass(frozen=True)
class Caveat:
    """A warning from code that knows spins by number only."""

    text: str
    spins: Sequence[int] = ()
    pairs: Sequence[tuple[int, int]] | Integers = ()

    def worded(self, names: Sequence[str]) -> str:
        subjects = chain(
            (names[i] for i in self.spins), (f"{names[i]}–{names[j]}" for i, j in self.pairs)
        )
        total = len(self.spins) + len(self.pairs)
        return (
            f"{self.text} This concerns {listing(subjects, total=total)}." if total else self.text
        )


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Standard errors, the edges that the data support, and a sentence on how both were found.

    `probabilities` is the chance that each pair has an edge, of the sign shown. `absent` marks the
    pairs with evidence for no edge; those neither supported nor absent are undecided. Both are None
    where a method does not give them.
    """

    coupling_errors: Floats
    field_errors: Floats
    supported: Booleans
    basis: str
    probabilities: Floats | None = None
    absent: Booleans | None = None


@dataclass(frozen=True, eq=False)
class Effects:
    """How far one unit of each covariate shifts each field: `values` is spins × covariates.

    The model's own fields are those at the covariates' `centres`.
    """

    names: tuple[str, ...]
    values: Floats
    errors: Floats
    centres: Floats

    def shifts(self, covariates: Floats) -> Floats:
        """rows × spins."""
        return (covariates - self.centres) @ self.values.T


@dataclass(frozen=True, eq=False)
class Estimate:
    """A method's answer. `details` holds plain JSON values; its "reason" is shown to the user."""

    model: Ising
    details: Mapping[str, Any] = field(default_factory=dict)
    caveats: tuple[Caveat, ...] = ()
    uncertainty: Uncertainty | None = None
    effects: Effects | None = None


def _vector_and_matrix(
    vector: ArrayLike, vector_name: str, matrix: ArrayLike, matrix_name: str
) -> tuple[Floats, Floats]:
    """Finite copies of a vector and of a symmetric matrix of the same size."""
    values, square = _finite(vector, vector_name), _finite(matrix, matrix_name)
    if values.ndim != 1 or not values.size or square.shape != (values.size, values.size):
        raise InputError(
            f"{vector_name} must have shape (N,) and {matrix_name} (N, N), "
            f"not {values.shape} and {square.shape}."
        )
    if not np.array_equal(square, square.T):
        gap = np.abs(square - square.T)
        if gap.max() > 1e-6 * max(1.0, np.abs(square).max()):
            i, j = np.unravel_index(gap.argmax(), gap.shape)
            raise InputError(
                f"{matrix_name} must be symmetric, but [{i}, {j}] is {square[i, j]:g} "
                f"and [{j}, {i}] is {square[j, i]:g}."
            )
        square = (square + square.T) / 2
    return values, square


def _finite(values: ArrayLike, name: str) -> Floats:
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}.") from None
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0].tolist()
        raise InputError(f"{name} must be finite, but holds {array[tuple(place)]} at {place}.")
    return array
