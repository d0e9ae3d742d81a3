"""Which axis holds the variables. Samples are in rows unless the user says otherwise."""

from math import prod

from dcinverse.base.errors import InputError
from dcinverse.base.limits import MAX_SPINS
from dcinverse.base.text import counted
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.table import check_size

# In an array with this many columns to a row, the variables are probably the rows.
_SUSPICIOUSLY_WIDE = 50


def spin_axis(shape: tuple[int, ...], options: ReadOptions) -> int:
    """The axis of the variables in an array of two axes or more. Refuses one that is too large."""
    size = " × ".join(map(str, shape))
    if not prod(shape):
        raise InputError(f"the data are empty: their shape is {size}.")
    check_size(prod(shape))
    axis = options.spin_axis
    if axis is not None and axis >= len(shape):
        raise InputError(f"spin_axis counts from 0, and an array of {size} has no axis {axis}.")
    if axis is None and len(shape) > 2:
        axes = sorted(range(len(shape)), key=lambda k: (shape[k] == 1, shape[k]))
        choices = [f"{remedy('spin_axis', k)} for {counted(shape[k], 'variable')}" for k in axes]
        raise InputError(
            f"the array is {size}. Say which axis holds the variables, and the others will be "
            f"pooled as samples: {', or '.join(choices)}."
        )
    if axis is None and not options.transpose:
        check_width(shape[1], options)
        check_orientation(shape[0], shape[1], options, _SUSPICIOUSLY_WIDE)
    axis = int(not options.transpose) if axis is None else axis
    check_width(shape[axis], options)
    return axis


def check_width(n_columns: int, options: ReadOptions) -> None:
    # The margin leaves room for ids and counts; the exact limit is applied once they are known.
    if n_columns > MAX_SPINS + 10 and not (options.columns or options.min_count):
        turn = (
            ""
            if options.transpose
            else f"If rows are variables, give {remedy('transpose', True)}. "
        )
        raise InputError(
            f"{counted(n_columns, 'variable')} are past the limit of {MAX_SPINS:,}. {turn}"
            f"To fit some of them, choose them as in {remedy('columns', 's1:s1000')}."
        )


def check_orientation(n_rows: int, n_columns: int, options: ReadOptions, ratio: int) -> None:
    """Ask which way round the data are, if they have `ratio` times more columns than rows."""
    if options.transpose is not None or options.columns or options.counts:
        return
    if n_columns >= ratio * max(n_rows, 2):
        raise InputError(
            f"the data have {counted(n_rows, 'row')} and {n_columns:,} columns. If each row is a "
            f"variable, give {remedy('transpose', True)}; if there really are so few samples, "
            f"give {remedy('transpose', False)}."
        )
