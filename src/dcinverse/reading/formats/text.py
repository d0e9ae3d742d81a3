"""Text files: delimited tables, rows of digits, and lists of items."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice

from dcinverse.reading.formats.decoding import Lines
from dcinverse.reading.formats.headers import known_header
from dcinverse.reading.formats.items import looks_like_items, table_of_items
from dcinverse.reading.formats.rows import head_of, table_of_rows
from dcinverse.reading.formats.sources import File
from dcinverse.reading.formats.splitting import (
    Blanks,
    Row,
    Splitter,
    digit_column,
    find_delimiter,
    split_digits,
    trimmed_width,
)
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Table

_SNIFFED_LINES = 200


def read_text(file: File, options: ReadOptions) -> Table:
    lines = Lines(file, options.encoding)
    with closing(lines.with_progress()) as stream:
        rows = rows_of(stream, options)
        table = table_or_items(rows, rows.blanks, options)
    return replace(table, warnings=table.warnings + lines.warnings)


def rows_of(lines: Iterator[str], options: ReadOptions) -> Splitter:
    skip = options.skip_rows or 0
    start, n_filled = list(islice(lines, skip)), 0
    while n_filled < _SNIFFED_LINES and (line := next(lines, None)) is not None:
        start.append(line)
        n_filled += bool(line.strip(",;|\t\n "))
    delimiter = options.delimiter or find_delimiter(start[skip:] or [""], options.format == "items")
    if start and start[0].lower().lstrip('"').startswith("sep="):
        skip = max(skip, 1)
    return Splitter(chain(start, lines), delimiter, skip)


def table_or_items(rows: Iterator[Row], blanks: Blanks, options: ReadOptions) -> Table:
    """`blanks` fills as the rows are read."""
    head = head_of(rows)
    if options.format == "items":
        return table_of_items(chain(head, rows), blanks, options)
    header = known_header(head, options)
    if not (header or options.long or options.bin):
        if options.format != "text" and not options.has_levels and looks_like_items(head):
            return table_of_items(chain(head, rows), blanks, options)
        if digits := digit_column(head):
            rows = split_digits(chain(head, rows), *digits)
            head = head_of(rows)
        elif width := trimmed_width(head):
            rows = ((n, cells + [""] * (width - len(cells))) for n, cells in chain(head, rows))
            head = head_of(rows)
    return table_of_rows(head, rows, blanks, header, options)
