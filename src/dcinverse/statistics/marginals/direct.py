"""The direct problem: approximate means and covariances of a known model, of any size."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from dcinverse.base.errors import InputError, caution, suggestion, whole_number
from dcinverse.base.model import Floats, Ising
from dcinverse.base.threads import computation
from dcinverse.statistics.marginals.propagation import Equations, Sweep

_METHODS = ("dc", "ep", "bp")
_DAMPING = 0.5
_STEPS_PER_ATTEMPT = 300
_ANDERSON_MEMORY = 10
_SMALLEST_RISE = 1 / 64


@dataclass(frozen=True, eq=False)
class Marginals:
    """`eta` is that of the fixed point found: perhaps below the one asked for, or None."""

    magnetizations: Floats
    covariance: Floats
    converged: bool
    iterations: int
    eta: float | None


@computation("Finding marginals")
def marginals(
    model: Ising,
    method: str = "dc",
    *,
    eta: float | None = None,
    tolerance: float = 1e-10,
    max_iterations: int = 10_000,
    threads: int | None = None,
) -> Marginals:
    """Iterate Density Consistency ("dc"), expectation propagation ("ep") or belief propagation.

    `eta` scales the correlations that the closure passes round loops: 1 by default, and "bp" is
    "dc" with 0. Both of those are exact on trees. Where the iteration does not settle to
    `tolerance`, a `DcinverseWarning` says so and `converged` is False.
    """
    wanted = _checked_eta(model, method, eta)
    if not (_is_number(tolerance) and 0 < tolerance < 1):
        raise InputError(f"tolerance must be a number between 0 and 1, not {tolerance!r}.")
    equations = Equations(model, matched_variances=method == "ep")
    solver = _Solver(equations, tolerance, whole_number(max_iterations, "max_iterations", 1))
    with np.errstate(all="ignore"):
        sweep, reached = solver.settle(wanted) if method == "ep" else solver.follow(wanted)
        covariance = equations.covariance(sweep)
    if reached != wanted:
        outcome = (
            "its last iterate, which may be far from the truth"
            if reached is None
            else f"its solution at eta = {reached:.3g}, the largest that converged"
        )
        message = (
            f"The method {method!r} did not converge in {solver.iterations:,} iterations; the "
            f"result is {outcome}. Check it against exact_moments or sample."
        )
        caution(message)
    converged = reached == wanted
    return Marginals(sweep.magnetizations, covariance, converged, solver.iterations, reached)


class _Solver:
    def __init__(self, equations: Equations, tolerance: float, max_iterations: int) -> None:
        self._equations, self._tolerance = equations, tolerance
        self._max_iterations, self.iterations = max_iterations, 0

    def settle(self, eta: float) -> tuple[Sweep, float | None]:
        """By damping alone, for EP: acceleration would also find its fixed points of wrong sign."""
        sweep, settled = self._iterate(self._equations.start(), eta, steps=5 * _STEPS_PER_ATTEMPT)
        return sweep, eta if settled else None

    def follow(self, wanted: float) -> tuple[Sweep, float | None]:
        """The fixed point at the largest η that has one, raised from 0, and that η."""
        start = self._equations.start()
        if self._equations.is_forest:
            # With no loops η has no effect, and undamped messages are exact after one crossing.
            sweep, settled = self._iterate(start, 0, damping=1, steps=self._max_iterations)
            return sweep, wanted if settled else None
        # Plain damping goes first: it finds a stable fixed point, where acceleration finds any.
        sweep, settled = self._iterate(start, 0)
        if not settled:
            sweep, settled = self._iterate(sweep, 0, accelerated=True)
        reached, rise = 0.0 if settled else None, wanted
        while reached != wanted and rise >= _SMALLEST_RISE * wanted > 0:
            eta = min(wanted, (reached or 0) + rise)
            trial, settled = self._iterate(
                start if reached is None else sweep, eta, accelerated=True
            )
            if settled:
                sweep, reached = trial, eta
            else:
                rise /= 2
        return sweep, reached

    def _iterate(
        self,
        sweep: Sweep,
        eta: float,
        *,
        accelerated: bool = False,
        damping: float = _DAMPING,
        steps: int = _STEPS_PER_ATTEMPT,
    ) -> tuple[Sweep, bool]:
        history: list[Sweep] = []
        step = np.zeros_like(sweep.state)
        for _ in range(min(steps, self._max_iterations - self.iterations)):
            self.iterations += 1
            moved = self._move(sweep.state, step, eta)
            if moved is None:
                break
            sweep, scale = moved, 1 + np.abs(moved.state)
            if np.abs((sweep.proposal - sweep.state) / scale).max() < self._tolerance:
                return sweep, True
            history = [*history[1 - _ANDERSON_MEMORY :], sweep] if accelerated else [sweep]
            step = _anderson_step(history, damping)
            step /= max(1, 2 * np.abs(step / scale).max())
        return sweep, False

    def _move(self, state: Floats, step: Floats, eta: float) -> Sweep | None:
        """Go as much of the step as keeps the Gaussian positive definite."""
        trials = (self._equations.sweep(state + step / 2**k, eta) for k in range(12))
        return next((sweep for sweep in trials if sweep is not None), None)


def _anderson_step(history: list[Sweep], damping: float) -> Floats:
    """A damped step from the mixture of the recent states that has the least residual."""
    states = np.array([sweep.state for sweep in history])
    residuals = np.array([sweep.proposal for sweep in history]) - states
    moves, changes = np.diff(states, axis=0), np.diff(residuals, axis=0)
    mixture = np.linalg.lstsq(changes.T, residuals[-1], rcond=1e-10)[0]
    return damping * residuals[-1] - mixture @ (moves + damping * changes)


def _checked_eta(model: Ising, method: str, eta: float | None) -> float:
    if not isinstance(model, Ising):
        raise InputError(f"expected an Ising model, such as fit.model, not {type(model).__name__}.")
    if method not in _METHODS:
        raise InputError(f"marginals has no method {method!r}. {suggestion(method, _METHODS)}")
    if eta is None:
        return 0.0 if method == "bp" else 1.0
    if not (_is_number(eta) and 0 <= eta <= 1):
        raise InputError(f"eta must be a number from 0 to 1, not {eta!r}.")
    if method == "bp" and eta != 0:
        raise InputError(f"the method 'bp' means eta = 0; for eta = {eta}, use the method 'dc'.")
    return float(eta)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
