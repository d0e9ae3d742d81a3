"""Hold a column's texts compactly, and join the pieces in which it was read."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcinverse.reading.formats.compacting import compacted
from dcinverse.reading.table import LARGEST_EXACT, Column

# Numbers, with NaN for a missing one, and None; or indices into a tuple of texts.
Cells = tuple[NDArray[Any], tuple[str, ...] | None]


def cells_of(texts: Sequence[str]) -> Cells:
    """Texts in a byte each if they are few, and as numbers if they are many and all numbers."""
    codes: dict[str, int] = defaultdict(count().__next__)
    try:
        return np.frombuffer(bytes(map(codes.__getitem__, texts)), np.uint8), tuple(codes)
    except ValueError:  # More than 256 distinct texts.
        pass
    try:
        numbers = np.array([float(text or "nan") for text in texts])
        if not (np.abs(numbers) >= LARGEST_EXACT).any():  # Longer ids would lose their last digits.
            return numbers, None
    except ValueError:
        pass
    return np.fromiter(map(codes.__getitem__, texts), np.uint32), tuple(codes)


def joined(pieces: Sequence[Cells]) -> Cells:
    """The cells of one column, from its consecutive pieces."""
    if any(texts is None for _, texts in pieces):
        parts = [Column(0, "", *piece) for piece in pieces]
        long = any(len(text) > 15 and text.isdigit() for part in parts for text in part.texts or ())
        if not (long or any(part.texts and part.words for part in parts)):
            numbers = (part.numbers() if part.texts else part.cells for part in parts)
            return compacted(numbers, (sum(len(part.cells) for part in parts),)), None
    codes: dict[str, int] = defaultdict(count().__next__)
    recoded = []
    for cells, texts in pieces:
        part = Column(0, "", cells, texts).as_texts()
        lookup = [codes[text] for text in part.texts or ()]
        recoded.append(np.array(lookup, np.min_scalar_type(len(codes)))[part.cells])
    return np.concatenate(recoded), tuple(codes)
