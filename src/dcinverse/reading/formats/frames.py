"""Files of typed columns: SPSS, Stata and SAS with their labels, and Parquet and Feather."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

from dcinverse.base.errors import InputError
from dcinverse.reading.formats.arrays import as_text, column_of, gathered, table_of_object
from dcinverse.reading.formats.orientation import spin_axis
from dcinverse.reading.formats.sources import File, path_of, peek
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Table
from dcinverse.reading.values import value_of

_XPORT_RECORD = 80


def read_statistical(ending: str, file: File, options: ReadOptions) -> Table:
    """`ending` is that of pyreadstat's function. What the file declares missing comes as NaN."""
    import pyreadstat

    def load(**more: Any) -> Any:
        file.seek(0)
        if options.encoding and ending != "por":
            more["encoding"] = options.encoding
        return getattr(pyreadstat, f"read_{ending}")(file, **more)

    if ending == "xport" and file.seek(0, io.SEEK_END) % _XPORT_RECORD:  # It has no count of rows.
        raise InputError("the file is truncated: its last record is not whole.")
    _, about = load(metadataonly=True)
    if about.number_rows is not None and about.number_rows >= 0:
        spin_axis((about.number_rows, about.number_columns), options)
    frame, about = load()
    if frame.empty:
        raise InputError("there are no rows of data.")
    sets = about.value_labels | _catalogue(file) if ending == "sas7bdat" else about.value_labels
    columns = []
    for number, name in enumerate(frame.columns, 1):
        named = sets.get(about.variable_to_label.get(name), {})
        labels = {value_of(as_text(value)): label for value, label in named.items() if label}
        labels.pop(None, None)
        columns.append(replace(column_of(number, name, frame[name]), labels=labels))
    return gathered(columns, options)


def read_parquet(file: File, options: ReadOptions) -> Table:
    from pyarrow import parquet

    content = parquet.ParquetFile(file)
    spin_axis((content.metadata.num_rows, len(content.schema_arrow)), options)
    return table_of_object(content.read(use_threads=False), options)


def read_feather(file: File, options: ReadOptions) -> Table:
    from pyarrow import feather, ipc

    if peek(file, 4) == b"\xff" * 4:
        return table_of_object(ipc.open_stream(file).read_all(), options)
    return table_of_object(feather.read_table(file, use_threads=False), options)


def _catalogue(file: File) -> dict[str, Any]:
    """SAS keeps value labels in a file of their own, beside the data."""
    import pyreadstat

    path = path_of(file) or Path()
    for name in (f"{path.stem}.sas7bcat", "formats.sas7bcat") if path.name else ():
        if path.with_name(name).is_file():
            return pyreadstat.read_sas7bcat(str(path.with_name(name)))[1].value_labels
    return {}
