"""What the text of one cell means."""

import re
import unicodedata
from collections.abc import Iterable

# A number, a word in lower case, or None for a missing value.
Value = float | str | None

_MISSING = frozenset(["", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "?", "."])
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)")
# Spreadsheets may write a negative number as (1) or 1-, and a large one as 1,234.5 or 1.234,5.
_ACCOUNTING = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")
_GROUPED = re.compile(r"[+-]?\d{1,3}([,.' ])\d{3}(\1\d{3})*(?!\1)[.,]\d+")

# Words whose sense is plain. In each pair the second becomes +1.
WORD_PAIRS = (
    ("false", "true"),
    ("f", "t"),
    ("no", "yes"),
    ("n", "y"),
    ("nay", "yea"),
    ("-", "+"),
    ("off", "on"),
    ("down", "up"),
    ("low", "high"),
    ("absent", "present"),
    ("negative", "positive"),
    ("inactive", "active"),
    ("incorrect", "correct"),
    ("wrong", "right"),
    ("disagree", "agree"),
    ("fail", "pass"),
    ("nein", "ja"),
    ("non", "oui"),
    ("falsch", "wahr"),
    ("faux", "vrai"),
)
KNOWN_PAIRS: tuple[tuple[Value, Value], ...] = ((0.0, 1.0), (-1.0, 1.0), *WORD_PAIRS)
OPPOSITES = {word: pair[1 - i] for pair in WORD_PAIRS for i, word in enumerate(pair)}


def value_of(text: str) -> Value:
    """Letter case, spaces, full-width digits and decimal commas make no difference."""
    word = unicodedata.normalize("NFKC", text).strip().casefold().replace("−", "-")
    if word in _MISSING:
        return None
    number = word
    if negative := _ACCOUNTING.fullmatch(number):
        number = f"-{negative[1] or negative[2]}"
    if grouped := _GROUPED.fullmatch(number):
        number = number.replace(grouped[1], "")
    number = number.replace(",", ".")
    return float(number) if _NUMBER.fullmatch(number) else word


def in_order(values: Iterable[Value]) -> tuple[Value, ...]:
    """From -1 to +1: by sense where that is plain, otherwise by size or by the alphabet."""
    ordered = tuple(sorted(values, key=lambda value: (isinstance(value, str), value)))
    return ordered[::-1] if ordered[::-1] in WORD_PAIRS else ordered


def text_of(value: Value) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value or ""
