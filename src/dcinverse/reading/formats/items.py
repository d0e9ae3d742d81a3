"""Lists of the items present in each sample, such as the mutated genes of each patient."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.text import counted
from dcinverse.reading.formats.layout import is_comment
from dcinverse.reading.formats.orientation import check_width
from dcinverse.reading.formats.splitting import Row
from dcinverse.reading.headings import is_label_heading
from dcinverse.reading.options import ReadOptions, remedy, split_words
from dcinverse.reading.table import Column, Table, check_size
from dcinverse.reading.values import OPPOSITES, value_of


def looks_like_items(rows: Sequence[Row]) -> bool:
    """Lines of many lengths, made of many words, none of them twice on a line."""
    lists = [_items(cells[:1000]) for _, cells in rows if not is_comment(cells)]
    lengths = Counter(map(len, lists))
    if len(lists) < 5 or max(lengths.values()) > 0.7 * len(lists):
        return False
    if sum(len(set(items)) < len(items) for items in lists) > 0.1 * len(lists):
        return False
    values = [value_of(item) for items in lists for item in items[1:]]
    words = [value for value in values if isinstance(value, str) and value not in OPPOSITES]
    widths = {len(cells) for _, cells in rows}
    gaps = any(not all(cells[: len(_items(cells))]) for _, cells in rows)
    return len(words) > 0.9 * len(values) and len(set(words)) > 2 and (len(widths) > 1 or not gaps)


def table_of_items(rows: Iterable[Row], options: ReadOptions) -> Table:
    samples, notes = _samples(rows, options)
    times = Counter(item for sample in samples for item in sample)
    if not times:
        raise InputError("no line lists any item.")
    if options.min_count is None and not options.columns:
        _check_rarity(times, len(samples))
    wanted = set(split_words(options.columns + options.drop, times))
    least = options.min_count or 0
    names = sorted(item for item in times if times[item] >= least or item in wanted)
    if not names:
        raise InputError(f"no item occurs {least} times; the most is {max(times.values())}.")
    if n_rare := len(times) - len(names):
        notes.append(f"set aside {counted(n_rare, 'item')} seen fewer than {least} times")
    check_width(len(names), options)
    check_size(len(samples) * len(names))
    index = {name: j for j, name in enumerate(names)}
    present = np.zeros((len(names), len(samples)), np.uint8)
    for row, sample in enumerate(samples):
        present[[index[item] for item in sample if item in index], row] = 1
    columns = [Column(j + 1, name, present[j], ("absent", "present")) for name, j in index.items()]
    return Table(columns, notes=tuple(notes))


def _items(cells: Sequence[str]) -> list[str]:
    return [item for item in map(str.strip, cells) if item]


def _samples(rows: Iterable[Row], options: ReadOptions) -> tuple[list[set[str]], list[str]]:
    """The items of each sample, without the ids that may start the lines."""
    numbered = [(number, _items(cells)) for number, cells in rows if not cells[0].startswith("#")]
    lists = [items for _, items in _in_one_spelling(_without_titles(numbered, options.header))]
    notes = ["each line lists the items present"]
    if n_skipped := len(numbered) - len(lists):
        notes.append(f"skipped {counted(n_skipped, 'line')} of title or header")
    firsts = Counter(items[0] for items in lists)
    only_first = not any(item in firsts for items in lists for item in items[1:])
    in_pairs = all(len(items) == 2 for items in lists)
    if only_first and (len(firsts) > 0.9 * len(lists) or in_pairs):
        by_id: dict[str, set[str]] = {}
        for first, *rest in lists:
            by_id.setdefault(first, set()).update(rest)
        return list(by_id.values()), [*notes, "the first field is the sample's id"]
    if len(firsts) == len(lists) > 20:  # Numbered samples, whose numbers are items as well.
        return [set(items[1:]) for items in lists], [*notes, "the first field is the sample's id"]
    return [set(items) for items in lists], notes


def _without_titles(rows: list[Row], header: bool | None) -> list[Row]:
    """A title is a lone field, set off by a blank line or unlike the ids around it."""
    ids = [items[0] for _, items in rows[2:] if len(items) > 1]
    if len(ids) > 2 and all(any(map(str.isdigit, name)) for name in ids):
        rows = [row for row in rows if len(row[1]) > 1 or any(map(str.isdigit, row[1][0]))]
    if len(rows) > 2 and len(rows[0][1]) == 1 and rows[1][0] > rows[0][0] + 1:
        rows = rows[" " in rows[0][1][0] :]
    if header is None and rows:
        header = is_label_heading(rows[0][1][0])
    return rows[bool(header) :]


def _in_one_spelling(rows: list[Row]) -> list[Row]:
    """Items that differ only in letter case are one, spelt the commonest way."""
    times = Counter(item for _, items in rows for item in items)
    keys = {item: unicodedata.normalize("NFC", item).casefold() for item in times}
    # Short symbols, such as the alleles A and a, do differ by their case.
    spellings = {keys[item]: item for item in sorted(times, key=times.__getitem__)}
    usual = {item: spellings[keys[item]] if len(item) > 2 else item for item in times}
    return [(number, [usual[item] for item in items]) for number, items in rows]


def _check_rarity(times: Counter[str], n_samples: int) -> None:
    n_single = sum(number == 1 for number in times.values())
    if len(times) > max(n_samples, 20) and 2 * n_single > len(times):
        kept = {least: sum(number >= least for number in times.values()) for least in (10, 5, 2)}
        least = next((least for least in kept if kept[least] > 1), 1)
        raise InputError(
            f"{counted(n_samples, 'sample')} list {len(times):,} different items, {n_single:,} of "
            f"them only once, which says nothing of their couplings. {remedy('min_count', least)} "
            f"keeps the {kept.get(least, len(times)):,} that occur at least {least} times."
        )
