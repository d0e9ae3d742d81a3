"""A user's own communities, which may be in a file."""

import csv
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from dcinverse.analysis.communities import Communities, given_communities
from dcinverse.base.errors import InputError
from dcinverse.output.csv_text import csv_text


def communities_of(given: Any, names: Sequence[str]) -> Communities:
    if not isinstance(given, str | PathLike):
        return given_communities(given, names)
    path = Path(given).expanduser()
    try:
        return given_communities(_members(path, names), names)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _members(path: Path, names: Sequence[str]) -> dict[str, list[str]]:
    """From a name and a label on each line, under any heading. An edited nodes.csv will do."""
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except OSError as error:
        raise InputError(f"the communities cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError("the communities are not UTF-8 text. Save them as CSV UTF-8.") from None
    # Our own tables mark a name that looks like a formula.
    spellings = {next(csv.reader([csv_text(name)]), [""])[0]: name for name in names if name}
    spellings |= {name: name for name in names}
    try:
        tables = [list(csv.reader(lines, delimiter=mark)) for mark in ",;\t"]
    except csv.Error as error:
        raise InputError(f"the communities cannot be read as CSV: {error}.") from None
    rows = max(tables, key=lambda table: sum(row[0].strip() in spellings for row in table if row))
    members: dict[str, list[str]] = {}
    for number, row in enumerate(rows, 1):
        name, label = (cell.strip() for cell in [*row, "", ""][:2])
        if not (name or label) or (number == 1 and name not in spellings):
            continue
        if not (name and label):
            raise InputError(f"line {number} needs a variable's name, a comma and its community.")
        members.setdefault(label, []).append(spellings.get(name, name))
    return members
