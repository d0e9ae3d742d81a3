"""A progress bar for long work, shown only where standard error is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from threading import Event, Lock, Thread

_SECONDS_UNSEEN = 0.7
_SECONDS_A_FRAME = 0.1

# Only the main thread hears Ctrl-C. The others look at these whenever they report progress.
stop_signals: ContextVar[tuple[Event, ...]] = ContextVar("stop_signals", default=())


class Abandoned(BaseException):
    """Nobody waits for this thread's result any more."""


@dataclass(eq=False)
class _Work:
    description: str
    total: float | None
    vague: bool = False
    done: float = 0

    def advance(self, amount: float) -> None:
        self.done += amount
        stop_if_abandoned()


_under_way: list[_Work] = []
_terminal = Lock()


def progress(
    description: str, total: float | None = None
) -> AbstractContextManager[Callable[[float], None]]:
    """Give a function that advances the bar by some amount. Of nested work, the outer shows."""
    return _shown(_Work(description, total))


def busy(description: str) -> AbstractContextManager[object]:
    """Work that shows only while no part of it tells its `progress`."""
    return _shown(_Work(description, None, vague=True))


def stop_if_abandoned() -> None:
    if any(signal.is_set() for signal in stop_signals.get()):
        raise Abandoned


@contextmanager
def _shown(work: _Work) -> Iterator[Callable[[float], None]]:
    _under_way.append(work)
    try:
        if sys.stderr and sys.stderr.isatty() and _terminal.acquire(blocking=False):
            with _painter():
                yield work.advance
        else:
            yield work.advance
    finally:
        _under_way.remove(work)


@contextmanager
def _painter() -> Iterator[None]:
    ended = Event()
    thread = Thread(target=_paint, args=[ended], daemon=True)
    try:
        thread.start()
        yield
    finally:
        ended.set()
        _terminal.release()
        if thread.is_alive():
            thread.join()


def _paint(ended: Event) -> None:
    if ended.wait(_SECONDS_UNSEEN):
        return
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(
        console=console, transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        shown = None
        while not ended.is_set() and (works := list(_under_way)):
            work = next((work for work in works if not work.vague), works[-1])
            if work is not shown:
                for old in bar.task_ids:
                    bar.remove_task(old)
                shown, task = work, bar.add_task(work.description, total=work.total)
            bar.update(task, completed=work.done, refresh=True)
            ended.wait(_SECONDS_A_FRAME)
