"""Text on its way to a person: in a file, a plot or a terminal."""

import re
import unicodedata

_UNSTORABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def legible(text: str) -> str:
    """Spell out control characters, which XML and HDF5 refuse and a terminal obeys."""
    return _UNSTORABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def counted(number: float, noun: str) -> str:
    """`1 edge`, `2,000 samples`."""
    return f"{number:,.0f} {noun}{'' if round(number) == 1 else 's'}"


def text_width(text: str) -> float:
    """Roughly how wide a sans-serif font sets this text, in ems."""
    return sum(map(_character_width, text))


def shortened(name: str, ems: float) -> str:
    """A label no wider than `ems`. Its middle is cut, since names often differ only at the end."""
    name = legible(name)
    if text_width(name[:200]) <= ems:
        return name
    head, tail = name[: int(4 * ems)], name[-4:]
    while text_width(f"{head}…{tail}") > ems and len(head) > 1:
        head = head[:-1]
    return f"{head.rstrip()}…{tail}"


def _character_width(character: str) -> float:
    if unicodedata.combining(character):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF" or character in "mwMW@%…":
        return 1.0
    if character in "fijlrtI .,:;'!|()[]/":
        return 0.33
    return 0.7 if character.isupper() else 0.6
