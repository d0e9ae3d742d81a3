"""Cut ratings, counts and continuous values in two."""

from collections.abc import Sequence

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.reading.meaning.codes import Code
from dcinverse.reading.meaning.diagnosis import not_numbers
from dcinverse.reading.meaning.missing_codes import check_codes
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.table import Column, Table
from dcinverse.reading.values import value_of

_NOT_FOR_EDGES = (
    "A threshold cuts the data's values, not the edges. To list fewer edges, lower the share of "
    f"false ones, as in {remedy('fdr', 0.01)}."
)


def threshold_codes(
    columns: Sequence[Column], table: Table, options: ReadOptions, warnings: list[str]
) -> dict[Column, Code]:
    threshold = options.threshold
    assert threshold is not None
    if not columns:
        raise InputError(f"a threshold was given, but no column holds numbers. {_NOT_FOR_EDGES}")
    for column in columns:
        if column.words or np.isinf(column.numbers()).any():
            raise InputError(not_numbers(column, table))
    if not options.as_is:
        warnings += check_codes(columns, table, threshold)
    if len({value for column in columns for value in column.tally}) == 2:
        warnings.append(f"The data have only two values, and need no threshold. {_NOT_FOR_EDGES}")
    return {column: _code(column, threshold) for column in columns}


def _code(column: Column, threshold: float | str) -> Code:
    if isinstance(threshold, float):
        cut, why = threshold, "as asked"
    elif threshold == "median" and column.n_distinct > 2:
        cut, why = float(np.nanmedian(column.numbers())), "its median"
    else:
        cut, why = float(np.nanmean(column.numbers())), "its mean"
    # The labels show which way the scale runs: 1 may well be "strongly agree".
    named = sorted((v, label) for v, label in column.labels.items() if isinstance(v, float))
    used = [(value, value_of(label)) for value, label in named if value in column.tally]
    plus = tuple(word for value, word in used if value > cut and word)
    return Code(why, plus, tuple(word for value, word in used if value <= cut and word), cut)
