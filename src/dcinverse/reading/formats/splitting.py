"""Cut lines of text into cells: at a delimiter, or digit by digit."""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from numpy.typing import NDArray

from dcinverse.base.errors import InputError
from dcinverse.reading.formats.numbers import plain_numbers
from dcinverse.reading.values import value_of

# A line's number in the file, from 1, and its cells.
Row = tuple[int, list[str]]
# The number of each line that holds nothing, and how many cells it has.
Blanks = list[tuple[int, int]]

_DELIMITERS = "\t;,|"
_UNSPLIT = re.compile(r"[\t;,|]|\d +[-+]?\d(?!\d?:)")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")
_DIGITS = re.compile(r"[\d?]{2,}|[-+?]{2,}")
_SNIFFED_CHARACTERS = 2000


def find_delimiter(lines: Sequence[str], ragged: bool = False) -> str:
    """The one that leaves the cleanest cells; a space stands for any run of white space."""
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        return declared[1]
    lines = [line for line in lines if line.strip()]
    cut = any(len(line) > _SNIFFED_CHARACTERS for line in lines)
    lines = [line[:_SNIFFED_CHARACTERS] for line in lines[: 40 if cut else None]]
    lines = [line for line in lines if not line.startswith(("#", "```"))] or lines
    scores = {delimiter: _cleanness(lines, delimiter) for delimiter in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    if scores[best] <= min(0.5, _cleanness(lines, " ")):
        best = " "
    if cut:
        return best
    present = Counter(d for line in lines for d in _DELIMITERS if d in _DECIMAL_COMMA.sub("", line))
    even = {delimiter: _evenness(lines, delimiter) for delimiter in (best, *present)}
    # Cells may hold another delimiter, as lists of choices do. The true one cuts all lines alike.
    if even[evenest := max(even, key=even.__getitem__)] >= 0.8 and not ragged:
        return evenest
    # In lists, most lines may have one item, and an item may have a space.
    if best == " " and present and (ragged or max(present.values()) > 1):
        return present.most_common(1)[0][0]
    return best


class Splitter:
    """Iterates over the rows after the first `skip` lines, and notes the `blanks` apart."""

    def __init__(self, lines: Iterable[str], delimiter: str, skip: int = 0) -> None:
        self._lines, self._waiting = iter(lines), deque[str]()
        self._delimiter, self._skip, self._number = delimiter, skip, 0
        self.blanks: Blanks = []
        self._cells: Iterator[list[str]] = map(_split_at_spaces, self._feed())
        if delimiter != " ":
            self._cells = csv.reader(self._feed(), delimiter=delimiter, skipinitialspace=True)

    def __iter__(self) -> "Splitter":
        return self

    def __next__(self) -> Row:
        while True:
            number = max(self._number, self._skip) + 1
            try:
                cells = next(self._cells)
            except csv.Error as error:
                raise InputError(
                    f"line {number} cannot be read ({error}); is a quote open?"
                ) from None
            if not any(map(str.strip, cells)):
                self.blanks.append((number, len(cells)))
            elif not cells[0].startswith("```"):
                return number, cells

    def take_plain(
        self, n_rows: int, n_labels: int, width: int, is_sample: Callable[[str], bool]
    ) -> tuple[int, list[list[str]], NDArray[Any]] | None:
        """The short way, if each of the next rows is `n_labels` labels and then plain numbers.

        Gives the number of the first line, the columns of labels, and the rows of numbers.
        """
        self._waiting.extend(islice(self._lines, max(n_rows - len(self._waiting), 0)))
        delimiter = None if self._delimiter == " " else self._delimiter
        lines, labels = list(self._waiting), []
        if n_labels:
            rows = [line.split(delimiter, n_labels) for line in lines]
            if any(len(row) <= n_labels for row in rows):
                return None
            labels = [[row[j].strip().strip('"') for row in rows] for j in range(n_labels)]
            lines = [row[-1] for row in rows]
        if not lines or not all(map(str.strip, lines)):
            return None
        if labels and not all(map(is_sample, labels[0])):
            return None
        numbers = plain_numbers(lines, delimiter)
        if numbers is None or numbers.shape != (len(lines), width - n_labels):
            return None
        self._waiting.clear()
        self._number += len(lines)
        return self._number - len(lines) + 1, labels, numbers

    def _feed(self) -> Iterator[str]:
        while line := (self._waiting.popleft() if self._waiting else next(self._lines, None)):
            self._number += 1
            if self._number > self._skip:
                yield line


def usual_width(rows: Sequence[Row]) -> int:
    """The commonest number of cells. Titles come first, so in a tie the later rows decide."""
    widths = Counter(len(cells) for _, cells in reversed(rows))
    most = max(widths.values())
    return max(width for width, times in widths.items() if times == most)


def trimmed_width(rows: Sequence[Row]) -> int | None:
    """The header's, if rows with empty cells within them were saved without those at the end."""
    (_, header), *body = rows
    short = [cells for _, cells in body if len(cells) < len(header)]
    trimmed = (
        all(isinstance(value_of(name), str) for name in header)
        and all(len(cells) <= len(header) for _, cells in body)
        and all(cells[-1].strip() for _, cells in body)
        and len(set(map(len, short))) > 1
        and sum(not all(map(str.strip, cells)) for cells in short) > max(2, len(body) / 20)
    )
    return len(header) if trimmed else None


def digit_column(rows: Sequence[Row]) -> tuple[int, int] | None:
    """The index and length of a column such as 010011, alone or beside an id and a count."""
    width = usual_width(rows)
    body = [cells for _, cells in rows if len(cells) == width]
    columns = [[cell.strip() for cell in column] for column in zip(*body, strict=True)]
    if width > 3 or (width > 1 and any(set(column[1:]) <= set("-1012") for column in columns)):
        return None
    for index, column in enumerate(columns):
        patterns = [cell for cell in column if _DIGITS.fullmatch(cell)]
        if width > 1:
            patterns = [cell for cell in patterns if not cell.strip("01?+-")]
        if patterns:
            length, times = Counter(map(len, patterns)).most_common(1)[0]
            if times >= max(len(column) / 2, 0.8 * len(column) - 3):
                return index, length
    return None


def split_digits(rows: Iterable[Row], index: int, length: int) -> Iterator[Row]:
    started = False
    for number, cells in rows:
        pattern = cells[index].strip() if index < len(cells) else ""
        if _DIGITS.fullmatch(pattern) or (started and len(pattern) == length):
            cells[index : index + 1] = pattern
            started = True
        elif not started and 1 < len(cells) <= 3 and len(cells) != length:
            cells[index : index + 1] = [f"s{i + 1}" for i in range(length)]
        yield number, cells


def _cleanness(lines: Sequence[str], delimiter: str) -> float:
    rows = [cells for line in lines for _, cells in Splitter([line], delimiter)]
    if sum(len(cells) > 1 for cells in rows) * 2 <= len(rows):
        return 0
    texts = Counter(cell for cells in rows for cell in cells)
    dirty = sum(
        times
        for text, times in texts.items()
        if _UNSPLIT.search(text.strip()) and not isinstance(value_of(text), float)
    )
    return max(1 - dirty / texts.total(), 0.01)


def _evenness(lines: Sequence[str], delimiter: str) -> float:
    """The share of lines that have the usual number of cells, if that is more than one."""
    rows = [row for line in lines for row in Splitter([line], delimiter)]
    width = usual_width(rows) if rows else 1
    return sum(len(cells) == width for _, cells in rows) / len(rows) if width > 1 else 0


def _split_at_spaces(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
