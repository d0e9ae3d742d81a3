"""Workbooks of Excel, old and new, and of OpenDocument."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from dcinverse.base.errors import InputError
from dcinverse.base.limits import MAX_DATA_VALUES
from dcinverse.reading.formats.choosing import choose
from dcinverse.reading.formats.sources import File, members
from dcinverse.reading.formats.splitting import Blanks, Row
from dcinverse.reading.formats.text import table_or_items
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Table

_SHEET_SAMPLE = 200
# A sheet is loaded whole, at 32 bytes a cell, empty or not.
_MOST_CELLS = MAX_DATA_VALUES // 10


def read_workbook(file: File, options: ReadOptions) -> Table:
    from python_calamine import CalamineWorkbook, PasswordError, SheetVisibleEnum

    extents = _declared_extents(file)
    file.seek(0)
    try:
        book = CalamineWorkbook.from_filelike(file)
    except PasswordError:
        raise InputError("the workbook is encrypted. Save it without a password.") from None

    def load(name: str) -> Any:
        n_rows, n_columns = extents.get(name, (0, 0))
        if n_rows * n_columns > _MOST_CELLS:
            raise InputError(
                f"sheet {name} spans {n_rows:,} × {n_columns:,} cells, past the limit of "
                f"{_MOST_CELLS:,}. Delete stray cells far from the data, or save it as CSV."
            )
        return book.get_sheet_by_name(name)

    visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    names = book.sheet_names
    likely = visible or names
    if options.variable is None and len(likely) > 1:
        heads = {name: list(islice(_rows(load(name), 0, []), _SHEET_SAMPLE)) for name in likely}
        filled = [name for name in likely if heads[name]]
        likely = [name for name in filled if _has_data(heads[name])] or filled or likely[:1]
    name = choose(dict.fromkeys(names, "sheet"), likely, options)
    blanks: Blanks = []
    rows = _rows(load(name), options.skip_rows or 0, blanks, extents.get(name, (0, 0))[0])
    table = table_or_items(rows, blanks, options)
    return replace(table, notes=(f"sheet {name}", *table.notes))


def _rows(sheet: Any, skip: int, blanks: Blanks, n_declared: int = 0) -> Iterator[Row]:
    """Numbered and padded as the sheet shows them. Empty ones go to `blanks` instead."""
    if not sheet.end:
        return
    number, width = 0, sheet.end[1] + 1
    for number, values in enumerate(sheet.iter_rows(), 1):
        cells = [""] * (width - len(values)) + list(map(_text, values))
        if number > skip and any(map(str.strip, cells)):
            yield number, cells
        elif number > skip:
            blanks.append((number, width))
    blanks += [(later, width) for later in range(max(number, skip) + 1, n_declared + 1)]


def _text(value: Any) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _declared_extents(file: File) -> dict[str, tuple[int, int]]:
    """The rows and columns that an .xlsx declares for each sheet, which include empty ones."""
    inside = members(file)
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(inside):
        return {}
    extents = {}
    with zipfile.ZipFile(file) as archive:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        paths = {k.get("Id"): "xl/" + k.get("Target", "").removeprefix("/xl/") for k in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(
            ".//{*}sheet"
        ):
            path = next((paths.get(v) for key, v in sheet.items() if key.endswith("}id")), None)
            if path not in inside:
                continue
            with archive.open(path) as content:
                found = re.search(rb'dimension ref="\w+:([A-Z]+)(\d{1,7})"', content.read(4096))
            if found:
                n_columns = sum((c - 64) * 26**k for k, c in enumerate(found[1][::-1]))
                extents[sheet.get("name", "")] = int(found[2]), n_columns
    return extents


def _has_data(rows: list[Row]) -> bool:
    """Unlike notes or a code book, data have rows of several cells, and few different values."""
    filled = [[cell for cell in cells if cell] for _, cells in rows]
    cells = [cell for row in filled if len(row) > 1 for cell in row]
    numbers = sum(cell.lstrip("-").replace(".", "").isdigit() for cell in cells)
    return (
        len(rows) > 2
        and len(cells) > 3
        and 2 * max(numbers, len(cells) - len(set(cells))) > len(cells)
    )
