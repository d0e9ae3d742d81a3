"""The report's sorting of pairs into present, absent and undecided."""

from typing import Any

import numpy as np

from dcinverse.base.conventions import Convention
from dcinverse.base.model import Uncertainty
from dcinverse.output.record import Record
from dcinverse.output.report.intervals import intervals
from dcinverse.output.tables import edge_table, largest_first, rows_of

_MOST_UNDECIDED = 8


def sorted_pairs(record: Record, convention: Convention) -> dict[str, Any] | None:
    """None unless the method weighs the evidence against an edge as well as that for it."""
    found = record.uncertainty
    if found is None or found.probabilities is None or found.absent is None:
        return None
    present, absent = np.triu(found.supported, 1), np.triu(found.absent & ~found.supported, 1)
    undecided = np.triu(~(present | absent), 1)
    first, second = np.nonzero(undecided)
    likeliest = largest_first(found.probabilities[undecided], _MOST_UNDECIDED)
    table = edge_table(record, convention, (first[likeliest], second[likeliest]))
    kinds = {"present": present, "undecided": undecided, "absent": absent}
    return {
        "counts": {kind: np.count_nonzero(pairs) for kind, pairs in kinds.items()},
        "expected_false": float((1 - found.probabilities[present]).sum()),
        "likeliest": intervals(rows_of(table), "coupling", has_sign=record.signed),
    }


def standing(found: Uncertainty | None, i: int, j: int) -> str | None:
    """What the data say of one pair; None where that is not known."""
    if found is None:
        return None
    if found.supported[i, j]:
        return "present"
    if found.absent is None:
        return None
    return "absent" if found.absent[i, j] else "undecided"
