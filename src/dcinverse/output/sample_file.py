"""Samples as CSV, or sequences as FASTA."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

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


def write_levels(stream: BinaryIO, values: NDArray[Any], names: Sequence[str]) -> None:
    """Ratings or categories."""
    levels, places = np.unique(values, return_inverse=True)
    texts = [csv_text(v) if isinstance(v, str) else f"{v:.15g}" for v in levels.tolist()]
    cells, header = np.array(texts, object), ",".join(map(csv_text, names))
    _write_all(stream, f"{header}\n".encode(csv_encoding([*names, *texts])))
    for row in places.reshape(values.shape):
        _write_all(stream, f"{','.join(cells[row])}\n".encode())


def write_sequences(stream: BinaryIO, letters: NDArray[Any]) -> None:
    for number, row in enumerate(letters, 1):
        _write_all(stream, f">sample_{number}\n{''.join(row.tolist())}\n".encode())


def _write_all(stream: BinaryIO, content: bytes) -> None:
    """Under PYTHONUNBUFFERED, standard output may take only a part and raise no error."""
    rest = memoryview(content)
    while rest:
        rest = rest[stream.write(rest) :]
