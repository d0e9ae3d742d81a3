"""The logistic regression of every spin on the others.

A penalty keeps every optimum finite, and limited-memory BFGS finds it in a time that grows as M N².
Without one, only Newton's method can tell an optimum at infinity. Its Hessians grow as N⁴ in all,
so among many spins it gets just those that limited memory leaves in doubt.
"""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Booleans, Floats, Integers
from dcinverse.base.progress import progress
from dcinverse.base.threads import parallel_map, slices
from dcinverse.inference.pl.conditionals import Patterns
from dcinverse.inference.pl.limited_memory import LimitedMemory
from dcinverse.inference.pl.newton import Newton, batches, sketch_size
from dcinverse.inference.pl.objective import Objective

_FEW_SPINS = 64
_SPINS_AT_ONCE = 128
# Without a penalty, a slow descent or a large coupling may be on its way to infinity.
_MOST_UNPENALISED_STEPS, _LARGEST_TRUSTED_COUPLING = 25, 1.0
_MOST_STEPS = 3000


@dataclass(frozen=True, eq=False)
class Solution:
    """A row of `parameters` for each spin. One that is `separable` has its optimum at infinity."""

    parameters: Floats
    converged: Booleans
    separable: Booleans
    steps: int


def regress(
    patterns: Patterns,
    *,
    ridge: Floats | float = 0.0,
    lasso: Floats | float = 0.0,
    free: Booleans | bool = True,
    start: Floats | None = None,
    tolerance: float = 1e-4,
) -> Solution:
    """Minimise each spin's summed loss + Σ ridge θ² / 2 + Σ lasso |θ|.

    `ridge` and `lasso` broadcast to N + 1 and `free` to N × (N + 1), with the fields last.
    Parameters that are not `free` are zero, as are the couplings of a constant spin. `tolerance`
    bounds the gradient per sample.
    """
    n = patterns.n_spins
    objective = Objective(
        np.broadcast_to(ridge, n + 1), np.broadcast_to(lasso, n + 1), free & estimable(patterns)
    )
    parameters = _first_guess(patterns, objective) if start is None else start * objective.free
    converged, separable = np.zeros((2, n), bool)

    def by_limited_memory(spins: Integers) -> int:
        most = _MOST_STEPS if objective.is_penalised else _MOST_UNPENALISED_STEPS
        found, reached, steps = solver.descend(spins, parameters[spins], tolerance, most)
        if not objective.is_penalised:
            reached &= np.abs(found[:, :-1]).max(axis=1) < _LARGEST_TRUSTED_COUPLING
            found[~reached] = parameters[spins[~reached]]
        parameters[spins], converged[spins] = found, reached
        advance(reached.sum())
        return steps

    def by_newton(spins: Integers) -> int:
        descent = Newton(patterns, objective.free[spins], spins, parameters[spins])
        steps = descent.run(tolerance, cold=start is None)
        parameters[spins] = descent.parameters
        converged[spins], separable[spins] = descent.converged, descent.separable
        advance(len(spins))
        return steps

    with progress("Fitting", n) as advance:
        steps = 0
        if objective.is_penalised or n > _FEW_SPINS:
            solver = LimitedMemory(patterns, objective)
            groups = [np.arange(n)[rows] for rows in slices(n, _SPINS_AT_ONCE)]
            steps += max(parallel_map(by_limited_memory, groups))
        if not (objective.is_penalised or converged.all()):
            steps += max(parallel_map(by_newton, batches(np.flatnonzero(~converged), n)))
    return Solution(parameters, converged, separable, steps)


def estimable(patterns: Patterns) -> Booleans:
    """The fields, and the couplings between two different spins that both vary."""
    varies = patterns.columns[:-1].min(axis=1) < patterns.columns[:-1].max(axis=1)
    pairs = np.outer(varies, varies) & ~np.eye(len(varies), dtype=bool)
    return np.column_stack([pairs, np.ones(len(varies), bool)])


def _first_guess(patterns: Patterns, objective: Objective) -> Floats:
    """Mean-field couplings, each spin's scaled down to whatever fits a sketch best."""
    n, spins = patterns.n_spins, np.arange(patterns.n_spins)
    m = patterns.products[-1, :-1].clip(-1, 1) * (1 - 1 / max(patterns.n_samples, 2))
    if objective.is_penalised:
        return np.c_[np.zeros((n, n)), np.arctanh(m)]
    floor = max(n / patterns.n_samples, 1e-4)
    covariance = patterns.products[:-1, :-1] - np.outer(m, m) + floor * np.eye(n)
    couplings = -np.linalg.inv(covariance).clip(-2, 2) * objective.free[:, :-1]
    guesses = objective.free * np.array(
        [np.c_[k * couplings, np.arctanh(m) - k * couplings @ m] for k in (0, 0.25, 0.5, 0.75, 1)]
    )
    sketch = patterns.sketch(sketch_size(patterns))
    costs = [sketch.losses(guess, spins) for guess in guesses]
    return guesses[np.argmin(costs, axis=0), spins]
