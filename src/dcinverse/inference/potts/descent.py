"""Limited-memory BFGS in single precision, for tens of millions of parameters.

SciPy's works in doubles and takes no preconditioner: it would need four times the memory.
"""

from collections import deque
from collections.abc import Callable

import numpy as np
from scipy.linalg.blas import saxpy

from dcinverse.base.model import Floats

Objective = Callable[[Floats], tuple[float, Floats]]

MEMORY = 4


def minimise(
    objective: Objective, start: Floats, variances: Floats, tolerance: float, most_steps: int = 300
) -> tuple[Floats, bool]:
    """The minimum and whether it was reached. `variances` guess the inverse curvature.

    It stops when a step promises less than `tolerance` times all that has been gained.
    """
    point, (value, slope) = start, objective(start)
    first, scale = value, 0.5
    history: deque[tuple[Floats, Floats, float]] = deque(maxlen=MEMORY)
    for _ in range(most_steps):
        step, shares = -slope, []
        for moved, turned, bend in reversed(history):
            shares.append(float(moved @ step) / bend)
            saxpy(turned, step, a=-shares[-1])
        step *= variances
        step *= scale
        for moved, turned, bend in history:
            saxpy(moved, step, a=shares.pop() - float(turned @ step) / bend)
        promise = -float(slope @ step)
        while True:
            # Below the second term, single precision cannot tell better from worse.
            if promise <= tolerance * (first - value) + 1e-8 * abs(value):
                return point, True
            trial = point + step
            new_value, new_slope = objective(trial)
            if new_value <= value - 1e-4 * promise:
                break
            shrink = max(0.1, promise / (2 * (new_value - value + promise)))
            step *= shrink
            promise *= shrink
        turned = np.subtract(new_slope, slope, out=slope)
        if (bend := float(step @ turned)) > 0:
            history.append((step, turned, bend))
            scale = bend / float((turned * variances) @ turned)
        point, value, slope = trial, new_value, new_slope
    return point, False
