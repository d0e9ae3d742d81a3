"""Samples as CSV."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from dcinverse.base.conventions import SPINS, Convention
from dcinverse.base.errors import InputError
from dcinverse.base.model import Spins
from dcinverse.output.csv_text import csv_encoding, csv_text
from dcinverse.output.folder import replace_together

_VALUES_AT_ONCE = 2**20


@contextmanager
def destination(path: Path | None) -> Iterator[BinaryIO]:
    """Standard output, a pipe or device as it is, or a file that appears whole or not at all."""
    if path is None or str(path) in ("-", "/dev/stdout"):
        if sys.stdout is None:
            raise InputError("standard output is closed. Name a file with -o.")
        yield sys.stdout.buffer
        sys.stdout.flush()
    elif path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, such as {path / 'samples.csv'}.")
    elif path.exists() and not path.is_file():
        with path.open("wb") as stream:
            yield stream
    else:
        target = path.resolve() if path.is_symlink() else path
        with (
            replace_together(target.parent, [target.name]) as scratch,
            (scratch / target.name).open("wb") as stream,
        ):
            yield stream


def write_samples(
    stream: BinaryIO, spins: Spins, names: Sequence[str], convention: Convention
) -> None:
    _write_all(stream, (",".join(map(csv_text, names)) + "\n").encode(csv_encoding(names)))
    step = max(1, _VALUES_AT_ONCE // len(names))
    for start in range(0, len(spins), step):
        block = spins[start : start + step]
        characters = np.full((len(block), 2 * len(names)), ord(","), np.uint8)
        characters[:, ::2] = ord("0") + (block > 0)
        characters[:, -1] = ord("\n")
        text = characters.tobytes()
        _write_all(stream, text.replace(b"0", b"-1") if convention is SPINS else text)


def _write_all(stream: BinaryIO, content: bytes) -> None:
    """Under PYTHONUNBUFFERED, standard output may take only a part and raise no error."""
    rest = memoryview(content)
    while rest:
        rest = rest[stream.write(rest) :]
