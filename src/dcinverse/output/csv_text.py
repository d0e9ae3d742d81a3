"""Names in CSV files, which spreadsheets will open."""

import re
from collections.abc import Iterable

from dcinverse.base.text import legible

# Apostrophes are skipped so that "=a" and "'=a" stay distinct once marked.
_FORMULA = re.compile(r"['\s]*[=+\-@]")


def csv_text(text: str) -> str:
    """A cell that a spreadsheet shows, and never runs as a formula."""
    text = legible(text)
    if _FORMULA.match(text):
        text = f"'{text}"
    # Spreadsheets in much of the world split at semicolons.
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"]', text) else text


def csv_encoding(names: Iterable[str]) -> str:
    """Excel reads UTF-8 only after a byte-order mark, which other programs are better without."""
    return "utf-8" if all(name.isascii() for name in names) else "utf-8-sig"
