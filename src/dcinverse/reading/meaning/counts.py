"""How many samples each row stands for."""

import re
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.model import Floats
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.table import Column, Table


def row_weights(
    given: Any, counts: Column | None, table: Table, n_rows: int, options: ReadOptions
) -> Floats | None:
    """From the weights that were `given` and the column of `counts`, or None if each row is one."""
    counted = _weights_in(counts, table, options) if counts else None
    return _scaled(_combined(given, counted, n_rows), options)


def given_weights(given: Any, n_rows: int) -> Floats | None:
    return _scaled(_combined(given, None, n_rows), ReadOptions())


def _weights_in(column: Column, table: Table, options: ReadOptions) -> Floats:
    weights = column.numbers()
    if (bad := ~(np.isfinite(weights) & (weights >= 0))).any():
        raise InputError(
            f"{table.place(column, int(bad.argmax()))} must be a count, a number of at least 0."
        )
    texts = [text.strip() for text in column.texts or ()]
    dotted = any(re.fullmatch(r"[1-9]\d{0,2}\.000", text) for text in texts)
    if options.n_samples is None and (
        (weights % 1).any() or (dotted and any(map(str.isdigit, texts)))
    ):
        raise InputError(
            f"the counts in column {column.name} are not written as whole numbers. If their points "
            "mark thousands, remove them; if they are weights or probabilities, say how many "
            f"samples they stand for, as in {remedy('n_samples', len(weights))}."
        )
    return weights


def _combined(given: Any, counts: Floats | None, n_rows: int) -> Floats | None:
    if given is None:
        return counts
    try:
        weights = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(
            f"weights must be numbers. To name a column, give it as in {remedy('counts', 'n')}."
        ) from None
    if weights.shape != (n_rows,):
        raise InputError(
            f"weights must have a number for each of {n_rows:,} rows, not the shape "
            f"{weights.shape}."
        )
    if (bad := ~(np.isfinite(weights) & (weights >= 0))).any():
        index = int(bad.argmax())
        raise InputError(f"weights must be finite and not negative; [{index}] is {weights[index]}.")
    return weights if counts is None else weights * counts


def _scaled(weights: Floats | None, options: ReadOptions) -> Floats | None:
    if options.n_samples is not None and (weights is None or np.isinf(options.n_samples)):
        raise InputError(
            "n_samples is for moments, or, if finite, for rows with counts or weights."
        )
    if weights is None:
        return None
    if not (total := weights.sum()):
        raise InputError("every row has a count or weight of zero.")
    if options.n_samples is not None:
        return weights * (options.n_samples / total)
    if total < 1.5 and len(weights) > 1:
        raise InputError(
            f"a weight is a number of samples, and these add up to {total:.3g}. Say how many "
            f"samples they stand for, as in {remedy('n_samples', len(weights))}."
        )
    return weights
