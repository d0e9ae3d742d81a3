"""Headers that are known by their words, and so need not be told from the data by their looks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from dcinverse.reading.formats.splitting import Row
from dcinverse.reading.headings import MAF_HEADINGS, plain_heading
from dcinverse.reading.options import ReadOptions, split_words
from dcinverse.reading.values import value_of

_SEARCHED_ROWS = 30
_IMPORT_ID = re.compile(r"""\s*\{\s*["']importid["']""", re.IGNORECASE)
_QUALTRICS = {"startdate", "enddate", "responseid", "finished", "durationinseconds", "ipaddress"}
_NO_NAME = ("", "response", "open ended response")


@dataclass(frozen=True)
class Header:
    """The columns' `names`, from `n_rows` rows that begin at row `first` of those looked at."""

    names: list[str]
    first: int
    n_rows: int = 1


def known_header(rows: Sequence[Row], options: ReadOptions) -> Header | None:
    if options.header is False:
        return None
    asked = {part.casefold() for word in split_words(options.long) for part in word.split("+")}
    grid = [[" ".join(cell.split("\n")).strip() for cell in cells] for _, cells in rows]
    for i, cells in enumerate(grid[:_SEARCHED_ROWS]):
        folded = {cell.casefold() for cell in cells}
        if set(map(plain_heading, cells[:200])) >= set(MAF_HEADINGS) or (
            folded >= asked and any(map(_is_word, asked))
        ):
            return Header(cells, i)
        if _names_rows_too(grid, i):
            return Header(cells, i)
        if header := _qualtrics(grid, i) or _question_and_option(grid, i):
            return header
    return None


def _names_rows_too(grid: Sequence[list[str]], i: int) -> bool:
    """As above a square matrix, where each name recurs and would pass for a value."""
    width, below = len(grid[i]), grid[i + 1 : i + len(grid[i])]
    if width < 4 or len(below) < min(width - 1, 4) or any(len(row) != width for row in below):
        return False
    for end, names in ((0, grid[i][1:]), (-1, grid[i][:-1])):
        labels = {row[end].casefold() for row in below}
        shared = labels & {name.casefold() for name in names if _is_word(name)}
        if len(labels) == len(below) and len(shared) >= max(3, 0.75 * len(below)):
            return not any(cell.casefold() in shared for row in below for cell in row[1:-1])
    return False


def _qualtrics(grid: Sequence[list[str]], i: int) -> Header | None:
    """Short names, then the questions, then in newer files a row of import ids."""
    names, *below = grid[i : i + 3]
    if len(names) < 2 or not below or len(below[0]) != len(names):
        return None
    marked = [2 * sum(bool(_IMPORT_ID.match(cell)) for cell in row) > len(row) for row in below]
    own = [plain_heading(cell).replace(" ", "") in _QUALTRICS for cell in below[0]]
    if not any(marked) and (sum(own) < 2 or 2 * sum(map(bool, names)) <= len(names)):
        return None
    if sum(own) > 1:  # The oldest files call their own columns V1, V2 and so on.
        pairs = zip(names, below[0], strict=True)
        names = [text if re.fullmatch(r"[vV]\d+", name) else name for name, text in pairs]
    return Header(names, i, 2 + marked.index(True) if any(marked) else 2)


def _question_and_option(grid: Sequence[list[str]], i: int) -> Header | None:
    """SurveyMonkey's: each question over its first column, and below it the options."""
    if len(grid) < i + 4 or not grid[i][0] or grid[i + 1][0] or sum(map(bool, grid[i])) < 2:
        return None
    questions, options = grid[i : i + 2]
    ids = [row[0] for row in grid[i + 2 : i + 12]]
    if len(questions) != len(options) or not all(ids) or len({*ids, questions[0]}) <= len(ids):
        return None
    pairs = [pair for pair in zip(questions, options, strict=True) if any(pair)]
    spread = any(not question for question, _ in pairs) and sum(map(bool, options)) > 1
    answered = any(plain_heading(option) in _NO_NAME[1:] for option in options)
    numbers = any(isinstance(value_of(cell), float) for cell in questions)
    if not (spread or answered) or numbers or _has_data(options, answered):
        return None
    names: list[str] = []
    latest = ""
    for question, option in zip(questions, options, strict=True):
        latest = question or latest
        name = question if plain_heading(option) in _NO_NAME else option
        names.append(f"{latest}: {name}" if name == option != "" and name in names else name)
    return Header(names, i, 2)


def _has_data(options: Sequence[str], answered: bool) -> bool:
    """Whether the row may be a sample that lacks its id."""
    filled = [option for option in options if option]
    return not answered and (not all(map(_is_word, filled)) or 2 * len(set(filled)) <= len(filled))


def _is_word(text: str) -> bool:
    return isinstance(value_of(text), str)
