"""One look for the figures, and one colour and marker for each method throughout."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from dcinverse.base.atomic import atomic_path

# The text width of a two-column journal page, in inches.
PAGE_WIDTH = 7.1

JOURNAL: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.minor.size": 1.2,
    "ytick.minor.size": 1.2,
    "lines.linewidth": 0.9,
    "lines.markersize": 3.2,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    # Journals refuse the default Type 3 fonts.
    "pdf.fonttype": 42,
}


@dataclass(frozen=True)
class Look:
    """Dashes are kept for missing solutions, so in grey the marker tells methods apart."""

    color: str
    marker: str
    filled: bool = True
    zorder: float = 2

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.color, "zorder": self.zorder}

    @property
    def points(self) -> dict[str, Any]:
        face = self.color if self.filled else "none"
        # Seaborn would give markers a white edge, which hides those that are only an outline.
        colors = {"markerfacecolor": face, "markeredgecolor": self.color}
        return {**self.line, "marker": self.marker, **colors}


# From the palettes of Okabe and Ito, and of Paul Tol, which the colour-blind can tell apart.
_LOOKS = {
    "ip": Look("#999999", "v"),
    "mf": Look("#E69F00", "s", filled=False),
    "tap": Look("#56B4E9", "^"),
    "sp": Look("#009E73", "D", filled=False),
    "ep": Look("#CC79A7", "<"),
    "sm": Look("#0072B2", "s", zorder=2.1),
    "sm4": Look("#44AA99", ">", filled=False),
    "dc": Look("#D55E00", "o", zorder=2.2),
    "pl": Look("#000000", "x", zorder=2.3),
    "ml": Look("#117733", "P"),
    "dc-sparse": Look("#DDAA33", "o", filled=False),
    "pl-sparse": Look("#6699CC", "+"),
    "auto": Look("#882255", "D", zorder=2.4),
}
_SPARE_COLORS = ("#332288", "#999933", "#AA4499", "#228833", "#225555")
_SPARE_MARKERS = ("*", "p", "X", "h", "d", "1")


def look_of(method: str, place: int) -> Look:
    """A method with no look of its own gets one from its `place` among all methods."""
    color, marker = (spares[place % len(spares)] for spares in (_SPARE_COLORS, _SPARE_MARKERS))
    return _LOOKS.get(method) or Look(color, marker, zorder=2.5)


def as_text(label: str) -> str:
    """Keep Matplotlib from reading a user's `$` as mathematics."""
    return label.replace("$", r"\$")


def save_figure(figure: Figure, path: Path) -> None:
    # With no date in it, the same figure is the same file.
    metadata = {"CreationDate": None} if path.suffix == ".pdf" else None
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=220, metadata=metadata)
