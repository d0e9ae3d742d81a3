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

_NUMBERED = r"s?( ?(id|no|number|index))?"
_TIME = re.compile(
    r"(spike ?)?(times?|t|ts|time ?stamps?|seconds?)( in)? ?([muμ]?s\w*|(milli|micro)\w+)?"
)
_UNIT = re.compile(rf"(spike )?(unit|neuron|cell|cluster){_NUMBERED}")
_CHANNEL = re.compile(rf"(spike )?(channel|electrode){_NUMBERED}")
_TRIAL = re.compile(rf"(trial|sweep|repeat|repetition|epoch|session){_NUMBERED}")
_SECONDS = {r"ms(ecs?)?|millis\w*": 1e-3, r"[uμ]s(ecs?)?|micros\w*": 1e-6}
# Units that fire less often than this, in Hz, suggest that the times are not in seconds.
_SLOWEST = 0.02
# A time on the edge of a bin belongs to the later one, however the division rounds.
_SLACK = 1e-9


def spike_columns(table: Table) -> tuple[Column, Column] | None:
    """The columns of times and of units, by heading or, if there are just two, by value."""
    times, units = _headed(table, _TIME), _headed(table, _UNIT) or _headed(table, _CHANNEL)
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
        warnings=(*table.warnings, *_silence(fired, options.bin)),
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
    heading = plain_heading(clock.heading)
    scales = [s for unit, s in _SECONDS.items() if re.search(rf"(\b|times?)({unit})$", heading)]
    if not scales and width < 1 and not (times % 1).any():
        raise InputError(
            f"the times in column {clock.name} are whole numbers, so they are hardly seconds. "
            f"Give the bin in their unit, such as samples, as in {remedy('bin', 600)}."
        )
    return times * scales[0] if scales else times


def _headed(table: Table, pattern: re.Pattern[str]) -> Column | None:
    return next((c for c in table.columns if pattern.fullmatch(plain_heading(c.heading))), None)


def _overlap(times: Floats, trials: np.ndarray, n_trials: int) -> bool:
    """Whether the clock starts again with each trial."""
    starts, ends = np.full(n_trials, np.inf), np.full(n_trials, -np.inf)
    np.minimum.at(starts, trials, times)
    np.maximum.at(ends, trials, times)
    order = np.argsort(starts)
    return bool((starts[order][1:] < ends[order][:-1]).any())


def _silence(fired: np.ndarray, width: float) -> list[str]:
    if width < 1 and (rate := np.count_nonzero(fired) / fired.size / width) < _SLOWEST:
        return [
            f"A unit fires once in {1 / rate:,.0f} s on average. If the times are not seconds, "
            "head their column time_ms, or give the bin in their unit."
        ]
    active = np.flatnonzero(fired.any(axis=0))
    gaps = np.diff(active, prepend=-1) - 1
    if (longest := int(gaps.max())) < max(0.1, 20 / len(active)) * fired.shape[1]:
        return []
    return [
        f"No unit fires for {longest * width:g} s, {longest / fired.shape[1]:.0%} of the time. If "
        "nothing was recorded then, that silence makes all units seem coupled: close the gap."
    ]
