"""What a user can tell the reader. Each field is a keyword, a flag and a key of the config."""

# ruff: noqa: RUF009 (`_option` makes a field, not a default)

import json
import math
import os
import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from dcinverse.base.errors import InputError, suggestion, whole_number
from dcinverse.reading.values import Value, value_of

# These name columns or, in Python, may hold a value for each row.
PER_ROW = ("cluster", "sampling_weights", "covariates", "group")
SCALES = ("binary", "ordinal", "categorical")


def _option(help: str, default: Any = None) -> Any:
    return field(default=default, metadata={"help": help})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The default of each option is to work it out from the data, or to stop and ask for it.

    Where a tuple is expected, a list or a single value will do, and a text that is not itself a
    name is split at its commas. So a command line can hand its words over as they were typed.
    """

    scale: str | None = _option(
        "ordinal for ratings, or categorical; by default binary, unless the file is an alignment."
    )
    levels: tuple[str, ...] = _option(
        "All the levels of ratings, from low to high, or of categories.", ()
    )
    format: str | None = _option(
        "Such as text, items, xlsx, spss, parquet, mat or r; by default, from the content."
    )
    variable: str | None = _option("The array, data frame or sheet to read, if there are several.")
    encoding: str | None = _option("The encoding of a text file, such as cp1251 or shift_jis.")
    delimiter: str | None = _option("What separates values: one character, 'tab' or 'space'.")
    skip_rows: int | None = _option("How many lines to ignore at the top of the file.")
    header: bool | None = _option("Whether the first row holds the names of the columns.")
    transpose: bool | None = _option("Whether each row is a variable, rather than a sample.")
    spin_axis: int | None = _option("The axis of the variables, from 0, in an array of 3 or more.")
    names: tuple[str, ...] = _option("The variables' names, or a file with one on each line.", ())
    columns: tuple[str, ...] = _option(
        "Fit only these columns: names, numbers from 1, or ranges such as 2:17.", ()
    )
    drop: tuple[str, ...] = _option("Leave out these columns, given in the same way.", ())
    counts: str | None = _option("The column that says how many times each row was observed.")
    missing: tuple[str, ...] = _option("Codes for a missing value, besides empty, NA and ?.", ())
    threshold: float | str | None = _option(
        "Values above this become +1, the rest -1: a number, or each column's 'median' or 'mean'."
    )
    positive: tuple[str, ...] = _option("The value, or values, that become +1.", ())
    min_count: int | None = _option("Leave out variables whose rarer value occurs less often.")
    n_samples: float | None = _option("The number of samples behind given moments; inf if exact.")
    long: tuple[str, ...] = _option(
        "For a row to each sample and variable: the columns SAMPLE,VARIABLE and, if any, VALUE.", ()
    )
    bin: float | None = _option("For spike times: the width of a bin of time, in seconds.")
    empty_rows: bool | None = _option("Whether empty rows are samples in which nothing is present.")
    as_is: bool | None = _option(
        "Take rows as samples and numbers as answers, whatever they look like."
    )
    cluster: Any = _option("The column that says which rows belong together, as to one person.")
    sampling_weights: Any = _option("The column of survey weights, which are not counts.")
    covariates: Any = _option("Columns to adjust for, such as age and sex.")
    group: Any = _option("The column that divides the rows into the groups to compare.")

    def __post_init__(self) -> None:
        for name, tidy in _TIDY.items():
            if (value := getattr(self, name)) is not None or tidy is _words:
                object.__setattr__(self, name, tidy(value, name))

    @property
    def has_levels(self) -> bool:
        return self.scale not in (None, "binary")

    @property
    def missing_values(self) -> frozenset[Value]:
        return frozenset(map(value_of, split_words(self.missing)))


def remedy(name: str, value: str | float | bool) -> str:
    """An option as a flag and as a keyword: `--counts Ob6 (counts="Ob6")`."""
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({name}={value})"
    text = str(value)
    word = f'"{text}"' if "'" in text and not set(text) & set('"$`\\!') else shlex.quote(text)
    return f"--{flag} {word} ({name}={json.dumps(value, ensure_ascii=False)})"


def split_words(words: Iterable[str], whole: Iterable[str] = ()) -> list[str]:
    """Split each word at its commas, unless it is one of those known `whole`."""
    known = set(whole)
    return [
        part
        for word in words
        for part in ([word] if word in known else map(str.strip, word.split(",")))
    ]


def _word(value: Any, name: str) -> str:
    return os.fsdecode(value) if isinstance(value, os.PathLike | bytes) else str(value)


def _words(value: Any, name: str) -> tuple[str, ...]:
    if value is None:
        return ()
    many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return tuple(_word(item, name) for item in (value if many else [value]))


def _per_row(value: Any, name: str) -> Any:
    if isinstance(value, list | tuple | range):
        return tuple(value) or None
    return str(value) if isinstance(value, int) else value


def _switch(value: Any, name: str) -> bool:
    # pandas' header=0 means that there is one, so a number is not taken for a truth value.
    if str(value) not in ("True", "False") or isinstance(value, str):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def _count(value: Any, name: str) -> int:
    return whole_number(value, name, 0)


def _number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        return math.nan


def _threshold(value: Any, name: str) -> float | str:
    if isinstance(value, str) and value.lower() in ("median", "mean"):
        return value.lower()
    if not math.isfinite(_number(value)):
        raise InputError(f"{name} must be a number, 'median' or 'mean', not {value!r}.")
    return float(value)


def _scale(value: Any, name: str) -> str:
    if str(value).lower() not in SCALES:
        raise InputError(f"there is no scale {value!r}. {suggestion(value, SCALES)}")
    return str(value).lower()


def _size(value: Any, name: str) -> float:
    if not _number(value) > 1:
        raise InputError(f"{name} must be a number above 1, not {value!r}.")
    return float(value)


def _width(value: Any, name: str) -> float:
    if not 0 < _number(value) < math.inf:
        raise InputError(f"{name} must be a number of seconds above 0, not {value!r}.")
    return float(value)


def _delimiter(value: Any, name: str) -> str:
    character = {"tab": "\t", "\\t": "\t", "space": " "}.get(str(value), str(value))
    if len(character) != 1 or character in '"\r\n':
        raise InputError(f"{name} must be one character, 'tab' or 'space', not {value!r}.")
    return character


_TIDY: dict[str, Any] = {
    **dict.fromkeys(("format", "variable", "encoding", "counts"), _word),
    **dict.fromkeys(("names", "columns", "drop", "missing", "positive", "long", "levels"), _words),
    **dict.fromkeys(("header", "transpose", "empty_rows", "as_is"), _switch),
    **dict.fromkeys(("skip_rows", "spin_axis", "min_count"), _count),
    **dict.fromkeys(PER_ROW, _per_row),
    "scale": _scale,
    "threshold": _threshold,
    "n_samples": _size,
    "bin": _width,
    "delimiter": _delimiter,
}
