"""Decide, for each column, which values become +1 and which -1."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dcinverse.base.errors import InputError, listing
from dcinverse.base.model import Spins
from dcinverse.reading.headings import is_count_heading, is_label_heading
from dcinverse.reading.meaning.diagnosis import no_variables, not_binary, not_numbers
from dcinverse.reading.options import ReadOptions, remedy, split_words
from dcinverse.reading.table import Column, Table
from dcinverse.reading.values import KNOWN_PAIRS, Value, in_order, text_of, value_of

Levels = tuple[Value, ...]
Rule = dict[Value, int]

# More different words than this are labels, even if a value of the variables is among them.
_MOST_CATEGORIES = 10


@dataclass
class Coding:
    """The spins of each variable, why each other column was set aside, and an account."""

    spins: dict[Column, Spins] = field(default_factory=dict)
    aside: dict[Column, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def code(columns: Sequence[Column], table: Table, options: ReadOptions) -> Coding:
    coding = Coding()
    measured = [] if options.threshold is None else [c for c in columns if c.mostly_numbers]
    if options.threshold is not None:
        _apply_threshold(measured, table, options.threshold, coding)
    if labelled := [column for column in columns if column not in coding.spins]:
        _apply_labels(labelled, table, options, coding)
    if not coding.spins:
        raise InputError(no_variables(columns))
    coding.spins = {column: coding.spins[column] for column in columns if column in coding.spins}
    suspects = [
        c for c in coding.spins if is_label_heading(c.heading) or is_count_heading(c.heading)
    ]
    if suspects and not options.columns:
        coding.warnings.append(_doubt(suspects, "has the name of an id, a count or a group"))
    return coding


def _apply_threshold(
    columns: Sequence[Column], table: Table, threshold: float | str, coding: Coding
) -> None:
    if not columns:
        raise InputError("a threshold was given, but no column holds numbers.")
    for column in columns:
        if column.words:
            raise InputError(not_numbers(column, table))
        numbers = column.numbers()
        present = numbers[~np.isnan(numbers)]
        if np.isinf(present).any():
            raise InputError(not_numbers(column, table))
        if isinstance(threshold, float):
            # Rounded as the data were, so that a float32 0.1 is not above 0.1.
            cut = float(np.float32(threshold)) if column.cells.dtype == np.float32 else threshold
        elif threshold == "median" and column.n_distinct > 2:
            cut = float(np.median(present))
        else:
            cut = float(present.mean())
        coding.spins[column] = (numbers > cut).astype(np.int8) - (numbers <= cut)
    limit = text_of(threshold) if isinstance(threshold, float) else f"each column's {threshold}"
    coding.notes.append(f"values above {limit} became +1")


def _apply_labels(
    columns: Sequence[Column], table: Table, options: ReadOptions, coding: Coding
) -> None:
    positive = _positive_values(columns, options)
    pairs = Counter(in_order(column.tally) for column in columns if column.n_distinct == 2)
    usual = max(pairs, key=lambda pair: (pairs[pair], pair in KNOWN_PAIRS), default=())
    rules = _rules(columns, pairs, usual, positive, options, beside_numbers=bool(coding.spins))
    users: dict[int, list[Column]] = {}
    culprits = []
    for column in columns:
        fits = (i for i, rule in enumerate(rules) if column.tally.keys() <= rule.keys())
        if (index := next(fits, None)) is not None:
            coding.spins[column] = column.signs(rules[index])
            users.setdefault(index, []).append(column)
        elif options.columns or _is_damaged(column, usual):
            culprits.append(column)
        else:
            coding.aside[column] = "constant" if column.n_distinct == 1 else "labels"
    if culprits and (usual or any(column.n_distinct > 1 for column in culprits)):
        raise InputError(not_binary(culprits, columns, usual, table))
    for rank, index in enumerate(sorted(users, key=lambda index: (-len(users[index]), index))):
        coding.notes.append(_account(rules[index], users[index], named=rank > 0))
    usual_users = max(users.values(), key=len, default=[])
    odd = [c for group in users.values() if group is not usual_users for c in group]
    if (odd := [c for c in odd if not positive & c.tally.keys()]) and not options.columns:
        coding.warnings.append(_doubt(odd, "is not coded like the other columns"))
    coding.warnings += [_group_warning(c) for c in coding.aside if c.n_distinct == 2]


def _rules(
    columns: Sequence[Column],
    pairs: Counter[Levels],
    usual: Levels,
    positive: set[Value],
    options: ReadOptions,
    beside_numbers: bool,
) -> list[Rule]:
    """Each set of values that may be a variable's, with the sign of each value."""
    values = {value for column in columns for value in column.tally}
    if positive and values <= positive:  # Ticks, and cells left empty.
        return [dict.fromkeys(values, 1) | {None: -1}]
    if positive and 2 * pairs[usual] <= len(columns):
        graded = [c for c in columns if positive & c.tally.keys() and not c.mostly_numbers]
        if any(2 < column.n_distinct <= _MOST_CATEGORIES for column in graded):
            words = {v for c in graded if c.n_distinct <= _MOST_CATEGORIES for v in c.tally}
            pairs = Counter({in_order(words): len(columns)}) + pairs
    n_unknown = sum(pair not in KNOWN_PAIRS for pair in pairs)
    each_its_own = not beside_numbers and pairs[usual] == 1 and 2 * n_unknown > len(pairs)
    rules = []
    for pair, _ in sorted(pairs.items(), key=lambda item: item[0] != usual):
        numeric = isinstance(pair[0], float)
        mixed = numeric != isinstance(pair[1], float)
        clashes = mixed or (pair != usual and set(pair) & set(usual))
        if positive & set(pair):
            rules.append({value: 1 if value in positive else -1 for value in pair})
        elif not clashes and (
            pair in KNOWN_PAIRS
            or (pair == usual and not beside_numbers)
            or options.columns
            or (each_its_own and not numeric)
        ):
            rules.append({pair[0]: -1, pair[1]: 1})
    return sorted(rules, key=len, reverse=True)


def _positive_values(columns: Sequence[Column], options: ReadOptions) -> set[Value]:
    present = {value for column in columns for value in column.tally}
    whole = [word for word in options.positive if value_of(word) in present]
    positive: set[Value] = set()
    for word in split_words(options.positive, whole):
        value = value_of(word)
        if value not in present:  # Python and YAML turn true, yes and on into True.
            truth = {"true": 1, "false": 0}.get(text_of(value))
            meant = (pair[truth] for pair in KNOWN_PAIRS if truth is not None)
            value = next((other for other in meant if other in present), None)
        if value is None:
            found = listing(map(text_of, in_order(present)))
            raise InputError(f"positive is {word!r}, but the values are {found}.")
        positive.add(value)
    return positive


def _is_damaged(column: Column, usual: Levels) -> bool:
    """Whether a column that fits no rule was still meant to be a variable."""
    values = column.tally.keys()
    if column.n_distinct == 1:
        return values <= {-1, 0, 1} and set(usual) <= {-1, 0, 1}
    if column.mostly_numbers or any(values >= set(pair) for pair in KNOWN_PAIRS[:6]):
        return True
    shared = sum(column.tally.get(value, 0) for value in usual)
    few = column.n_distinct <= _MOST_CATEGORIES
    return 2 * shared >= column.n_present or (shared > 0 and few)


def _account(rule: Rule, columns: Sequence[Column], named: bool) -> str:
    def spelt(sign: int) -> str:
        values = [value for value in rule if rule[value] == sign]
        holders = [next((c for c in columns if v in c.tally), columns[0]) for v in values]
        return listing(c.spelling(v) or "empty" for c, v in zip(holders, values, strict=True))

    where = f"in {listing((column.name for column in columns), 3)}, " if named else ""
    return f"{where}{spelt(1)} became +1 and {spelt(-1) or 'nothing'} became -1"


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
