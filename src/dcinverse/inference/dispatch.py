"""Call a method with the kind of data that it needs."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from dcinverse.base.blas import blas_threads_for
from dcinverse.base.errors import InputError
from dcinverse.base.model import Estimate, Ising, Moments, Samples
from dcinverse.inference.registry import Needs, find_method
from dcinverse.statistics.empirical import empirical_moments


def infer(method: str, data: Samples | Moments, **options: Any) -> Estimate:
    """Run a method of the registry on complete data."""
    entry = find_method(method)
    function = resolve_name(entry.function)
    with blas_threads_for(data.n_spins):
        return call_method(function, entry.needs, data, **options)


def check_request(method: str, n_spins: int, **options: Any) -> None:
    """Refuse a size or an option that the method would, without its data."""
    if check := find_method(method).check:
        resolve_name(check)(n_spins, **options)


def call_method(
    function: Callable[..., Ising | Estimate], needs: Needs, data: Samples | Moments, **options: Any
) -> Estimate:
    if needs == "samples" and isinstance(data, Moments):
        raise InputError(
            "this method needs the samples themselves, and was given only their moments. "
            "Use 'auto', or a method that works from moments, such as 'dc'."
        )
    if needs == "moments" and isinstance(data, Samples):
        data = empirical_moments(data)
    answer = function(data, **options)
    return Estimate(answer) if isinstance(answer, Ising) else answer
