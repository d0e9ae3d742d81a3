"""Pick the array, data frame or sheet to read from a file that holds several."""

from collections.abc import Mapping, Sequence

from dcinverse.base.errors import InputError, listing, suggestion
from dcinverse.reading.options import ReadOptions, remedy


def choose(described: Mapping[str, str], likely: Sequence[str], options: ReadOptions) -> str:
    """The entry that the user named, or else the only one that is `likely` to be the data."""
    if options.variable is not None:
        for name in (options.variable, options.variable.lstrip("/")):
            if name in described:
                return name
        raise InputError(
            f"there is nothing called {options.variable!r} in it. "
            + suggestion(options.variable, described)
        )
    if not likely:
        raise InputError("it holds no array or table.")
    if len(likely) > 1:
        entries = listing(f"{name} ({described[name]})" for name in likely)
        raise InputError(f"it holds {entries}. Choose one, as in {remedy('variable', likely[0])}.")
    return likely[0]
