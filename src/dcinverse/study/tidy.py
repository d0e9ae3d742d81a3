"""Tables of the workflow's numbers."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from dcinverse.base.atomic import atomic_path


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """None and NaN become empty cells."""
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        for row in rows:
            writer.writerow(None if isinstance(x, float) and math.isnan(x) else x for x in row)
