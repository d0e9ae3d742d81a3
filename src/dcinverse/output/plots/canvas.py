"""Axes to draw on."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dcinverse.base.errors import InputError

INK = "#3c4856"
# In place of axes, this asks for a figure that is only to be saved, and that pyplot never sees.
UNSHOWN: Any = object()


def canvas(axes: Any, width: float, height: float) -> Axes:
    """The user's axes, or those of a new figure of so many inches, which a notebook will show."""
    if isinstance(axes, Axes):
        return axes
    if axes is UNSHOWN:
        return Figure(figsize=(width, height), layout="constrained").subplots()
    if axes is not None:
        raise InputError(f"ax must be one of Matplotlib's axes, not {type(axes).__name__}.")
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]


def inches_of(axes: Axes) -> tuple[float, float]:
    box, dpi = axes.get_window_extent(), axes.figure.dpi
    return box.width / dpi, box.height / dpi
