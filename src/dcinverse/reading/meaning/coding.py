"""Decide which columns are variables, and give each its code."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from dcinverse.base.errors import InputError, listing
from dcinverse.reading.headings import is_count_heading, is_label_heading, is_remark_heading
from dcinverse.reading.meaning.codes import Code, spellings_in
from dcinverse.reading.meaning.diagnosis import no_variables
from dcinverse.reading.meaning.grades import is_graded
from dcinverse.reading.meaning.labels import (
    guess_warning,
    label_codes,
    leftover_warnings,
    positive_values,
)
from dcinverse.reading.meaning.presence import presence_codes
from dcinverse.reading.meaning.roles import describes_rows
from dcinverse.reading.meaning.thresholds import threshold_codes
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.record import sides
from dcinverse.reading.sense import in_order
from dcinverse.reading.table import Column, Table
from dcinverse.reading.values import Value, text_of


@dataclass
class Coding:
    """The code of each variable, why each other column was set aside, and an account."""

    codes: dict[Column, Code] = field(default_factory=dict)
    aside: dict[Column, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def leave_out_empty(self, columns: Sequence[Column]) -> None:
        self.aside |= dict.fromkeys(columns, "empty")
        if names := listing(column.name for column in columns):
            self.warnings.append(f"Columns with no values were left out: {names}.")


def code(columns: Sequence[Column], table: Table, options: ReadOptions) -> Coding:
    coding = Coding()
    filled = [column for column in columns if column.n_present]
    positive = positive_values(filled, options)
    codes = presence_codes(filled, positive, options.threshold is None, coding.warnings)
    for column in filled if not options.columns else ():
        if column not in codes and (reason := describes_rows(column, filled, options)):
            coding.aside[column] = reason
    rest = [column for column in filled if column not in codes and column not in coding.aside]
    measured = [c for c in rest if options.threshold is not None and c.mostly_numbers]
    if options.threshold is not None:
        codes |= threshold_codes(measured, table, options, coding.warnings)
    labelled = [column for column in rest if column not in codes]
    beside_others = bool(measured) or len(codes) >= len(labelled)
    codes |= label_codes(labelled, table, options, positive, beside_others)
    if not codes:
        raise InputError(no_variables(rest))
    # A questionnaire in words, with a column or two of yes and no.
    rated = [c for c in labelled if c not in codes and c.n_distinct > 2 and is_graded(c.tally)]
    if len(rated) > len(codes):
        raise InputError(no_variables(rated))
    for column in labelled:
        if column not in codes:
            coding.aside[column] = "constant" if column.n_distinct == 1 else "labels"
            coding.warnings += [_group_warning(column)] if column.n_distinct == 2 else []
    _add_empty_columns(columns, codes, table, coding)
    coding.codes = {column: codes[column] for column in columns if column in codes}
    _give_account(coding, positive, options)
    return coding


def _add_empty_columns(
    columns: Sequence[Column], codes: dict[Column, Code], table: Table, coding: Coding
) -> None:
    """Among ticks, an empty column is one that nobody ticked. Elsewhere it is a lost variable."""
    numbers = [column.number for column in columns if column.n_present]
    # Not a margin, nor what a delimiter at the end of each line leaves.
    empty = [
        c
        for c in columns
        if not c.n_present
        and (c.heading or table.lines is None or min(numbers) < c.number < max(numbers))
    ]
    if all(code.blank_is_minus for code in codes.values()):
        usual = next(iter(codes.values()))
        if len(set(codes.values())) > 1:
            usual = Code(usual.why, blank_is_minus=True, any_entry=True)
        codes |= {c: usual for c in empty if c.heading and not is_remark_heading(c.heading)}
    coding.leave_out_empty([column for column in empty if column not in codes])


def _give_account(coding: Coding, positive: set[Value], options: ReadOptions) -> None:
    spellings = spellings_in(coding.codes)
    users: dict[str, list[Column]] = {}
    phrases = {code: _phrase(code, spellings, options) for code in set(coding.codes.values())}
    for column, code in coding.codes.items():
        users.setdefault(phrases[code], []).append(column)
    ranked = sorted(users, key=lambda phrase: -len(users[phrase]))
    coding.notes.append(ranked[0])
    for phrase in ranked[1:6]:
        coding.notes.append(f"in {listing((column.name for column in users[phrase]), 3)}, {phrase}")
    coding.warnings += guess_warning(coding.codes) + leftover_warnings(coding.codes)
    if options.columns:
        return
    uncut = [users[p] for p in ranked if coding.codes[users[p][0]].threshold is None]
    odd = [c for group in uncut[1:] for c in group if not positive & c.tally.keys()]
    named = [c for c in coding.codes if is_label_heading(c.heading) or is_count_heading(c.heading)]
    for columns, reason in (
        (odd, "is not coded like the other columns"),
        ([c for c in named if not c.listed], "has the name of an id, a count or a group"),
    ):
        coding.warnings += [_doubt(columns, reason)] if columns else []


def _phrase(code: Code, spellings: dict[Value, str], options: ReadOptions) -> str:
    if isinstance(options.threshold, str) and code.threshold is not None:
        return f"values above each column's {options.threshold} became +1"
    if code.threshold is not None:
        labels = f" ({listing(map(text_of, code.plus), 3)})" if code.plus else ""
        return f"values above {text_of(code.threshold)}{labels} became +1"
    plus, minus = sides(code.as_json(spellings))
    if code.why.startswith("its own label"):
        plus = "a column's own label"
    return f"{plus} became +1 and {minus} became -1"


def _doubt(columns: Sequence[Column], reason: str) -> str:
    names = [column.name for column in columns]
    return (
        f"{'Each of ' if len(names) > 1 else 'Column '}{listing(names)} {reason}, but was fitted "
        f"as a variable. If it is not one, leave it out, as in {remedy('drop', names[0])}."
    )


def _group_warning(column: Column) -> str:
    first, second = (column.spelling(value) for value in in_order(column.tally))
    return (
        f"Column {column.name} holds {first} and {second}, unlike the others, and was set aside "
        f"as a group label. To fit it as a variable, give {remedy('positive', second)}."
    )
