"""Lists of the items present in each sample, such as the mutated genes of each patient."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.model import Integers
from dcinverse.base.text import counted
from dcinverse.reading.formats.layout import is_comment
from dcinverse.reading.formats.orientation import check_width
from dcinverse.reading.formats.splitting import Blanks, Row, usual_width
from dcinverse.reading.headings import is_label_heading
from dcinverse.reading.options import ReadOptions, remedy, split_words
from dcinverse.reading.sense import opposites
from dcinverse.reading.table import ABSENT, PRESENT, Column, Table, check_size
from dcinverse.reading.values import SEPARATORS, in_one_spelling, value_of


def looks_like_items(rows: Sequence[Row]) -> bool:
    """Lines of many lengths, made of many words, none of them twice on a line."""
    rows = [row for row in rows if not is_comment(row[1])]
    lists = [_items(cells[:1000]) for _, cells in rows]
    lengths = Counter(map(len, lists))
    if len(lists) < 5 or max(lengths.values()) > 0.7 * len(lists):
        return False
    if any("\n" in item for items in lists for item in items):  # Choices, one on each line.
        return False
    if sum(len(set(items)) < len(items) for items in lists) > 0.1 * len(lists):
        return False
    values = [value_of(item) for items in lists for item in items[1:]]
    words = [value for value in values if isinstance(value, str) and not opposites(value)]
    if len(words) <= 0.9 * len(values) or len(set(words)) < 3:
        return False
    width = usual_width(rows)
    even = sum(len(cells) == width for _, cells in rows) > 0.8 * len(rows) or max(lengths) <= 2
    # A table has gaps within its rows, where lists are at most padded at their ends.
    n_gapped = sum(not all(map(str.strip, cells[: len(_items(cells))])) for _, cells in rows)
    if n_gapped > (0 if even else len(rows) / 20):
        return False
    known = set(words)
    choices = (known & set(map(str.strip, w.split(s))) for w in known for s in SEPARATORS if s in w)
    return not (even and any(choices))


def table_of_items(rows: Iterable[Row], blanks: Blanks, options: ReadOptions) -> Table:
    everything = list(rows)
    numbered = [(n, _items(cells)) for n, cells in everything if not cells[0].startswith("#")]
    body = _in_one_spelling(_without_titles(numbered, options.header))
    if not body:
        raise InputError("no line lists any item.")
    notes = ["each line lists the items present"]
    if n_skipped := len(numbered) - len(body):
        notes.append(f"skipped {counted(n_skipped, 'line')} of title or header")
    samples, has_ids = _samples([items for _, items in body])
    names = sorted({item for sample in samples for item in sample})
    if not names:
        raise InputError("no line lists any item.")
    index = {name: j for j, name in enumerate(names)}
    holders = np.repeat(np.arange(len(samples)), list(map(len, samples)))
    items = np.array([index[item] for sample in samples for item in sample])
    table = table_of_presences(holders, items, len(samples), names, options)
    if has_ids:
        return replace(table, notes=(*notes, "the first field is the sample's id", *table.notes))
    top = max((_end_of_title(row) for row in everything if row[0] < body[0][0]), default=0)
    return replace(
        table,
        lines=np.array([number for number, _ in body]),
        notes=(*notes, *table.notes),
        blank_lines=[line for line, _ in blanks if line > top],
    )


def table_of_presences(
    holders: Integers, items: Integers, n_samples: int, names: Sequence[str], options: ReadOptions
) -> Table:
    """Sample `holders[k]` has item `items[k]`, and no pair is given twice."""
    times = np.bincount(items, minlength=len(names))
    if least := least_count(times, n_samples, options):
        raise InputError(
            f"{counted(n_samples, 'sample')} list {len(times):,} different items, "
            f"{(times == 1).sum():,} of them only once, which says nothing of their couplings. "
            f"{remedy('min_count', least)} keeps the {(times >= least).sum():,} that occur at "
            f"least {least} times."
        )
    wanted, least = set(split_words(options.columns + options.drop, names)), options.min_count or 0
    kept = (times >= least) | np.array([name in wanted for name in names])
    if not (n_kept := int(kept.sum())):
        raise InputError(f"no item occurs {least} times; the most is {times.max()}.")
    check_width(n_kept, options)
    check_size(n_samples * n_kept)
    present = np.zeros((n_kept, n_samples), np.uint8)
    present[(np.cumsum(kept) - 1)[items[kept[items]]], holders[kept[items]]] = 1
    columns = [
        Column(j + 1, name, present[j], (ABSENT, PRESENT), listed=True)
        for j, name in enumerate(compress(names, kept))
    ]
    note = f"set aside {counted(len(names) - n_kept, 'item')} seen fewer than {least} times"
    return Table(columns, notes=(note,) * (n_kept < len(names)))


def least_count(times: Integers, n_samples: int, options: ReadOptions) -> int | None:
    """How often an item should have to occur, if most occur once and the user has not chosen."""
    if options.min_count is not None or options.columns:
        return None
    if len(times) <= max(n_samples, 20) or 2 * (times == 1).sum() <= len(times):
        return None
    return next((least for least in (10, 5, 2) if (times >= least).sum() > 1), 1)


def _items(cells: Sequence[str]) -> list[str]:
    return [item for item in map(str.strip, cells) if item]


def _samples(lists: list[list[str]]) -> tuple[list[set[str]], bool]:
    """The items of each sample, and whether the lines start with an id."""
    firsts = Counter(items[0] for items in lists)
    only_first = not any(item in firsts for items in lists for item in items[1:])
    in_pairs = all(len(items) == 2 for items in lists)
    if only_first and (len(firsts) > 0.9 * len(lists) or in_pairs):
        by_id: dict[str, set[str]] = {}
        for first, *rest in lists:
            by_id.setdefault(first, set()).update(rest)
        return list(by_id.values()), True
    if len(firsts) == len(lists) > 20:  # Numbered samples, whose numbers are items as well.
        return [set(items[1:]) for items in lists], True
    return [set(items) for items in lists], False


def _end_of_title(row: Row) -> int:
    """A title owns the blank line below it. A header or a comment does not."""
    first, *rest = _items(row[1])
    return row[0] + (" " in first and not rest and first[0] != "#" and first[-1] != "?")


def _without_titles(rows: list[Row], header: bool | None) -> list[Row]:
    """A title is a lone field that is no item: set off, or unlike the ids or items around it."""
    ids = [items[0] for _, items in rows[2:] if len(items) > 1]
    numbered = all(any(map(str.isdigit, name)) for name in ids) and len(set(ids)) > 0.9 * len(ids)
    if len(ids) > 2 and numbered:
        rows = [row for row in rows if len(row[1]) > 1 or any(map(str.isdigit, row[1][0]))]
    times = Counter(item.casefold() for _, items in rows for item in items)
    n_single = sum(number == 1 for number in times.values())
    for _ in range(3):
        if len(rows) < 3 or any(times[item.casefold()] > 1 for item in rows[0][1]):
            break
        (line, items), later = rows[0], rows[1][0]
        set_off = len(items) == 1 and " " in items[0] and later > line + 1
        strange = header is None and len(rows) > 50 and n_single <= len(items) + 2
        if not (set_off or (strange and (len(items) > 1 or _is_caption(items[0], n_single)))):
            break
        rows = rows[1:]
    if header is None and rows:
        first = rows[0][1][0]
        header = is_label_heading(first) and times[first.casefold()] == 1
    return rows[bool(header) :]


def _is_caption(text: str, n_single: int) -> bool:
    return " " in text or n_single == 1


def _in_one_spelling(rows: list[Row]) -> list[Row]:
    usual = in_one_spelling(Counter(item for _, items in rows for item in items))
    return [(number, [usual[item] for item in items]) for number, items in rows]
