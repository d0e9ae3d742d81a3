"""Users' names in Matplotlib, which would read `$` as mathematics and draw 睡 as an empty box."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from matplotlib.font_manager import fontManager, get_font

# Matplotlib ships this one, so it is always there.
_FIRST_CHOICE = "DejaVu Sans"


@dataclass(frozen=True)
class Lettering:
    """Installed font `families` that draw some names, and the characters that all are `lacking`."""

    families: tuple[str, ...]
    lacking: frozenset[str]

    @classmethod
    def covering(cls, names: Iterable[str]) -> "Lettering":
        lacking = {letter for name in names for letter in name if not letter.isascii()}
        files = {
            font.name: font.fname
            for font in fontManager.ttflist
            # "Last Resort" has a box for every character.
            if (font.weight, font.style) == (400, "normal") and "Last Resort" not in font.name
        }
        families = []
        for family in sorted(files, key=lambda f: (f != _FIRST_CHOICE, "Sans" not in f, f)):
            if (drawn := _drawn_by(files[family], lacking)) or family == _FIRST_CHOICE:
                families.append(family)
                lacking -= drawn
            if not lacking:
                break
        return cls(tuple(families), frozenset(lacking))

    def spelt(self, label: str) -> str:
        """With a code in place of each character that no font can draw."""
        return "".join(ascii(c)[1:-1] if c in self.lacking else c for c in label)

    def style(self, size: float) -> dict[str, Any]:
        return {"family": list(self.families), "size": size, "parse_math": False, "usetex": False}


def _drawn_by(file: str, letters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError, ValueError):  # The font was removed, or is not scalable.
        return letters.intersection(map(chr, get_font(file).get_charmap()))
    return set()
