"""How the command line speaks, and how it ends."""

import io
import os
import signal
import sys
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn, TextIO

import typer

from dcinverse.base.errors import DcinverseError, DcinverseWarning
from dcinverse.base.text import legible

_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
# A shell reports death by a signal as 128 plus its number, and that of a closed pipe is 13.
_SIGNALLED, _CLOSED_PIPE = 128, 141
_WIDEST_COLUMN = 60


def say(message: str, label: str = "", colour: str | None = None, *, err: bool = False) -> None:
    """Work goes on if nobody is listening, as after `| head -1`."""
    start = typer.style(f"{label}: ", fg=colour, bold=True) if label else ""
    try:
        typer.echo(start + "\n".join(map(legible, message.split("\n"))), err=err)
    except OSError:
        _silence(sys.stderr if err else sys.stdout)


def show_table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], numeric: Collection[str] = ()
) -> None:
    """One line to a row, whatever the terminal's width, so that it can be searched with grep."""
    from rich.cells import cell_len

    grid = [list(map(legible, row)) for row in (headings, *rows)]
    # One long name should not push every other row aside.
    widths = [min(max(map(cell_len, column)), _WIDEST_COLUMN) for column in zip(*grid, strict=True)]
    for row in (grid[0], ["-" * width for width in widths], *grid[1:]):
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = zip(headings, row, gaps, strict=True)
        say("  ".join(gap + c if name in numeric else c + gap for name, c, gap in cells).rstrip())


def warn(message: object) -> None:
    say(str(message), "Warning", "yellow", err=True)


@contextmanager
def plain_endings() -> Iterator[None]:
    """Turn what a user can cause into one message and an exit status. Bugs keep their traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with _stopping_cleanly(), warnings.catch_warnings():
            warnings.simplefilter("always", DcinverseWarning)
            warnings.showwarning = lambda message, *place: warn(message)
            yield
    except DcinverseError as error:
        _fail(str(error))
    except BrokenPipeError:
        _silence(sys.stdout)
        sys.exit(_CLOSED_PIPE)
    except OSError as error:
        _silence(sys.stdout)
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}.")
    except MemoryError:
        _fail("out of memory. Use fewer variables or samples, or a lighter method such as dc.")


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """A signal unwinds the stack, which removes scratch files; a second cannot cut that short."""
    # One that is ignored, as under nohup, stays so.
    earlier = {n: signal.getsignal(n) for n in _STOPS if signal.getsignal(n) != signal.SIG_IGN}
    received: list[int] = []

    def stop(number: int, frame: object) -> None:
        if not isinstance(sys.exception(), KeyboardInterrupt):
            received.append(number)
            raise KeyboardInterrupt

    for number in earlier:
        signal.signal(number, stop)
    try:
        yield
    except BaseException:
        # Compiled code may have wrapped the interruption in an error of its own.
        if not received:
            raise
        say("Stopped.", err=True)
        sys.exit(_SIGNALLED + received[0])
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _fail(message: str) -> NoReturn:
    say(message, "Error", "red", err=True)
    sys.exit(1)


def _silence(stream: TextIO) -> None:
    """Otherwise Python tries a broken stream again as it exits, and complains."""
    try:
        if stream is not None:
            stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
