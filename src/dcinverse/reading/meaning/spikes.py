"""Spike times, as whether each unit fired in each bin of time."""

import re

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.model import Floats
from dcinverse.base.text import counted
from dcinverse.reading.formats.orientation import check_width
from dcinverse.reading.headings import plain_heading
from dcinverse.reading.meaning.keys import keys_of, sorted_keys
from dcinverse.reading.meaning.long_tables import long_columns
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.table import ABSENT, PRESENT, Column, Table, check_size

_TIME = re.compile(
    r"(spike ?)?(times?|t|ts|time ?stamps?|seconds?)( in)? ?(?P<unit>[mu]?s\w*|milli\w+)?"
)
_UNIT = re.compile(
    r"(spike )?(unit|neuron|cell|cluster|channel|electrode)s?( ?(id|no|number|index))?"
)
_TRIAL = re.compile(r"(trial|sweep|repeat|repetition|epoch|session)s?( ?(id|no|number|index))?")
_SECONDS = {"ms": 1e-3, "mi": 1e-3, "us": 1e-6}
# A time on the edge of a bin belongs to the later one, however the division rounds.
_SLACK = 1e-9


def spike_columns(table: Table) -> tuple[Column, Column] | None:
    """The columns of times and of units, by heading or, if there are just two, by value."""
    times, units = (_headed(table, pattern) for pattern in (_TIME, _UNIT))
    if times and units and times.mostly_numbers:
        return times, units
    filled = [column for column in table.columns[:4] if column.n_present]
    if len(filled) == 2 and len(table.columns) < 4:
        units, times = sorted(filled, key=lambda column: column.n_distinct)
        whole = bool(units.words) or not (units.numbers() % 1).any()
        if whole and not times.words and times.n_distinct > max(2 * units.n_distinct, 10):
            return times, units
    return None


def binned(table: Table, options: ReadOptions, numbered: bool) -> Table:
    assert options.bin is not None
    clock, unit = _chosen_columns(table, options, numbered)
    units, names = sorted_keys(keys_of(unit, table, "its unit"), unit)
    times = _seconds(clock, table, options.bin)
    bins = np.floor(times / options.bin + _SLACK)
    first, last = float(bins.min()), float(bins.max())
    # A clock that was started long before the recording would add silence that never was.
    start = first if first < 0 or first > last - first else 0.0
    bins, n_bins = bins - start, last - start + 1
    notes = [
        f"{counted(len(times), 'spike')} in bins of {options.bin:g} s",
        f"the first bin starts at {start * options.bin:g} s",
    ]
    roles = {clock: "spike times", unit: "units"}
    if (trial := _headed(table, _TRIAL)) and trial not in roles:
        trials, labels = sorted_keys(keys_of(trial, table, "its trial"), trial)
        if _overlap(times, trials, len(labels)):
            bins, n_bins = bins + trials * n_bins, n_bins * len(labels)
            notes.append(f"{counted(len(labels), 'trial')} one after another")
            roles[trial] = "trials"
    if n_bins < 2:
        raise InputError(f"all the spikes fall in one bin of {options.bin:g}. Is it in seconds?")
    check_width(len(names), options)
    try:
        check_size(int(min(n_bins, 1e18)) * len(names))
    except InputError as error:
        raise InputError(f"with bins of {options.bin:g} s, {error}") from None
    fired = np.zeros((len(names), int(n_bins)), np.uint8)
    fired[units, bins.astype(np.int64)] = 1
    return Table(
        [
            Column(j + 1, name, fired[j], (ABSENT, PRESENT), listed=True)
            for j, name in enumerate(names)
        ],
        notes=(*notes, *table.notes),
        warnings=(*table.warnings, *_long_silence(fired, options.bin)),
        consumed={column.name: roles.get(column, "") for column in table.columns},
        ordered=True,
    )


def _chosen_columns(table: Table, options: ReadOptions, numbered: bool) -> tuple[Column, Column]:
    if options.long:
        named = [column for part in long_columns(table, options, numbered) for column in part]
        if len(named) == 2:  # Whichever way round they were named.
            unit, clock = sorted(named, key=lambda c: 0 if c.words else c.n_distinct)
            return clock, unit
    elif found := spike_columns(table):
        return found
    raise InputError(
        "bin is for a table with a row for each spike. If this is one, name its columns of times "
        f"and of units, as in {remedy('long', 'time,unit')}."
    )


def _seconds(clock: Column, table: Table, width: float) -> Floats:
    times = clock.numbers()
    if (bad := ~np.isfinite(times)).any():
        raise InputError(f"{table.place(clock, int(bad.argmax()))} must be the time of a spike.")
    match = _TIME.fullmatch(plain_heading(clock.heading))
    unit = (match["unit"] or "") if match else ""
    if unit[:2] not in _SECONDS and width < 1 and not (times % 1).any():
        raise InputError(
            f"the times in column {clock.name} are whole numbers, so they are hardly seconds. "
            f"Give the bin in their unit, such as samples, as in {remedy('bin', 600)}."
        )
    return times * _SECONDS.get(unit[:2], 1.0)


def _headed(table: Table, pattern: re.Pattern[str]) -> Column | None:
    return next((c for c in table.columns if pattern.fullmatch(plain_heading(c.heading))), None)


def _overlap(times: Floats, trials: np.ndarray, n_trials: int) -> bool:
    """Whether the clock starts again with each trial."""
    starts, ends = np.full(n_trials, np.inf), np.full(n_trials, -np.inf)
    np.minimum.at(starts, trials, times)
    np.maximum.at(ends, trials, times)
    order = np.argsort(starts)
    return bool((starts[order][1:] < ends[order][:-1]).any())


def _long_silence(fired: np.ndarray, width: float) -> list[str]:
    active = np.flatnonzero(fired.any(axis=0))
    gaps = np.diff(active, prepend=-1) - 1
    if (longest := int(gaps.max())) < max(0.1, 20 / len(active)) * fired.shape[1]:
        return []
    return [
        f"No unit fires for {longest * width:g} s, {longest / fired.shape[1]:.0%} of the time. If "
        "nothing was recorded then, that silence makes all units seem coupled: close the gap."
    ]
