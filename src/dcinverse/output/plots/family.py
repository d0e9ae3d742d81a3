"""The pictures of a family of sequences: its contact map, precision and mutation effects."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from dcinverse.analysis.family import CONTACT_DISTANCE, LEAST_SEPARATION, mutation_effects
from dcinverse.base.errors import InputError
from dcinverse.output.family_tables import family_of
from dcinverse.output.plots.canvas import INK, UNSHOWN, canvas, inches_of
from dcinverse.output.plots.overview import NEGATIVE, POSITIVE
from dcinverse.output.record import Record

_IN_STRUCTURE, _UNKNOWN = "#cfd6de", "#f6f1e4"
# Letters that are alike lie together.
_LETTER_ORDER = "GPAVLIMCFYWHKRDENQSTU"


def draw_contacts(record: Record, axes: Any) -> Axes:
    """The best L distant pairs, over the contacts of the structure if there is one."""
    family, axes = family_of(record)[1], canvas(axes, 5.6, 6)
    places, distances = family.positions, family.distances
    low, high = places.min(), places.max()
    first, second = family.ranked(LEAST_SEPARATION)
    kinds = [("predicted", POSITIVE, "o", np.ones(len(first), bool))]
    marks: list[Any] = []
    if distances is not None:
        apart = distances[first, second]
        kinds = [
            ("right", POSITIVE, "o", apart < CONTACT_DISTANCE),
            ("wrong", NEGATIVE, "X", apart >= CONTACT_DISTANCE),
            ("not in the structure", "#8a8f96", "s", np.isnan(apart)),
        ]
        shades = np.zeros((high - low + 1,) * 2)
        shades[np.ix_(places - low, places - low)] = (distances < CONTACT_DISTANCE) + 2 * np.isnan(
            distances
        )
        colours = ListedColormap(["white", _IN_STRUCTURE, _UNKNOWN])
        extent = (low - 0.5, high + 0.5, high + 0.5, low - 0.5)
        axes.imshow(shades, colours, vmin=0, vmax=2, extent=extent, interpolation="none")
        marks.append(Patch(color=_IN_STRUCTURE, label=f"under {CONTACT_DISTANCE:g} Å"))
    n_shown = min(len(places), len(first))
    size = np.clip(62 * min(inches_of(axes)) / (high - low + 1), 2.2, 7)
    for label, colour, marker, chosen in kinds:
        if (pairs := np.flatnonzero(chosen[:n_shown])).size:
            ends = places[first[pairs]], places[second[pairs]]
            look: dict[str, Any] = {"marker": marker, "color": colour, "ls": "", "mew": 0}
            axes.plot(
                np.r_[ends], np.r_[ends[::-1]], ms=size * (1.2 if marker == "X" else 1), **look
            )
            marks.append(Line2D([], [], label=f"{label} ({len(pairs)})", **look))
    axes.plot([low, high], [low, high], color="0.75", linewidth=0.6)
    axes.set(xlim=(low - 0.5, high + 0.5), ylim=(high + 0.5, low - 0.5), aspect=1)
    axes.set(xlabel="position", ylabel="position")
    axes.set_title(f"The best {n_shown} pairs, {LEAST_SEPARATION} or more apart")
    if distances is not None:
        axes.legend(
            handles=marks, frameon=False, ncols=4, loc="upper center", bbox_to_anchor=(0.5, -0.1),
            handletextpad=0.3, columnspacing=1, handlelength=1, fontsize=9,
        )  # fmt: skip
    return axes


def draw_precision(record: Record, axes: Any) -> Axes:
    family = family_of(record)[1]
    if not (whole := family.precision()).size:
        raise InputError("precision needs a structure with distant pairs: give structure= to fit.")
    axes, curve = canvas(axes, 5, 3.3), whole[: 3 * len(family.positions)]
    axes.plot(np.arange(1, len(curve) + 1), curve, color=POSITIVE, label="this fit")
    axes.axhline(whole[-1], color="0.5", linestyle="--", linewidth=1, label="chance")
    for name, (count, precision) in family.precisions().items():
        axes.plot(count, precision, "o", color=POSITIVE, markersize=5)
        axes.annotate(name, (count, precision), (4, 5), textcoords="offset points")
    axes.set(xlim=(0, None), ylim=(0, 1.1), xlabel="best pairs taken", ylabel="share in contact")
    axes.set_title("Precision")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="best")
    return axes


def draw_mutations(record: Record, axes: Any) -> Axes:
    model, family = family_of(record)
    alphabet, n = "".join(model.levels[0]), len(family.positions)
    letters = [alphabet.index(letter) for letter in _LETTER_ORDER if letter in alphabet]
    effects = mutation_effects(model, family)[:, letters].T
    limit = max(float(np.quantile(np.abs(np.nan_to_num(effects)), 0.98)), 0.1)
    ramp = LinearSegmentedColormap.from_list("", [NEGATIVE, "white", POSITIVE])
    axes = canvas(axes, 11, 1.3 + 0.14 * len(letters))
    colours = ramp.with_extremes(bad="#e4e7eb")
    image = axes.imshow(
        effects, colours, aspect="auto", vmin=-limit, vmax=limit, interpolation="none"
    )
    own = np.flatnonzero(family.first > 0)
    rows = [letters.index(code) for code in family.first[own]]
    axes.plot(own, rows, "o", color=INK, markersize=np.clip(250 / n, 1.2, 3), mew=0)
    axes.set_yticks(range(len(letters)), [alphabet[code] for code in letters], fontsize=8)
    ticks = np.flatnonzero(family.positions % (1 if n < 15 else 10 * -(-n // 200)) == 0)
    axes.set_xticks(ticks, family.positions[ticks])
    axes.set(
        xlabel="position", title="Single changes of the first sequence (dots are its own letters)"
    )
    axes.figure.colorbar(image, ax=axes, label="change in ln p", pad=0.01, extend="both")
    return axes


PICTURES = {"contacts": draw_contacts, "precision": draw_precision, "mutations": draw_mutations}


def family_figure(record: Record, kind: str) -> Figure:
    figure = PICTURES[kind](record, UNSHOWN).figure
    assert isinstance(figure, Figure)
    return figure
