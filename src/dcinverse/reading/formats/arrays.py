"""Arrays, sparse matrices and data frames, whether in memory or from a file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcinverse.base.errors import InputError
from dcinverse.reading.formats.cells import Cells, cells_of
from dcinverse.reading.formats.compacting import smallest_type
from dcinverse.reading.formats.orientation import spin_axis
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Column, Table
from dcinverse.reading.values import value_of


def table_of_object(data: Any, options: ReadOptions, headings: Sequence[str] = ()) -> Table:
    """Recognises pandas, Arrow and SciPy objects by their methods, so as to import none."""
    if hasattr(data, "to_frame"):
        data = data.to_frame()
    if hasattr(data, "columns"):
        return _table_of_frame(data, options)
    if hasattr(data, "tocsr"):
        return table_of_array(_dense(data, options), options, headings)
    try:
        array = data if isinstance(data, np.ma.MaskedArray) else np.asarray(data)
    except ValueError:
        raise InputError(
            "the rows of the data are not all of one length. For means and a covariance, give "
            "Moments(magnetizations, covariance, n_samples)."
        ) from None
    if array.ndim == 0:
        raise InputError(
            "the data must be an array, a DataFrame, the path of a file or Moments, "
            f"not {type(data).__name__}."
        )
    if array.dtype.names:
        return table_of_columns({name: array[name] for name in array.dtype.names}, options)
    return table_of_array(array, options, headings)


def table_of_array(
    array: NDArray[Any], options: ReadOptions, headings: Sequence[str] = ()
) -> Table:
    """`headings` are used if there is one for each variable."""
    if array.ndim == 1:
        array = array[:, None]
    axis = spin_axis(array.shape, options)
    notes: tuple[str, ...] = ("variables in rows",) if axis == 0 else ()
    if array.ndim > 2:
        notes = (f"variables along axis {axis} of {' × '.join(map(str, array.shape))}",)
    # The longest of the other axes is most likely time, so it stays in one piece.
    others = sorted(set(range(array.ndim)) - {axis}, key=lambda k: array.shape[k])
    matrix = array.transpose(*others, axis).reshape(-1, array.shape[axis])
    if len(headings) != matrix.shape[1]:
        headings = [""] * matrix.shape[1]
    columns = [Column(j + 1, name, *_cells(matrix[:, j])) for j, name in enumerate(headings)]
    plain = matrix.dtype.kind in "biuf" and not np.ma.isMaskedArray(matrix)
    return Table(columns, matrix if plain else None, notes=notes)


def table_of_columns(data: dict[Any, Any], options: ReadOptions) -> Table:
    named = enumerate(data.items(), 1)
    return gathered([column_of(j, str(name), values) for j, (name, values) in named], options)


def gathered(columns: Sequence[Column], options: ReadOptions) -> Table:
    """The table of these columns, turned if each row is a variable."""
    if len({len(column.cells) for column in columns}) != 1:
        raise InputError("the columns of the data must be flat, and all of one length.")
    if spin_axis((len(columns[0].cells), len(columns)), options) == 1:
        return Table(columns)
    first, headings = columns[0], []
    if first.words and first.n_distinct == len(first.cells) and columns[1:]:
        columns, headings = columns[1:], _plain(first).tolist()
    return table_of_array(np.array([_plain(column) for column in columns]).T, options, headings)


def column_of(number: int, heading: str, values: Any) -> Column:
    """From a list, an array, or a column of pandas, Polars or Arrow."""
    if hasattr(values, "to_pandas"):
        values = values.to_pandas()
    if np.ndim(values) != 1:
        raise InputError(f"the columns of the data must be flat, and {heading} is not.")
    if hasattr(getattr(values, "dtype", None), "categories"):
        factor = getattr(values, "array", values)
        return factor_column(number, heading, factor.codes, factor.categories, factor.ordered)
    if hasattr(values, "hasnans"):
        gaps = values.dtype.kind in "biuf" and values.hasnans
        values = values.to_numpy(float, na_value=np.nan) if gaps else values.to_numpy()
    return Column(number, heading, *_cells(np.asanyarray(values)))


def factor_column(
    number: int, heading: str, codes: NDArray[Any], levels: Sequence[Any], ordered: bool
) -> Column:
    """`codes` count from 0, and are negative for a missing value."""
    texts = [as_text(level) for level in levels]
    cells = np.where(codes < 0, len(texts), codes.astype(int)).astype(
        np.min_scalar_type(len(texts))
    )
    order = tuple(map(value_of, texts))
    # R and pandas sort the levels unless told otherwise, so the alphabet's order says nothing.
    by_default = texts in (sorted(texts), sorted(texts, key=str.casefold))
    said = ordered or not by_default or not any(isinstance(level, str) for level in order)
    return Column(number, heading, cells, (*texts, "NA"), levels=order if said else ())


def _dense(matrix: Any, options: ReadOptions) -> NDArray[Any]:
    spin_axis(matrix.shape if matrix.ndim > 1 else (*matrix.shape, 1), options)
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    small = smallest_type(matrix.data) is np.int8
    return (matrix.astype(np.int8) if small else matrix).toarray()


def _table_of_frame(frame: Any, options: ReadOptions) -> Table:
    if not hasattr(frame, "iloc"):
        return _table_of_arrow(frame, options)
    if spin_axis(frame.shape, options) == 0:
        first = frame.iloc[:, 0]
        if first.dtype.kind not in "biuf" and first.is_unique:
            frame = frame.iloc[:, 1:].set_axis(first)
        headings = list(map(str, frame.index))
        return table_of_array(frame.to_numpy(), options, headings)
    headings = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    columns = [column_of(j + 1, headings[j], series) for j, (_, series) in enumerate(frame.items())]
    named = len(frame) == len(headings) and frame.index.dtype.kind == "O"
    return Table(columns, row_names=list(map(str, frame.index)) if named else ())


def _table_of_arrow(frame: Any, options: ReadOptions) -> Table:
    """Arrow, Polars and their like."""
    names = getattr(frame, "column_names", frame.columns)
    arrays = frame.columns if hasattr(frame, "column_names") else [frame[name] for name in names]
    # Only pandas and R choose the order of a dictionary. Others list values as they come.
    writers = getattr(getattr(frame, "schema", None), "metadata", None) or {}
    columns = []
    for number, (name, values) in enumerate(zip(names, arrays, strict=True), 1):
        column = column_of(number, "index" if name == "__index_level_0__" else str(name), values)
        ordered = getattr(getattr(values, "type", None), "ordered", False)
        chosen = ordered or b"pandas" in writers or b"r" in writers
        columns.append(column if chosen else replace(column, levels=()))
    return gathered(columns, options)


def _plain(column: Column) -> NDArray[Any]:
    return column.cells if column.texts is None else np.array(column.texts)[column.cells]


def _cells(values: NDArray[Any]) -> Cells:
    if isinstance(values, np.ma.MaskedArray):
        numeric = values.dtype.kind in "biuf"
        values = np.ma.filled(values.astype(float if numeric else object), np.nan)
    if values.dtype.kind in "biuf":
        return values, None
    if values.dtype.kind == "c":
        raise InputError("the data hold complex numbers.")
    items = values.astype(str) if values.dtype.kind in "mM" else values.tolist()
    return cells_of([as_text(item) for item in items])


def as_text(item: object) -> str:
    if isinstance(item, bytes):
        return item.decode(errors="replace")
    if isinstance(item, list | tuple | set | np.ndarray):  # Several choices.
        return ";".join(map(as_text, sorted(item) if isinstance(item, set) else item))
    return "" if item is None else str(item)
