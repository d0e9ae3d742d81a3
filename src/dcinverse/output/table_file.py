"""Tables as CSV files."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from dcinverse.base.conventions import Convention
from dcinverse.output.csv_text import csv_encoding, csv_text
from dcinverse.output.tables import Table

NUMBER = "%.12g"


def write_table(
    path: Path, table: Table, convention: Convention | None = None, after: int | None = None
) -> None:
    texts = [*table, *(x for column in table.values() for x in column if isinstance(x, str))]
    write_lines(path, table_lines([table], convention, after), csv_encoding(texts))


def table_lines(
    parts: Iterable[Table], convention: Convention | None, after: int | None = None
) -> Iterator[str]:
    """A column that names the convention comes last, or `after` so many of the others."""
    heading, label = (["convention"], [convention.label]) if convention else ([], [])

    def line(values: Iterable[str | float | bool], inserted: list[str]) -> str:
        cells = [*map(_cell, values)]
        place = len(cells) if after is None else after
        return ",".join([*cells[:place], *inserted, *cells[place:]])

    for number, table in enumerate(parts):
        if number == 0:
            yield line(table, heading)
        for row in zip(*table.values(), strict=True):
            yield line(row, label)


def write_lines(path: Path, lines: Iterable[str], encoding: str) -> None:
    with path.open("w", encoding=encoding, newline="") as file:
        file.writelines(f"{line}\n" for line in lines)


def _cell(value: str | float | bool) -> str:
    if isinstance(value, str):
        return csv_text(value)
    # Adding zero turns -0 into 0.
    return str(value) if isinstance(value, bool) else NUMBER % (value + 0.0)
