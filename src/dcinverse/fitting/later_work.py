"""Work that a fit does when asked keeps to the threads that the fit was given."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from dcinverse.base.blas import blas_threads_for
from dcinverse.base.threads import computing

P = ParamSpec("P")
R = TypeVar("R")
Method = Callable[Concatenate[Any, P], R]


def later_work(description: str) -> Callable[[Method[P, R]], Method[P, R]]:
    def decorate(method: Method[P, R]) -> Method[P, R]:
        @wraps(method)
        def call(fit: Any, /, *arguments: P.args, **keywords: P.kwargs) -> R:
            with computing(description, fit._threads), blas_threads_for(len(fit.names)):
                return method(fit, *arguments, **keywords)

        return call

    return decorate
