"""What each spin's regression minimises: its summed loss + Σ ridge θ² / 2 + Σ lasso |θ|."""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Booleans, Floats, Integers
from dcinverse.inference.pl.conditionals import Patterns


@dataclass(frozen=True, eq=False)
class Objective:
    """`ridge` and `lasso` have a value for each regressor, and `free` a row for each spin."""

    ridge: Floats
    lasso: Floats
    free: Booleans

    @property
    def is_penalised(self) -> bool:
        return bool(self.ridge.any() or self.lasso.any())

    def penalties(self, parameters: Floats) -> Floats:
        return parameters**2 @ self.ridge / 2 + np.abs(parameters) @ self.lasso

    def evaluate(
        self, patterns: Patterns, parameters: Floats, spins: Integers
    ) -> tuple[Floats, Floats]:
        """The costs, and the gradients of their smooth parts."""
        losses, gradients = patterns.losses_and_gradients(parameters, spins)
        gradients += self.ridge * parameters
        gradients *= self.free[spins]
        return losses + self.penalties(parameters), gradients

    def least_slopes(self, at: Floats, gradients: Floats) -> Floats:
        """The subgradients of least size."""
        if not (lasso := self.lasso).any():
            return gradients
        return gradients + np.where(at == 0, -gradients.clip(-lasso, lasso), lasso * np.sign(at))
