"""Gather rows of text, from a file or a sheet, into a table."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from dcinverse.errors import InputError
from dcinverse.io.reading.layout import Layout, find_layout, is_comment
from dcinverse.io.reading.options import ReadOptions, remedy
from dcinverse.io.reading.orientation import check_orientation, check_width
from dcinverse.io.reading.splitting import Row
from dcinverse.io.reading.table import Cells, Column, Table, cells_of, check_size, joined
from dcinverse.text import counted

_HEAD_ROWS, _HEAD_CELLS = 200, 2_000_000
_BLOCK_CELLS = 2**17
_TOTALS = ("total", "totals", "grand total", "sum", "mean", "average")


def head_of(rows: Iterator[Row]) -> list[Row]:
    """Take enough rows to judge the layout by."""
    head: list[Row] = []
    size = 0
    for row in rows:
        head.append(row)
        size += len(row[1])
        if len(head) == _HEAD_ROWS or (size > _HEAD_CELLS and len(head) > 4):
            break
    if not head:
        raise InputError("the file is empty, or holds only blank lines.")
    return head


def table_of_rows(rows: Iterator[Row], options: ReadOptions) -> Table:
    head = head_of(rows)
    layout = find_layout(head, options.header)
    if layout.start == len(head):
        raise InputError("there are no rows of data, only a header or other text.")
    notes = ["names from the header"] if layout.header and not options.transpose else []
    if n_titles := layout.start - (layout.header is not None):
        notes.append(f"skipped {counted(n_titles, 'other line')} above the data")
    lines = array("q")
    body = _checked(chain(head[layout.start :], rows), layout, lines, notes)
    if options.transpose:
        columns = [_row_as_column(i + 1, cells, layout) for i, cells in enumerate(body)]
        return Table(columns, notes=(*notes, "variables in rows"))
    check_width(layout.width, options)
    headings = layout.header or [""] * layout.width
    columns = [Column(j + 1, headings[j], *cells) for j, cells in enumerate(_columns(body, layout))]
    rows_only_named = layout.n_labels > 0 and bool(columns[0].words) and not layout.header
    check_orientation(len(lines), layout.width, options, rows_only_named=rows_only_named)
    return Table(columns, lines=np.array(lines), notes=tuple(notes))


def _checked(
    rows: Iterable[Row], layout: Layout, lines: "array[int]", notes: list[str]
) -> Iterator[list[str]]:
    """Rows of the right width, without comments or a closing total. Fills `lines` and `notes`."""
    rows = (row for row in rows if not is_comment(row[1]))
    current = next(rows, None)
    while current:
        (number, cells), current = current, next(rows, None)
        if current is None and lines and cells[0].strip(" :").casefold() in _TOTALS:
            notes.append(f"skipped the {cells[0].strip()!r} on line {number}")
        elif len(cells) == layout.width or not cells[0].startswith("#"):
            if len(cells) != layout.width:
                _check_ragged(number, cells, layout, first=not lines, last=current is None)
                cells = (cells + [""] * layout.width)[: layout.width]
            lines.append(number)
            check_size(len(lines) * layout.width)
            yield cells


def _check_ragged(number: int, cells: list[str], layout: Layout, first: bool, last: bool) -> None:
    if len(cells) >= layout.filled and not any(map(str.strip, cells[layout.width :])):
        return
    advice = f"Mend it or, if each line lists the items present, give {remedy('format', 'items')}."
    if last and len(cells) < layout.width:
        advice = "The file looks truncated: copy it again, or remove that line."
    elif first:
        advice = f"If it is not data, ignore it with {remedy('skip_rows', number)}."
    raise InputError(
        f"line {number} has {counted(len(cells), 'value')} where most lines have {layout.width}. "
        + advice
    )


def _columns(body: Iterator[list[str]], layout: Layout) -> Iterator[Cells]:
    pieces: list[list[Cells]] = [[] for _ in range(layout.width)]
    while block := list(islice(body, max(_BLOCK_CELLS // layout.width, 300))):
        for column, texts in zip(pieces, zip(*block, strict=True), strict=True):
            column.append(cells_of(texts))
    for column in pieces:
        yield joined(column)
        column.clear()


def _row_as_column(number: int, cells: Sequence[str], layout: Layout) -> Column:
    heading = next(filter(None, map(str.strip, cells[: layout.n_labels])), "")
    return Column(number, heading, *cells_of(cells[layout.n_labels :]))
