"""Work on several cores, with results that do not depend on how many there are."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from functools import wraps
from operator import call
from threading import Event, Thread
from typing import Any, ParamSpec, TypeVar

from dcinverse.base.blas import blas_limit, one_blas_thread
from dcinverse.base.cores import Team, present_team
from dcinverse.base.errors import whole_number
from dcinverse.base.progress import Abandoned, busy, stop_if_abandoned, stop_signals

T = TypeVar("T")
R = TypeVar("R")
P = ParamSpec("P")

# Calls that name no number share one allowance, even from threads of the user's own.
_EVERYONE = Team()


@contextmanager
def keeping_to(threads: Any) -> Iterator[None]:
    """None keeps the caller's allowance, or else takes what the process is granted."""
    allowance = None if threads is None else whole_number(threads, "threads", 1)
    with _in_team(allowance) as team, blas_limit(team.size):
        yield


@contextmanager
def computing(description: str, threads: Any = None) -> Iterator[None]:
    """A user's call: it keeps to `threads`, and a terminal shows that it is under way."""
    with keeping_to(threads), busy(description):
        yield


def computation(description: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """`computing` for the whole of a function that has the keyword `threads`."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def wrapped(*arguments: P.args, **keywords: P.kwargs) -> R:
            with computing(description, keywords.get("threads")):
                return function(*arguments, **keywords)

        return wrapped

    return decorate


def parallel_map(function: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """`function` of each item, in order. It gains only where it releases the GIL, as NumPy does.

    Cut the work by its shape and never by the number of threads, or rounding will depend on the
    machine. Calls may nest: an inner one takes whatever cores are idle as it starts.
    """
    tasks = list(items)
    waiting, failed = iter(enumerate(tasks)), Event()
    results: list[Any] = [None] * len(tasks)
    errors: list[BaseException] = []

    def work() -> None:
        stop_signals.set((*stop_signals.get(), failed))
        try:
            for place, task in waiting:
                stop_if_abandoned()
                results[place] = function(task)
        except BaseException as error:
            errors.append(error)
            failed.set()
        finally:
            team.leave()

    with _in_team(None) as team, one_blas_thread():
        count = team.recruit(len(tasks) - 1)
        helpers = [Thread(target=copy_context().run, args=[work]) for _ in range(count)]
        try:
            for helper in helpers:
                helper.start()
            copy_context().run(work)
            for helper in helpers:
                helper.join()
        finally:
            # After Ctrl-C, the helpers stop when they next report progress.
            failed.set()
            team.join()
    if errors:
        raise min(errors, key=lambda e: (isinstance(e, Abandoned), isinstance(e, Exception)))
    return results


def side_by_side(first: Callable[[], T], second: Callable[[], R]) -> tuple[T, R]:
    both: list[Any] = parallel_map(call, [first, second])
    return both[0], both[1]


def slices(length: int, longest: int) -> list[slice]:
    """As few stretches of a like length as will cover `length`."""
    count = max(1, -(-length // max(1, longest)))
    return [slice(k * length // count, (k + 1) * length // count) for k in range(count)]


@contextmanager
def _in_team(allowance: int | None) -> Iterator[Team]:
    if allowance is None and (team := present_team.get()):
        yield team
        return
    team = _EVERYONE if allowance is None else Team(allowance)
    token = present_team.set(team)
    team.join()
    try:
        yield team
    finally:
        team.leave()
        present_team.reset(token)
