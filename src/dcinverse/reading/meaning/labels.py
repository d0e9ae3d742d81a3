"""Columns of two values, or of several among which the user has chosen."""

from collections import Counter
from collections.abc import Sequence

from dcinverse.base.errors import InputError, listing
from dcinverse.reading.meaning.codes import Code
from dcinverse.reading.meaning.diagnosis import not_binary
from dcinverse.reading.meaning.presence import blank_share
from dcinverse.reading.options import ReadOptions, remedy, split_words
from dcinverse.reading.sense import KNOWN_PAIRS, by_sense, denies, in_order, is_non_answer, is_plain
from dcinverse.reading.table import Column, Table
from dcinverse.reading.values import Value, text_of, value_of

Levels = tuple[Value, ...]

GUESSED = "a guess"
# More different words than this are labels, even if a value of the variables is among them.
_MOST_CATEGORIES = 10


def label_codes(
    columns: Sequence[Column],
    table: Table,
    options: ReadOptions,
    positive: set[Value],
    beside_others: bool,
) -> dict[Column, Code]:
    """The codes of those that are variables. The rest hold labels, or one value."""
    pairs = Counter(in_order(column.tally) for column in columns if column.n_distinct == 2)
    usual = max(pairs, key=lambda pair: (pairs[pair], is_plain(pair)), default=())
    known = [
        _code(levels, columns, positive)
        for levels in _admitted(columns, pairs, usual, positive, options, beside_others)
    ]
    if usual and isinstance(usual[0], str) and not any(usual[0] in c.plus + c.minus for c in known):
        usual = ()  # The commonest pair is itself only a label.
    codes, culprits = {}, []
    for column in columns:
        if code := next((code for code in known if not code.unknown(column)), None):
            codes[column] = code
        elif options.columns or _is_damaged(column, usual):
            culprits.append(column)
    if culprits and (usual or any(column.n_distinct > 1 for column in culprits)):
        raise InputError(not_binary(culprits, columns, usual, table))
    return codes


def positive_values(columns: Sequence[Column], options: ReadOptions) -> set[Value]:
    if not options.positive:
        return set()
    present = {value for column in columns for value in column.tally}
    whole = [word for word in options.positive if value_of(word) in present]
    positive: set[Value] = set()
    for word in split_words(options.positive, whole):
        value = value_of(word)
        if value not in present:  # Python and YAML turn true, yes and on into True.
            truth = {"true": 1, "false": 0}.get(text_of(value))
            order = sorted(KNOWN_PAIRS, key=lambda pair: not set(pair) <= present)
            meant = (pair[truth] for pair in order if truth is not None)
            value = next((other for other in meant if other in present), None)
        if value is None:
            shown = [column for column in columns if column.n_distinct <= _MOST_CATEGORIES]
            found = {value for column in shown or columns for value in column.tally}
            values = listing(map(text_of, in_order(found)))
            raise InputError(f"positive is {word!r}, but the values are {values}.")
        positive.add(value)
    return positive


def with_value_labels(columns: Sequence[Column], options: ReadOptions) -> list[Column]:
    """Numbers give way to the file's labels for them, where those say more: 1 = Yes, 2 = No."""
    asked = {value_of(word) for word in (*options.positive, *split_words(options.positive))}
    graded = any(c.n_distinct > 2 and c.labels for c in columns)

    def says_more(column: Column) -> bool:
        words = {value: value_of(label) for value, label in column.labels.items()}
        if asked & set(words.values()) or asked & column.tally.keys():
            return bool(asked & set(words.values()))
        commonest = [words.get(value) for value in column.tally][:2]
        if None in commonest or not commonest:
            return False
        if options.threshold is not None:
            return graded and column.n_distinct == 2 and is_plain(commonest)
        # 0 and 1 speak for themselves, unless 0 is "yes".
        if column.tally.keys() <= {0, 1} and (0 in words or len(words) == 1):
            pair = (words.get(0.0), words.get(1.0))
            return None not in pair and by_sense(pair) == pair[::-1]
        return column.n_distinct <= 2 or (column.n_distinct <= 4 and is_plain(commonest))

    return [c.as_labels() if c.labels and says_more(c) else c for c in columns]


def guess_warning(codes: dict[Column, Code]) -> list[str]:
    guessed = [column for column, code in codes.items() if code.why == GUESSED]
    if not (shown := next((column for column in guessed if column.n_distinct == 2), None)):
        return []
    high, low = (shown.spelling(side[0]) for side in (codes[shown].plus, codes[shown].minus))
    return [
        f"Nothing says which value is +1 in {listing((column.name for column in guessed), 3)}, so "
        f"the larger, or the later in the alphabet, was taken: {high} and not {low}. The signs of "
        f"the results depend on it. Confirm it with {remedy('positive', high)}, or name the other."
    ]


def leftover_warnings(codes: dict[Column, Code]) -> list[str]:
    """What `positive` does not name becomes -1, though it may be no answer, or one more tick."""
    asked = {c: code for c, code in codes.items() if code.why == "as asked" and c.texts}
    left = {v: c for c, code in asked.items() for v in code.minus if v in c.tally}
    if void := [c.spelling(v) for v, c in left.items() if is_non_answer(text_of(v))]:
        return [
            f"{listing(map(repr, void))} became -1, like all that positive does not name. If that "
            f"is no answer, give {remedy('missing', ','.join(void))}."
        ]
    gapped = [column for column, code in asked.items() if not code.blank_is_minus]
    if not left or any(map(denies, left)) or not gapped or blank_share(*gapped) < 0.5:
        return []
    marks = {c.spelling(v): None for c in gapped for v in c.tally}
    return [
        f"Most cells are empty, and were taken as missing. If they mean absent, and every entry "
        f"present, give {remedy('positive', ','.join(marks))}."
    ]


def _admitted(
    columns: Sequence[Column],
    pairs: Counter[Levels],
    usual: Levels,
    positive: set[Value],
    options: ReadOptions,
    beside_others: bool,
) -> list[Levels]:
    """Each set of values that may be a variable's, the largest first."""
    if positive and 2 * pairs[usual] <= len(columns):
        graded = [c for c in columns if positive & c.tally.keys() and not c.mostly_numbers]
        if any(2 < column.n_distinct <= _MOST_CATEGORIES for column in graded):
            words = {v for c in graded if c.n_distinct <= _MOST_CATEGORIES for v in c.tally}
            pairs = Counter({in_order(words): len(columns)}) + pairs
    n_unknown = sum(not is_plain(pair) for pair in pairs)
    each_its_own = not beside_others and pairs[usual] == 1 and 2 * n_unknown > len(pairs)
    admitted = []
    for pair in sorted(pairs, key=lambda pair: pair != usual):
        numeric = isinstance(pair[0], float)
        ticks = pair[0] == 0 and pair == usual and pairs[pair] > 1 and len(text_of(pair[1])) == 1
        mixed = numeric != isinstance(pair[1], float) and not ticks
        # Aye/No may stand beside Yes/No, but -1/1 beside 0/1 means a third value.
        overlaps = pair != usual and set(pair) & set(usual) and (numeric or not is_plain(pair))
        if positive & set(pair) or (
            not (mixed or overlaps)
            and (
                is_plain(pair)
                or (pair == usual and not beside_others)
                or options.columns
                or (each_its_own and not numeric)
            )
        ):
            admitted.append(pair)
    return sorted(admitted, key=len, reverse=True)


def _code(levels: Levels, columns: Sequence[Column], positive: set[Value]) -> Code:
    """By the user's word, then the words' sense, then the order that the file gives them."""
    if plus := tuple(value for value in levels if value in positive):
        return Code("as asked", plus, tuple(value for value in levels if value not in plus))
    if pair := by_sense(levels):
        return Code(
            "the larger" if isinstance(pair[0], float) else "their sense", pair[1:], pair[:1]
        )
    orders = {tuple(value for value in column.levels if value in levels) for column in columns}
    if len(orders := {order for order in orders if len(order) == 2}) == 1 and all(
        isinstance(value, str) for value in levels
    ):
        low, high = orders.pop()
        said = any(low in column.levels and not column.arbitrary for column in columns)
        return Code("the file's order" if said else GUESSED, (high,), (low,))
    return Code(GUESSED, levels[1:], levels[:1])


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
