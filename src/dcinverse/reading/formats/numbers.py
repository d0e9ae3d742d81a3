"""Lines that hold nothing but numbers, parsed all at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

# In ASCII it comes just before 0.
_MINUS_ONE = b"/"


def plain_numbers(lines: Sequence[str], delimiter: str | None) -> NDArray[Any] | None:
    """A row for each line, or None. Without a `delimiter`, white space parts the cells."""
    text = "".join(lines)
    if (digits := _single_digits(text, len(lines), delimiter or " ")) is not None:
        return digits
    # Integers are parsed several times faster.
    kind = np.float64 if any(map(text.__contains__, ".eEnN")) else np.int64
    try:
        return np.loadtxt(lines, kind, None, delimiter, ndmin=2)
    except ValueError:
        return None


def _single_digits(text: str, n_lines: int, delimiter: str) -> NDArray[np.int8] | None:
    """If every cell is one digit or -1, the bytes are the table, and there is nothing to parse."""
    data = text.encode(errors="replace")
    if _MINUS_ONE in data or not delimiter.isascii():
        return None
    data = data.replace(b"-1", _MINUS_ONE).replace(b"\r\n", b"\n")
    if len(data) % (2 * n_lines):
        return None
    grid = np.frombuffer(data, np.int8).reshape(n_lines, -1)
    values = grid[:, ::2] - np.int8(ord("0"))
    regular = (grid[:, 1:-1:2] == ord(delimiter)).all() and (grid[:, -1] == ord("\n")).all()
    return values if regular and values.min() >= -1 and values.max() <= 9 else None
