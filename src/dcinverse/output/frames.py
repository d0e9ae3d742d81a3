"""Tables as DataFrames."""

from typing import TYPE_CHECKING

from dcinverse.base.conventions import Convention
from dcinverse.output.tables import Table

if TYPE_CHECKING:
    import pandas as pd


def frame_of(table: Table, convention: Convention | None = None) -> "pd.DataFrame":
    """The convention shows in the corner, and is in `attrs`."""
    import pandas as pd

    frame = pd.DataFrame(table)
    if frame.empty:
        # An empty column has no values to take its type from.
        kinds = {"source": str, "target": str, "supported": bool}
        frame = frame.astype({column: kinds.get(column, float) for column in table})
    if convention is None:
        return frame
    frame.attrs["convention"] = convention.label
    return frame.rename_axis(columns=convention.label)
