"""Checks of the numbers that a user gives to an analysis."""

import math
from numbers import Real

from dcinverse.base.errors import InputError


def positive_number(value: object, name: str, below: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < below:
        wanted = "a positive number" if below == math.inf else f"between 0 and {below:g}"
        raise InputError(f"{name} must be {wanted}, not {value!r}.")
    return float(value)
