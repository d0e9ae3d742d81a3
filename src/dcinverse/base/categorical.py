"""Data and models whose variables take more than two values.

A variable's values are its `levels`, coded from 0, and
p(x) ∝ exp(Σ_{i<j} blocks[i, j, x_i, x_j] + Σ_i fields[i, x_i]).
`fields` is as wide as the variable with most levels, and holds NaN where another has no such level.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from dcinverse.base.errors import InputError
from dcinverse.base.model import Booleans, Caveat, Floats, Integers, Ising, Uncertainty

MISSING = -1
GAP = "-"

Codes = NDArray[np.int8]
Levels = tuple[tuple[str, ...], ...]


@dataclass(frozen=True, eq=False)
class Categories:
    """Rows of `codes`, with `MISSING` for no value. A row counts as `weights` observations.

    The rows of an alignment have an `alphabet`, which starts with the gap and gives all the levels.
    `scarcity` is as for `Samples`.
    """

    codes: Codes
    levels: Levels
    scale: str
    weights: Floats | None = None
    alphabet: str | None = None
    scarcity: Floats | None = None

    @property
    def n_spins(self) -> int:
        return self.codes.shape[1]

    @property
    def n_samples(self) -> float:
        return len(self.codes) if self.weights is None else float(self.weights.sum())

    @property
    def row_weights(self) -> Floats:
        return np.ones(len(self.codes)) if self.weights is None else self.weights

    @cached_property
    def counts(self) -> Floats:
        """variables × levels."""
        width = max(map(len, self.levels)) + 1
        return np.array([np.bincount(c + 1, self.weights, width)[1:] for c in self.codes.T], float)


def level_mask(levels: Levels) -> Booleans:
    """variables × levels: which exist."""
    sizes = np.array([len(own) for own in levels])
    return np.arange(sizes.max()) < sizes[:, None]


@dataclass(frozen=True, eq=False)
class Potts:
    """A model of categories. A variable's fields sum to zero, as do a block's rows and columns.

    A model of sequences has an `alphabet`, which starts with the gap.
    """

    scale: ClassVar[str] = "categorical"

    blocks: Floats
    fields: Floats
    levels: Levels
    alphabet: str | None = None

    @property
    def n_spins(self) -> int:
        return len(self.fields)

    @cached_property
    def couplings(self) -> Floats:
        """The strength of each pair, which has no sign: the Frobenius norm of its block."""
        squares = np.einsum("ijab,ijab->ij", self.blocks, self.blocks).astype(float)
        return np.sqrt((squares + squares.T) / 2)

    def local_fields(self, codes: Integers) -> Floats:
        """rows × variables × levels: log p(level | the rest of the row), but for a constant."""
        local = np.tile(np.nan_to_num(self.fields, nan=-np.inf), (len(codes), 1, 1))
        for j, column in enumerate(codes.T):
            local += self.blocks[j].transpose(1, 0, 2)[column]
        return local


@dataclass(frozen=True, eq=False)
class Ordinal:
    """A model of ratings: a pair adds couplings[i, j] x_i x_j, and `fields` are the thresholds.

    That of the lowest level is 0.
    """

    scale: ClassVar[str] = "ordinal"
    alphabet: ClassVar[None] = None

    couplings: Floats
    fields: Floats
    levels: Levels

    @property
    def n_spins(self) -> int:
        return len(self.fields)

    @property
    def blocks(self) -> Floats:
        steps = np.arange(self.fields.shape[1], dtype=np.float32)
        return self.couplings.astype(np.float32)[..., None, None] * np.outer(steps, steps)

    def local_fields(self, codes: Integers | Floats) -> Floats:
        """rows × variables × levels: log p(level | the rest of the row), but for a constant."""
        pulls = (codes @ self.couplings)[..., None] * np.arange(self.fields.shape[1])
        return np.nan_to_num(self.fields, nan=-np.inf) + pulls


Model = Ising | Ordinal | Potts


def binary(model: Model, question: str) -> Ising:
    if not isinstance(model, Ising):
        raise InputError(f"{question} is for models of binary data, and this one is {model.scale}.")
    return model


@dataclass(frozen=True, eq=False)
class PottsEstimate:
    """As `Estimate`. For an alignment, `scores` rank the pairs of sites as contacts."""

    model: Potts | Ordinal
    details: Mapping[str, Any]
    caveats: tuple[Caveat, ...] = ()
    uncertainty: Uncertainty | None = None
    scores: Floats | None = None
