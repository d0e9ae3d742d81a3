"""Arrays, sparse matrices and data frames, whether in memory or from a file."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dcinverse.base.errors import InputError
from dcinverse.reading.compacting import smallest_type
from dcinverse.reading.formats.orientation import spin_axis
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Cells, Column, Table, cells_of


def table_of_object(data: Any, options: ReadOptions) -> Table:
    """Recognises pandas and SciPy objects by their methods, so as to import neither."""
    if hasattr(data, "to_frame"):
        data = data.to_frame()
    if hasattr(data, "columns"):
        return _table_of_frame(data, options)
    if hasattr(data, "tocsr"):
        return table_of_array(_dense(data, options), options)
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
    return table_of_array(array, options)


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
    columns = [np.asanyarray(values) for values in data.values()]
    if len({column.shape for column in columns}) != 1 or columns[0].ndim != 1:
        raise InputError("the columns of the data must be flat, and all of one length.")
    return _table(list(map(str, data)), columns, options)


def _dense(matrix: Any, options: ReadOptions) -> NDArray[Any]:
    spin_axis(matrix.shape if matrix.ndim > 1 else (*matrix.shape, 1), options)
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    small = smallest_type(matrix.data) is np.int8
    return (matrix.astype(np.int8) if small else matrix).toarray()


def _table_of_frame(frame: Any, options: ReadOptions) -> Table:
    if not hasattr(frame, "iloc"):  # Polars, Arrow and their like.
        names = getattr(frame, "column_names", frame.columns)
        return table_of_columns({name: frame[name] for name in names}, options)
    if spin_axis(frame.shape, options) == 0:
        first = frame.iloc[:, 0]
        if first.dtype.kind not in "biuf" and first.is_unique:
            frame = frame.iloc[:, 1:].set_axis(first)
        headings = list(map(str, frame.index))
        return table_of_array(frame.to_numpy(), options, headings)
    headings = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    columns = [
        series.to_numpy(float, na_value=np.nan)
        if series.dtype.kind in "biuf" and series.hasnans
        else series.to_numpy()
        for _, series in frame.items()
    ]
    return _table(headings, columns, options)


def _table(headings: list[str], columns: list[NDArray[Any]], options: ReadOptions) -> Table:
    if spin_axis((len(columns[0]), len(columns)), options) == 0:
        return table_of_array(np.array(columns).T, options)
    named = enumerate(zip(headings, columns, strict=True), 1)
    return Table([Column(number, heading, *_cells(values)) for number, (heading, values) in named])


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
    return "" if item is None else str(item)
