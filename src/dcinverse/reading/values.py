"""What the text of one cell means."""

import re
import unicodedata
from collections.abc import Mapping

# A number, a word in lower case, or None for a missing value.
Value = float | str | None

# What may stand between several choices in one cell.
SEPARATORS = ";|\n,"

_MISSING = frozenset(["", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "?", "."])
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)")
# Spreadsheets may write a negative number as (1) or 1-, and a large one as 1,234.5 or 1.234,5.
_ACCOUNTING = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")
_GROUPED = re.compile(r"[+-]?\d{1,3}([,.' ])\d{3}(\1\d{3})*(?!\1)[.,]\d+")


def folded(text: str) -> str:
    """The same for names that differ only in case, spacing, Unicode form or a full stop."""
    return _plain(text).removesuffix(".")


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def in_one_spelling(times: Mapping[str, int]) -> dict[str, str]:
    """Each name's commonest spelling. Short ones, as the alleles A and a, do differ by case."""
    usual = {folded(name): name for name in sorted(times, key=lambda name: (times[name], name))}
    return {name: usual[folded(name)] if len(name) > 2 else name for name in times}


def value_of(text: str) -> Value:
    """Letter case, spaces, full-width digits and decimal commas make no difference."""
    word = _plain(text).replace("−", "-")
    if word in _MISSING:
        return None
    number = word
    if negative := _ACCOUNTING.fullmatch(number):
        number = f"-{negative[1] or negative[2]}"
    if grouped := _GROUPED.fullmatch(number):
        number = number.replace(grouped[1], "")
    number = number.replace(",", ".")
    return float(number) if _NUMBER.fullmatch(number) else word


def text_of(value: Value) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value or ""
