"""Text on its way to a person: in a file, a plot or a terminal."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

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


def short_labels(names: Sequence[str], ems: float) -> list[str]:
    """Names cut at the end to fit `ems`, or in the middle where the ends tell them apart."""
    labels = [shortened(name, ems, ending=0) for name in names]
    times = Counter(labels)
    pairs = zip(names, labels, strict=True)
    return [label if times[label] == 1 else shortened(name, ems) for name, label in pairs]


def shortened(name: str, ems: float, ending: int = 4) -> str:
    """A label no wider than `ems`, which keeps the name's last `ending` characters."""
    name = legible(name)
    if text_width(name[:200]) <= ems:
        return name
    head, tail = name[: int(4 * ems)], name[len(name) - ending :]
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
