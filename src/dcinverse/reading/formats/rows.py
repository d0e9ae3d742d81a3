"""Gather rows of text, from a file or a sheet, into a table."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.model import Floats
from dcinverse.base.text import counted
from dcinverse.reading.formats.cells import Cells, cells_of, joined
from dcinverse.reading.formats.headers import Header
from dcinverse.reading.formats.layout import Layout, find_layout, is_comment
from dcinverse.reading.formats.orientation import check_orientation, check_width
from dcinverse.reading.formats.splitting import Blanks, Row, Splitter
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.table import Column, Table, check_size

_HEAD_ROWS, _HEAD_CELLS = 200, 2_000_000
_BLOCK_CELLS = 2**17
_TOTALS = ("total", "totals", "grand total", "sum", "mean")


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


def table_of_rows(
    head: list[Row],
    rest: Iterator[Row],
    blanks: Blanks,
    header: Header | None,
    options: ReadOptions,
) -> Table:
    layout = find_layout(head, header, options)
    if layout.start == len(head):
        raise InputError("there are no rows of data, only a header or other text.")
    body = _Body(head[layout.start :], rest, layout, has_totals=not options.transpose)
    if n_titles := layout.start - (header.n_rows if header else layout.header is not None):
        body.notes.append(f"skipped {counted(n_titles, 'line')} above the data")
    if options.transpose:
        columns = [_row_as_column(i + 1, cells, layout) for i, cells in enumerate(body.rows())]
        return Table(columns, notes=("variables in rows", *body.notes))
    check_width(layout.width, options)
    headings = layout.header or [""] * layout.width
    columns = [Column(j + 1, headings[j], *cells) for j, cells in enumerate(body.columns())]
    rows_only_named = layout.n_labels > 0 and bool(columns[0].words) and not layout.header
    if not header:
        check_orientation(len(body.lines), layout.width, options, 2 if rows_only_named else 10)
    named = "names from the header" if layout.header else "no header"
    if header and header.n_rows > 1:
        named += f" of {header.n_rows} rows"
    empty = _empty_rows(blanks, head[layout.start - 1][0] if layout.start else 0, body.lines)
    return Table(columns, lines=np.array(body.lines), notes=(named, *body.notes), blank_lines=empty)


def _empty_rows(blanks: Blanks, top: int, lines: Sequence[int]) -> list[int]:
    """The empty lines below `top` that may be rows. A bare one is spacing, unless all are bare."""
    if delimited := [line for line, n_cells in blanks if line > top and n_cells > 1]:
        return delimited
    bare = [line for line, _ in blanks if line > top]
    return bare if any(lines[0] < line < lines[-1] for line in bare) else []


class _Body:
    """The rows of data. Reading them fills in the `lines` that they came from, and `notes`."""

    def __init__(
        self, head: list[Row], rest: Iterator[Row], layout: Layout, has_totals: bool
    ) -> None:
        self.head, self.rest, self.layout = head, rest, layout
        self.lines, self.notes = array("q"), list[str]()
        labels = {cells[0].strip().casefold() for _, cells in head[:-1]}
        self.totals = set(_TOTALS) - labels if has_totals else set()

    def rows(self) -> Iterator[list[str]]:
        return self._checked(chain(self.head, self.rest))

    def columns(self) -> Iterator[Cells]:
        pieces: list[list[Cells]] = [[] for _ in range(self.layout.width)]
        for block in self._blocks():
            for column, cells in zip(pieces, block, strict=False):
                column.append(cells)
        for column in pieces:
            yield joined(column)
            column.clear()

    def _blocks(self) -> Iterator[Iterable[Cells]]:
        width, rest = self.layout.width, self.rest
        size = max(_BLOCK_CELLS // width, 300)
        yield map(cells_of, zip(*self._checked(self.head), strict=True))
        while True:
            if isinstance(rest, Splitter) and (
                plain := rest.take_plain(size, self.layout.n_labels, width, self._is_sample)
            ):
                first, labels, numbers = plain
                self.lines.extend(range(first, first + len(numbers)))
                check_size(len(self.lines) * width)
                yield [*map(cells_of, labels), *_narrowed(numbers)]
            elif rows := list(islice(rest, size)):
                yield map(cells_of, zip(*self._checked(rows), strict=True))
            else:
                return

    def _is_sample(self, label: str) -> bool:
        return not (label.startswith("#") or self._is_total(label))

    def _is_total(self, label: str) -> bool:
        return label.strip(" :").casefold() in self.totals

    def _checked(self, rows: Iterable[Row]) -> Iterator[list[str]]:
        """Rows of the right width, without comments or a total."""
        width = self.layout.width
        rows = iter(rows)
        for number, cells in rows:
            if is_comment(cells) or (len(cells) != width and cells[0].startswith("#")):
                if len(cells) == width and cells[-1].strip():
                    self.notes[:] = dict.fromkeys([*self.notes, "skipped rows that start with #"])
                continue
            if self.lines and self._is_total(cells[0]):
                self.notes.append(f"skipped the {cells[0].strip()!r} on line {number}")
                continue
            if len(cells) != width:
                if len(cells) < self.layout.filled or any(map(str.strip, cells[width:])):
                    last = next(chain(rows, self.rest), None) is None
                    raise InputError(_ragged(number, len(cells), width, not self.lines, last))
                cells = (cells + [""] * width)[:width]
            self.lines.append(number)
            check_size(len(self.lines) * width)
            yield cells


def _ragged(number: int, found: int, width: int, first: bool, last: bool) -> str:
    advice = f"Mend it or, if each line lists the items present, give {remedy('format', 'items')}."
    if last and found < width:
        advice = "The file looks truncated: copy it again, or remove that line."
    elif first:
        advice = f"If it is not data, ignore it with {remedy('skip_rows', number)}."
    return f"line {number} has {counted(found, 'value')} where most lines have {width}. {advice}"


def _narrowed(numbers: Floats) -> list[Cells]:
    """The columns of a block, in a byte a cell where that is exact."""
    with np.errstate(invalid="ignore"):
        small = numbers.astype(np.int8)
    exact = (small == numbers).all(axis=0)
    columns = enumerate(np.ascontiguousarray(small.T))
    return [(column if exact[j] else numbers[:, j].copy(), None) for j, column in columns]


def _row_as_column(number: int, cells: Sequence[str], layout: Layout) -> Column:
    heading = next(filter(None, map(str.strip, cells[: layout.n_labels])), "")
    return Column(number, heading, *cells_of(cells[layout.n_labels :]))
