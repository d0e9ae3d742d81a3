"""What a user can tell the reader. Each field is a keyword, a flag and a key of the config."""

import json
import shlex
from dataclasses import dataclass, field
from typing import Any


def _option(help: str, default: Any = None) -> Any:
    return field(default=default, metadata={"help": help})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The default of each option is to work it out from the data, or to stop and ask for it.

    Where a tuple is expected, a list or a single value will do, and a text that is not itself a
    name is split at its commas. So a command line can hand its words over as they were typed.
    """

    format: str | None = _option(
        "text, items, ace, moments, xlsx, npy, npz, mat, hdf5 or r; by default, from the content."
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


def remedy(name: str, value: str | float | bool) -> str:
    """An option as a flag and as a keyword: `--counts Ob6 (counts="Ob6")`."""
    flag = name.replace("_", "-")
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({name}={value})"
    return f"--{flag} {shlex.quote(str(value))} ({name}={json.dumps(value, ensure_ascii=False)})"
