"""Excel workbooks."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from dcinverse.reading.formats.choosing import choose
from dcinverse.reading.formats.sources import File
from dcinverse.reading.formats.splitting import Row
from dcinverse.reading.formats.text import table_or_items
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Table

_SHEET_SAMPLE = 200


def read_xlsx(file: File, options: ReadOptions) -> Table:
    import openpyxl

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # Of styles, which we do not read.
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        heads = {name: list(islice(_rows(sheet), _SHEET_SAMPLE)) for name, sheet in sheets.items()}
        visible = [name for name in sheets if heads[name] and sheets[name].sheet_state == "visible"]
        likely = [name for name in visible if _has_data(heads[name])] or visible
        name = choose(dict.fromkeys(sheets, "sheet"), likely or list(sheets), options)
        # A sheet does not store the empty cells at the end of a row.
        width = max((len(cells) for _, cells in heads[name]), default=0)
        rows = (
            (number, cells + [""] * (width - len(cells)))
            for number, cells in _rows(sheets[name])
            if number > (options.skip_rows or 0)
        )
        table = table_or_items(rows, options)
    return replace(table, notes=(f"sheet {name}", *table.notes))


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # Some programs record a wrong size.
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = ["" if value is None else str(value) for value in values]
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield number, cells


def _has_data(rows: list[Row]) -> bool:
    """Unlike notes or a code book, data have rows of several cells, and few different values."""
    cells = [cell for _, cells in rows if len(cells) > 1 for cell in cells if cell]
    numbers = sum(cell.lstrip("-").replace(".", "").isdigit() for cell in cells)
    return (
        len(rows) > 2
        and len(cells) > 3
        and 2 * max(numbers, len(cells) - len(set(cells))) > len(cells)
    )
