"""Pseudo-likelihood: a logistic regression of each spin on all the others."""

from numbers import Real

import numpy as np

from dcinverse.base.errors import InputError, suggestion
from dcinverse.base.limits import MAX_NEWTON_SPINS
from dcinverse.base.model import Booleans, Caveat, Estimate, Floats, Ising, Samples
from dcinverse.inference.algebra import checked_graph
from dcinverse.inference.pl.conditionals import Patterns, as_model
from dcinverse.inference.pl.penalties import (
    FOLDS,
    Problem,
    strength_by_cross_validation,
    strength_by_ebic,
)
from dcinverse.inference.pl.regressions import Solution

# Gradients in float32 cannot be trusted below this.
_FINEST_FLOAT32_TOLERANCE = 1e-6
_RULES = {"cv": f"{FOLDS}-fold cross-validation", "ebic": "the extended BIC"}


def pseudolikelihood(
    samples: Samples,
    *,
    penalty: str | None = None,
    strength: float | str | None = None,
    graph: Booleans | None = None,
    tolerance: float = 1e-4,
    ordered: bool = False,
) -> Estimate:
    """Each coupling is the mean of its two estimates, and is zero outside a given `graph`.

    The `penalty` "l1" adds `strength` × Σ_j |J_ij| to the mean loss of spin i, and "l2" adds
    `strength` × Σ_j J_ij². The strength is a number, or is chosen by "cv" (the default) or "ebic".
    `tolerance` bounds the gradient of the mean loss.
    """
    check(samples.n_spins, penalty=penalty, strength=strength, tolerance=tolerance)
    problem = Problem(penalty, _free_parameters(samples.n_spins, graph), tolerance)
    patterns = Patterns.of(samples, precise=tolerance < _FINEST_FLOAT32_TOLERANCE)
    rule = "cv" if penalty and strength is None else strength
    if rule == "cv":
        value = strength_by_cross_validation(problem, samples, patterns, ordered=ordered)
    else:
        value = strength_by_ebic(problem, patterns) if rule == "ebic" else float(rule or 0)
    solution = problem.solve(patterns, value)
    details = {
        "reason": _reason(penalty, value, rule),
        "converged": bool(solution.converged.all()),
        "steps": solution.steps,
        "penalty": penalty,
        "strength": value,
        "given_graph": graph is not None,
    }
    model = _recentred(solution.parameters, patterns) if value else as_model(solution.parameters)
    return Estimate(model, details, _caveats(solution, value > 0))


def _recentred(parameters: Floats, patterns: Patterns) -> Ising:
    """Averaging the couplings shifts each spin's mean local field; its own field makes up for it.

    That matters where spins are mostly −1. The unpenalised fit is the paper's, which omits this.
    """
    model = as_model(parameters)
    shifts = (parameters[:, :-1] - model.couplings) @ patterns.products[-1, :-1]
    return Ising(model.couplings, model.fields + shifts)


def check(
    n_spins: int,
    *,
    penalty: object = None,
    strength: object = None,
    tolerance: object = 1e-4,
    **_: object,
) -> None:
    if n_spins > MAX_NEWTON_SPINS and (penalty is None or _is_within(strength, 0, 0)):
        raise InputError(
            f"without a penalty, pl stops at {MAX_NEWTON_SPINS:,} variables, and these data have "
            f"{n_spins:,}. Give penalty='l1' or penalty='l2', or use 'auto'."
        )
    if not _is_among(penalty, "l1", "l2"):
        raise InputError(f"there is no penalty {penalty!r}. {suggestion(penalty, ['l1', 'l2'])}")
    if strength is not None and penalty is None:
        raise InputError("strength needs a penalty: give penalty='l1' or penalty='l2' with it.")
    if not (_is_within(strength, 0, 1e6) or _is_among(strength, *_RULES)):
        raise InputError(
            f"strength must be 'cv', 'ebic' or a number from 0 to 1e6, not {strength!r}."
        )
    if strength == "ebic" and penalty == "l2":
        raise InputError("'ebic' counts edges, so it needs penalty='l1'. For 'l2', use 'cv'.")
    if not _is_within(tolerance, 1e-12, 1):
        raise InputError(f"tolerance must be a number from 1e-12 to 1, not {tolerance!r}.")


def _is_among(value: object, *words: str) -> bool:
    return value is None or (isinstance(value, str) and value in words)


def _is_within(value: object, low: float, high: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and low <= float(value) <= high


def _free_parameters(n: int, graph: Booleans | None) -> Booleans:
    free = np.ones((n, n + 1), bool)
    if graph is not None:
        free[:, :-1] = checked_graph(graph, n)
    return free


def _reason(penalty: str | None, strength: float, rule: float | str | None) -> str:
    method = "Each variable was regressed on the others (pseudo-likelihood)"
    if penalty is None:
        return f"{method}, with no penalty."
    chosen = f", chosen by {_RULES[rule]}" if isinstance(rule, str) else ""
    return f"{method}, with an {penalty.upper()} penalty of strength {strength:.3g}{chosen}."


def _caveats(solution: Solution, penalised: bool) -> tuple[Caveat, ...]:
    remedy = "" if penalised else " Use penalty='l2', or the method 'auto'."
    troubles = {
        "Some variables are predicted without error in all or part of the data, so their best "
        "parameters are infinite, or as good as. The fit stopped at finite values of no meaning."
        + remedy: solution.separable,
        "The fit stopped before it reached the tolerance." + remedy: ~(
            solution.converged | solution.separable
        ),
    }
    return tuple(
        Caveat(text, np.flatnonzero(spins).tolist())
        for text, spins in troubles.items()
        if spins.any()
    )
