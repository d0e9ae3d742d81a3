"""Columns of ratings or of categories: which are variables, and what their levels are."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from dcinverse.base.errors import InputError, listing
from dcinverse.base.limits import MAX_LEVELS
from dcinverse.base.text import counted, shortened
from dcinverse.reading.meaning.codes import Code
from dcinverse.reading.meaning.coding import Coding
from dcinverse.reading.meaning.diagnosis import no_variables, not_numbers
from dcinverse.reading.meaning.grades import graded, is_graded
from dcinverse.reading.meaning.missing_codes import check_codes, check_zero
from dcinverse.reading.meaning.roles import describes_rows
from dcinverse.reading.options import ReadOptions, remedy, split_words
from dcinverse.reading.record import level_words
from dcinverse.reading.sense import by_sense, in_order, is_non_answer, is_plain
from dcinverse.reading.table import Column, Table
from dcinverse.reading.values import Value, text_of, value_of

Order = tuple[Value, ...]


def code_levels(columns: Sequence[Column], table: Table, options: ReadOptions) -> Coding:
    for name in ("threshold", "positive", "min_count"):
        if getattr(options, name) not in (None, ()):
            raise InputError(
                f"the option {name} is for two values, not for the {options.scale} scale."
            )
    if columns and columns[0].listed:
        raise InputError(f"lists of items are binary data, so leave out the scale {options.scale}.")
    coding, ordinal = Coding(), options.scale == "ordinal"
    for column in columns:
        if reason := _why_aside(column, columns, options):
            coding.aside[column] = reason
    if not (rest := [column for column in columns if column not in coding.aside]):
        raise InputError(no_variables(rest))
    codes = _asked_codes(rest, options)
    others = [column for column in rest if column not in codes]
    codes |= _rating_codes(others, table, options, coding) if ordinal else _category_codes(others)
    coding.codes = {column: codes[column] for column in rest if column in codes}
    coding.leave_out_empty([c for c in columns if c.heading and not c.n_present])
    sizes = [len(code.levels) for code in codes.values()]
    usual, times = Counter(code.levels for code in codes.values()).most_common(1)[0]
    shown = next(column for column, code in codes.items() if code.levels == usual)
    words = level_words(map(shown.spelling, usual), options.scale) + _ends(shown, usual) * ordinal
    span = f"{min(sizes)} to {max(sizes)}" if min(sizes) < max(sizes) else max(sizes)
    example = words if times == len(codes) else f"as in {shown.name}: {words}"
    coding.notes.append(f"{'ratings' if ordinal else 'categories'} of {span} levels ({example})")
    return coding


def _why_aside(column: Column, columns: Sequence[Column], options: ReadOptions) -> str | None:
    if not column.n_present:
        return "empty"
    if options.columns:
        return None
    reason = describes_rows(column, columns, options)
    if column.n_distinct > MAX_LEVELS and not column.mostly_numbers:
        return reason or "labels"
    # Among categories, a column called group or country is a variable like any other.
    wanted = (
        options.scale == "categorical" and reason == "labels" and column.n_distinct <= MAX_LEVELS
    )
    return None if wanted else reason


def _category_codes(columns: Sequence[Column]) -> dict[Column, Code]:
    codes = {}
    for column in columns:
        if column.n_distinct > MAX_LEVELS:
            raise InputError(_too_many(column, f"has {column.n_distinct:,} different values"))
        order = dict.fromkeys([*column.levels, *in_order(column.tally)])
        codes[column] = Code("categories", levels=tuple(v for v in order if v in column.tally))
    return codes


def _asked_codes(columns: Sequence[Column], options: ReadOptions) -> dict[Column, Code]:
    present = {value for column in columns for value in column.tally}
    whole = [word for word in options.levels if value_of(word) in present]
    asked = tuple(dict.fromkeys(map(value_of, split_words(options.levels, whole))))
    codes = {c: Code("as asked", levels=asked) for c in columns if c.tally.keys() <= set(asked)}
    if asked and (not codes or None in asked or len(asked) > MAX_LEVELS):
        raise InputError(
            f"levels must list all the values of a column, and at most {MAX_LEVELS}. The values "
            f"are {listing(map(text_of, in_order(present)), 12)}."
        )
    return codes


def _rating_codes(
    columns: Sequence[Column], table: Table, options: ReadOptions, coding: Coding
) -> dict[Column, Code]:
    numeric = [column for column in columns if column.mostly_numbers]
    numeric = [column for column in numeric if not (column.words and _said_order(column))]
    codes = _number_codes(numeric, table, options, coding.warnings)
    worded = [column for column in columns if column not in codes]
    orders = {column: _said_order(column) for column in worded}
    known = [order for order in orders.values() if order]
    for column, order in orders.items():
        if order is None and (
            options.columns or _is_rating(column, known, bool(codes or options.levels))
        ):
            raise InputError(_unordered(column, table))
        if order is None:
            coding.aside[column] = "words in no known order"
        elif column.levels:
            codes[column] = Code("the file's order", levels=order)
        else:
            # A level that nobody chose in this column keeps its place, if another column has it.
            alike = [other for other in known if set(order) <= set(other) and not is_plain(order)]
            codes[column] = Code("their sense", levels=max(alike, key=len, default=order))
    if lost := [column for column in worded if column not in codes]:
        likes = Counter(frozenset(column.tally) for column in lost)
        example = max(lost, key=lambda column: likes[frozenset(column.tally)])
        others = f", with {counted(len(lost) - 1, 'other')}" * (len(lost) > 1)
        coding.warnings.append(
            f"Column {example.name} was set aside{others}: {_unordered(example, table)}"
        )
    return codes


def _said_order(column: Column) -> Order | None:
    """By the file's own levels, or else by the words."""
    if any(isinstance(value, str) and is_non_answer(value) for value in column.tally):
        return None
    own = tuple(v for v in column.levels if v is not None and v not in column.missing)
    if column.tally.keys() <= set(own) and len(own) <= MAX_LEVELS:
        return tuple(v for v in own if not (isinstance(v, str) and is_non_answer(v)))
    return graded(column.tally) or (by_sense(column.tally) if column.n_distinct == 2 else None)


def _is_rating(column: Column, known: Sequence[Order], beside_numbers: bool) -> bool:
    """Whether a column of words in no known order was still meant to be a variable."""
    shares_words = any(column.tally.keys() & set(order) for order in known)
    return shares_words or is_graded(column.tally) or not (known or beside_numbers)


def _number_codes(
    columns: Sequence[Column], table: Table, options: ReadOptions, warnings: list[str]
) -> dict[Column, Code]:
    for column in columns:
        if column.words or np.isinf(column.numbers()).any():
            raise InputError(not_numbers(column, table))
    if columns and not options.as_is:
        check_codes(columns, table, 0)
        warnings += check_zero(columns, table, refuse=False)
    steps = {column: _even_steps(column) for column in columns}
    longest = sorted(set(steps.values()), key=len)
    codes = {}
    for column, own in steps.items():
        # 1, 3, 5 beside columns of 1 to 5 lacks two levels, but -1, 1 beside them is binary.
        finer = next((other for other in longest[::-1] if set(own) <= set(other)), own)
        levels = finer[finer.index(own[0]) : finer.index(own[-1]) + 1]
        levels = levels if len(own) > 2 or own[0] != -1 else own
        codes[column] = Code(f"their size{_ends(column, levels)}", levels=levels)
    usual = np.median([len(code.levels) for code in codes.values()] or [0])
    if odd := [column.name for column, code in codes.items() if len(code.levels) > 2 * usual + 3]:
        warnings.append(
            f"{listing(odd)} took far more values than the other columns. If that is no rating, "
            f"leave it out, as in {remedy('drop', odd[0])}."
        )
    return codes


def _ends(column: Column, levels: Order) -> str:
    """The file's labels for the lowest and the highest, which show which way a scale runs."""
    low, high = (column.labels.get(levels[end]) for end in (0, -1))
    return f", from {shortened(low, 25)} to {shortened(high, 25)}" if low and high else ""


def _even_steps(column: Column) -> Order:
    """From the least value to the greatest, with those between that were never seen."""
    if column.n_distinct > MAX_LEVELS:
        raise InputError(_too_many(column, f"has {column.n_distinct:,} different values"))
    seen = np.sort([value for value in column.tally if isinstance(value, float)])
    if len(seen) == 1:
        return (float(seen[0]),)
    for count in range(len(seen), MAX_LEVELS + 1):
        places = (seen - seen[0]) / (seen[-1] - seen[0]) * (count - 1)
        if np.abs(places - places.round()).max() < 0.02 and np.diff(places).min() > 0.5:
            levels = np.linspace(seen[0], seen[-1], count).round(9)
            levels[places.round().astype(int)] = seen
            return tuple(levels.tolist())
    example = listing(map(text_of, seen.tolist()), 5)
    raise InputError(_too_many(column, f"holds {example}, which are not even steps of a scale"))


def _too_many(column: Column, fault: str) -> str:
    return (
        f"column {column.name} {fault}, and a variable can have up to {MAX_LEVELS} levels. Cut it "
        f"into a few ranges, or leave it out with {remedy('drop', column.name)}."
    )


def _unordered(column: Column, table: Table) -> str:
    if blank := next((v for v in column.tally if is_non_answer(text_of(v))), None):
        word = column.spelling(blank)
        return (
            f"{table.place(column, column.first_row(blank))} holds {word!r}, which has no place on "
            f"a scale. To take it as missing, give {remedy('missing', word)}."
        )
    words = [column.spelling(value) for value in column.tally]
    return (
        f"nothing says in what order the values of {column.name} go: {listing(words)}. Put them in "
        f"order, from low to high, in {remedy('levels', ','.join(words[:12]))}; or, if they have "
        f"none, give {remedy('scale', 'categorical')}."
    )
