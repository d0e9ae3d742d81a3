"""Columns in which an empty cell means "no": ticks, own labels, and entries such as MUT or AMP."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby

from dcinverse.base.errors import InputError, listing
from dcinverse.reading.headings import is_label_heading, is_remark_heading
from dcinverse.reading.meaning.codes import Code
from dcinverse.reading.meaning.roles import holds_dates
from dcinverse.reading.options import remedy
from dcinverse.reading.sense import denies, is_non_answer, sense
from dcinverse.reading.table import ABSENT, PRESENT, Column
from dcinverse.reading.values import Value, text_of, value_of

_ALTERATION = re.compile(
    r"(?<![a-z])(mut(ation|ated|ant)?|amp(lification|lified)?|(hom|het)?(del|loss)|deletion|gain|"
    r"loh|cna|cnv|snv|snp|ins|insertion|indel|fusion|sv|missense|nonsense|nonstop|trunc\w*|"
    r"frame[_ ]?shift|in[_ ]?frame|splic\w+|multi[_ ]hit|mrna|rppa)(?![a-z])"
)
# Beside mutations, these are changes of expression and do not mean "no".
_EXPRESSION = re.compile(r"(up|down|high|low)\b.*")


def presence_codes(
    columns: Sequence[Column], positive: set[Value], numbers: bool, warnings: list[str]
) -> dict[Column, Code]:
    """The codes of such columns. `numbers` says whether a number may be a column's own label."""
    listed = Code("listed", (PRESENT,), (ABSENT,))
    if ABSENT in positive:
        listed = Code("as asked", (ABSENT,), (PRESENT,))
    codes = {column: listed for column in columns if column.listed}
    rest = [c for c in columns if c.n_present and not c.listed and not _is_about_rows(c)]
    codes |= _ticks(rest, positive)
    codes |= _alterations([column for column in rest if column not in codes], positive)
    codes |= _own_labels_or_no([column for column in rest if column not in codes], positive)
    for column in _own_labels([c for c in rest if c not in codes], numbers):
        codes[column] = Code("its own label or empty", tuple(column.tally), blank_is_minus=True)
    rest = [column for column in rest if column not in codes]
    _refuse_strays_among_own_labels(rest)
    if not positive:
        codes |= _unknown_entries(rest, warnings)
        _ask_about_ticks([column for column in rest if column not in codes], warnings)
    return codes


def holds_alterations(column: Column) -> bool:
    """Whether its entries are mostly kinds of mutation."""
    entries = {value: times for value, times in column.tally.items() if _is_entry(value)}
    n_known = sum(times for value, times in entries.items() if _ALTERATION.search(text_of(value)))
    return 2 * n_known > sum(entries.values()) and not is_remark_heading(column.heading)


def blank_share(*columns: Column) -> float:
    return 1 - sum(c.n_present for c in columns) / sum(len(c.cells) for c in columns)


def _is_about_rows(column: Column) -> bool:
    if column.tally.keys() == {value_of(column.heading)}:
        return False
    named = is_label_heading(column.heading) or is_remark_heading(column.heading)
    ids = len(column.words) > 2 and column.n_distinct == len(column.cells)
    return (named and column.n_distinct > 1) or ids or holds_dates(column)


def _ticks(columns: Sequence[Column], positive: set[Value]) -> dict[Column, Code]:
    ticked = [column for column in columns if column.tally.keys() <= positive]
    if not ticked or not _stand_apart(ticked, columns):
        return {}
    marks = tuple(dict.fromkeys(value for column in ticked for value in column.tally))
    return dict.fromkeys(ticked, Code("as asked", marks, blank_is_minus=True))


def _stand_apart(ticked: Sequence[Column], columns: Sequence[Column]) -> bool:
    """Whether these are not just columns like their fellows, in which "no" happens not to occur."""
    marks = {value for column in ticked for value in column.tally}
    fellows = [c for c in columns if marks & c.tally.keys() and not c.tally.keys() <= marks]
    fellows = [column for column in fellows if column.n_distinct == 2 or column.words]
    return not fellows or (len(ticked) > 1 and blank_share(*ticked) > blank_share(*fellows) + 0.1)


def _is_entry(value: Value) -> bool:
    return not denies(value) or bool(_EXPRESSION.fullmatch(text_of(value)))


def _alterations(columns: Sequence[Column], positive: set[Value]) -> dict[Column, Code]:
    """Where a word such as WT is in use for unaltered, an empty cell is a missing value."""
    found = list(filter(holds_alterations, columns))
    times: Counter[Value] = Counter()
    for column in found:
        times.update(column.tally)
    unaltered = tuple(value for value in times if not _is_entry(value))
    if not found or (len(times) < 3 if unaltered else not blank_share(*found)):
        return {}
    blank = 10 * sum(times[value] for value in unaltered) < times.total()
    if 2 * len(found) >= len(columns):  # Among them, a column may hold just V600E, or just WT.
        found = [c for c in columns if c in found or _is_mostly(c, unaltered, blank)]
    holders = {value: column for column in found for value in (*column.words, *column.tally)}
    if plus := tuple(value for value in holders if value in positive):
        minus = tuple(value for value in holders if value not in positive)
        return dict.fromkeys(found, Code("as asked", plus, minus, blank_is_minus=blank))
    _refuse_non_answers(holders)
    why = "an entry or empty" if blank else "an entry or none"
    return dict.fromkeys(found, Code(why, (), unaltered, blank_is_minus=blank, any_entry=True))


def _is_mostly(column: Column, unaltered: Sequence[Value], blank: bool) -> bool:
    others = [value for value in column.tally if value not in unaltered]
    n_unaltered = sum(column.tally.get(value, 0) for value in unaltered)
    share = n_unaltered / len(column.cells) + blank * blank_share(column)
    return share > 0.5 and all(isinstance(value, str) and _is_entry(value) for value in others)


def _refuse_non_answers(holders: Mapping[Value, Column]) -> None:
    for value, column in holders.items():
        if is_non_answer(text_of(value)):
            text = column.spelling(value)
            raise InputError(
                f"column {column.name} holds {text!r} among entries that mean present. If it "
                f"marks a missing value, give {remedy('missing', text)}."
            )


def _own_labels_or_no(columns: Sequence[Column], positive: set[Value]) -> dict[Column, Code]:
    """Survey programs may write 0 or "not selected" where others leave the cell empty."""
    found: dict[Column, Code] = {}
    for column in columns:
        if column.n_distinct == 2 and not positive & column.tally.keys():
            label, no = sorted(column.tally, key=denies)
            own = isinstance(label, str) and not sense(label) and not is_non_answer(label)
            if own and denies(no):
                found[column] = Code(f"its own label or {column.spelling(no)}", (label,), (no,))
    labels, noes = ({getattr(c, side) for c in found.values()} for side in ("plus", "minus"))
    return found if len(labels) > 2 and len(noes) == 1 else {}


def _may_be_entries(column: Column) -> bool:
    return not column.mostly_numbers and all(sense(word) >= 0 for word in column.tally)


def _own_labels(columns: Sequence[Column], numbers: bool) -> list[Column]:
    """Those that hold their heading, or that each hold another label than their neighbours."""
    found = []
    for lone, group in groupby(columns, lambda column: column.n_distinct == 1):
        run = list(group) if lone else []
        gapped = [c for c in run if blank_share(c) and (numbers or c.words)]
        labels = {value for column in gapped for value in column.tally if not sense(value)}
        if (
            len(labels) > (1 if all(column.words for column in gapped) else 2)
            and blank_share(*gapped) > 0.05
            and len({column.blanks(True).tobytes() for column in gapped}) > 1
        ):
            found += gapped
        found += [column for column in run if column not in found and _is_in_heading(column)]
    return found if found and blank_share(*found) else []


def _refuse_strays_among_own_labels(columns: Sequence[Column]) -> None:
    for column in columns:
        label, *strays = column.tally
        own = isinstance(label, str) and label == value_of(column.heading) and not sense(label)
        if (
            own
            and strays
            and blank_share(column) > 0.1
            and column.tally[label] > 0.8 * column.n_present
        ):
            stray = column.spelling(strays[0])
            raise InputError(
                f"column {column.name} holds its own name or nothing, but also {stray!r}. Correct "
                f"that or, if it marks a missing value, give {remedy('missing', stray)}."
            )


def _is_in_heading(column: Column) -> bool:
    (label,), heading = column.tally, value_of(column.heading)
    if label == heading or not (isinstance(label, str) and isinstance(heading, str)):
        return label == heading and isinstance(label, str)
    apart = re.search(rf"(?<![^\W_]){re.escape(label)}(?![^\W_])", heading)
    return len(label) > 2 and not sense(label) and bool(apart) and blank_share(column) > 0


def _unknown_entries(columns: Sequence[Column], warnings: list[str]) -> dict[Column, Code]:
    """Mostly empty columns of words, none of which means "no", if they make up the table."""
    found = [c for c in columns if _may_be_entries(c) and blank_share(c) > 0.1]
    if len(found) < 3 or 3 * len(found) < 2 * len(columns) or blank_share(*found) < 0.5:
        return {}
    words = list({word: c.spelling(word) for c in found for word in c.words[:9]}.values())
    if len(words) == 2:
        raise InputError(
            f"most cells are empty, and the others hold {words[0]} or {words[1]}. If both mean "
            f"present, and an empty cell absent, give {remedy('positive', ','.join(words))}. If "
            f"empty cells are missing values, name the one that is +1, as in "
            f"{remedy('positive', words[1])}."
        )
    if len(words) < 2:
        return {}
    _refuse_non_answers({word: column for column in found for word in column.words})
    warnings.append(
        f"Most cells are empty, so any entry ({listing(words, 4)}) was taken as present and an "
        "empty cell as absent. If empty cells are missing values instead, name the entries that "
        f"are +1, as in {remedy('positive', words[0])}."
    )
    return dict.fromkeys(found, Code("an entry or empty", blank_is_minus=True, any_entry=True))


def _ask_about_ticks(columns: Sequence[Column], warnings: list[str]) -> None:
    """One mark and empty cells could also be a constant with missing values."""
    lone = [column for column in columns if column.n_distinct == 1 and blank_share(column)]
    marks = Counter(v for c in lone for v in c.tally if v not in (0, -1) and sense(v) >= 0)
    for mark, _ in marks.most_common(1):
        ticked = [column for column in lone if mark in column.tally]
        if not _stand_apart(ticked, columns):
            return
        text = ticked[0].spelling(mark)
        doubt = (
            f"{listing((column.name for column in ticked), 3)}, the only value is {text!r}, and "
            "the other cells are empty. If an empty cell means the opposite, give "
            f"{remedy('positive', text)}."
        )
        if len(ticked) > sum(column.n_distinct == 2 for column in columns) * 2 and (
            len(ticked) > 1 or all(column.n_distinct == 1 for column in columns)
        ):
            raise InputError(f"in {doubt}")
        if len(ticked) > 1 or len(text) == 1 or sense(mark):
            warnings.append(f"In {doubt}")
