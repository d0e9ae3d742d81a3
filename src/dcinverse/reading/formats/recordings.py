"""Sorted spikes, from Kilosort and Phy or from NWB, as a table of times and units."""

import csv
import re
from pathlib import Path
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.text import counted
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.table import Column, Table, check_size

_RATE = re.compile(
    r"^\s*sample_rate\s*=\s*(\d[\d_]*\.?\d*(?:[eE]\+?\d+)?)\s*(?:#.*)?$", re.MULTILINE
)


def sorter_folder(source: Any) -> Path | None:
    """The folder of Kilosort or Phy, if `source` is one, or is the file of times in one."""
    try:
        path = Path(source).expanduser()
        if path.name == "spike_times.npy" and _file_of_units(path.parent):
            return path.parent
        return path if (path / "spike_times.npy").is_file() else None
    except (TypeError, OSError, ValueError, RuntimeError):
        return None


def read_sorter_folder(folder: Path, options: ReadOptions) -> Table:
    _require_bin(options)
    if not (path := _file_of_units(folder)):
        raise InputError("spike_clusters.npy, which gives the unit of each spike, is not there.")
    samples, units = (np.load(p, mmap_mode="r").ravel() for p in (folder / "spike_times.npy", path))
    if len(samples) != len(units):
        raise InputError(
            f"there are {len(samples):,} times, but {path.name} has {len(units):,} units."
        )
    check_size(len(samples))
    rate, noise = _sample_rate(folder), _noise(folder)
    kept = ~np.isin(units, noise)
    notes = [f"sampled at {rate:g} Hz"]
    if n_noise := len(np.unique(units[~kept])):
        notes.append(f"left out {counted(n_noise, 'cluster')} marked as noise")
    return _table(samples[kept] / rate, np.asarray(units[kept]), notes)


def is_nwb(root: Any) -> bool:
    return "units/spike_times" in root and "units/spike_times_index" in root


def read_nwb(root: Any, options: ReadOptions) -> Table:
    """The times of all units are in one array, and the index says where each unit's end."""
    _require_bin(options)
    check_size(root["units/spike_times"].size)
    times, ends = root["units/spike_times"][()], root["units/spike_times_index"][()]
    lengths = np.diff(ends.astype(np.int64), prepend=0)
    ids = root["units/id"][()] if "units/id" in root else np.arange(len(ends))
    if (lengths < 0).any() or lengths.sum() != len(times) or len(np.unique(ids)) != len(ends):
        raise InputError("the index and the ids of its units do not match their spike times.")
    n_silent = int((lengths == 0).sum())
    notes = [f"left out {counted(n_silent, 'unit')} with no spike"] * bool(n_silent)
    return _table(times, np.repeat(ids, lengths), notes)


def _table(times: np.ndarray, units: np.ndarray, notes: list[str]) -> Table:
    if not len(times):
        raise InputError("it holds no spikes.")
    return Table([Column(1, "time (s)", times), Column(2, "unit", units)], notes=tuple(notes))


def _require_bin(options: ReadOptions) -> None:
    if options.bin is None:
        raise InputError(
            "it holds spike times. Give the width of a time bin in seconds, as in "
            f"{remedy('bin', 0.02)}."
        )


def _file_of_units(folder: Path) -> Path | None:
    paths = (folder / "spike_clusters.npy", folder / "spike_templates.npy")
    return next((path for path in paths if path.is_file()), None)


def _sample_rate(folder: Path) -> float:
    """params.py is a program, so it is searched and never run."""
    path = folder / "params.py"
    rates = _RATE.findall(path.read_text("utf-8-sig", "replace")) if path.is_file() else []
    if not rates or not float(rates[-1]):
        raise InputError(
            "the times are in samples, and their rate is not given. Put a line such as "
            "sample_rate = 30000 in params.py, beside them."
        )
    return float(rates[-1])


def _noise(folder: Path) -> list[int]:
    """The clusters that were rejected in Phy."""
    for name in ("cluster_group.tsv", "cluster_groups.csv"):
        if (folder / name).is_file():
            lines = (folder / name).read_text("utf-8-sig").splitlines()
            rows = csv.reader(lines, delimiter="\t")
            return [int(row[0]) for row in rows if row[1:2] == ["noise"]]
    return []
