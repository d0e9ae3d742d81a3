"""Lay coded columns side by side, and count their values, in little memory."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcinverse.base.model import Floats, Spins
from dcinverse.reading.meaning.codes import Code
from dcinverse.reading.table import Column, Table

_BLOCK_VALUES = 2**17


def plain_spins(table: Table, columns: Sequence[Column]) -> tuple[Spins, Code] | None:
    """The short way, for an array that holds only 0 and 1, or only -1 and 1."""
    if table.matrix is None or not columns:
        return None
    indices = [column.number - 1 for column in columns]
    chosen: Any = slice(None) if indices == list(range(table.matrix.shape[1])) else indices
    spins = np.empty((table.n_rows, len(columns)), np.int8)
    low = None
    for rows in _blocks(spins):
        block = table.matrix[rows, chosen]
        up = block == 1
        if n_down := up.size - np.count_nonzero(up):
            low = float(block.min()) if low is None else low
            if low not in (0, -1) or np.count_nonzero(block == int(low)) != n_down:
                return None
        np.subtract(up, ~up, out=spins[rows], dtype=np.int8)
    return spins, Code("the larger", (1.0,), (low or 0.0,))


def coded_spins(columns: Sequence[Column], codes: Sequence[Code]) -> Spins:
    # Beside cells that are truly empty, NA is a missing value. Without them it stands for empty.
    ticked = (c for c, code in zip(columns, codes, strict=True) if code.blank_is_minus)
    na_is_blank = not any(column.has_blank_text for column in ticked)
    coded = [code.spins(column, na_is_blank) for column, code in zip(columns, codes, strict=True)]
    spins = np.empty((len(coded[0]), len(coded)), np.int8)
    for rows in _blocks(spins, least=2048):
        spins[rows] = np.array([column[rows] for column in coded]).T
    return spins


def tallies(spins: Spins, weights: Floats | None) -> tuple[Floats, Floats]:
    """How many samples have +1, and how many -1, in each column."""
    total, present = np.zeros((2, spins.shape[1]))
    for rows in _blocks(spins):
        block = spins[rows]
        if weights is None:
            total += block.sum(axis=0, dtype=np.int32)
            present += len(block) if block.all() else np.abs(block).sum(axis=0, dtype=np.int32)
        else:
            total += weights[rows] @ block
            present += weights[rows] @ np.abs(block)
    return (present + total) / 2, (present - total) / 2


def _blocks(matrix: NDArray[Any], least: int = 1) -> list[slice]:
    step = max(_BLOCK_VALUES // matrix.shape[1], least)
    return [slice(start, start + step) for start in range(0, len(matrix), step)]
