"""Code new rows as the training data were, from the record of that reading.

Reading them afresh would not do: they have their own median, and may lack a value or an item.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError, listing
from dcinverse.base.model import Floats, Moments, Samples, Spins
from dcinverse.base.text import counted
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.formats.sources import is_file
from dcinverse.reading.meaning.choices import with_choices
from dcinverse.reading.meaning.codes import Code
from dcinverse.reading.meaning.counts import row_weights
from dcinverse.reading.meaning.design import design_like
from dcinverse.reading.meaning.empty_rows import with_empty_rows
from dcinverse.reading.meaning.long_tables import is_maf
from dcinverse.reading.meaning.shapes import unfolded
from dcinverse.reading.meaning.spins import coded_spins, tallies
from dcinverse.reading.options import PER_ROW, ReadOptions, remedy
from dcinverse.reading.reader import decoded, naming_errors, read
from dcinverse.reading.record import levels_in
from dcinverse.reading.table import ABSENT, PRESENT, Column, Table
from dcinverse.reading.values import folded, text_of

Entry = Mapping[str, Any]

_SPINS = Code("spins", (1.0,), (-1.0,))


def read_like(source: Any, record: Mapping[str, Any], partial: bool = False) -> Dataset:
    """The variables of `record`, in its order and by its codes, from other rows.

    Columns are matched by name or, where either side has none, by place. With `partial`, a variable
    that has no column is missing throughout. Rows of ±1, as `sample` gives, are always understood.
    """
    entries = [record["columns"][place] for place in record["variables"]]
    with naming_errors(source):
        table, options = _table(source, record, entries)
        table = _renamed(table, record.get("renamed", {}))
        columns = _with_choices([c.without(options.missing_values) for c in table.columns], entries)
        found = _matched(columns, record, entries)
        codes = _completed(found, entries, table, partial)
        spins = coded_spins(*zip(*codes, strict=True))
        used = {column.number for column, _ in codes}
        others = [column for column in table.columns if column.number not in used]
        notes, warnings = list(table.notes), list(table.warnings)
        warnings += _misspellings([column for column, _ in codes], others, record)
        spins = with_empty_rows(spins, table, dict(codes), others, options, notes, warnings)
        about = {role: _about(table, record, role) for role in (*PER_ROW, "counts")}
        levels = {e["name"]: e["levels"] for e in record["columns"] if e["role"] == "covariates"}
        fields = design_like(about, levels, table, options)
        counts = next(iter(about["counts"]), None)
        if counts and (counts.numbers() % 1).any():  # Probabilities are scaled as they were before.
            options = replace(options, n_samples=record["options"].get("n_samples"))
        samples = Samples(spins, row_weights(None, counts, table, len(spins), options))
    summary = "; ".join([f"Read {counted(samples.n_samples, 'sample')} as the fitted data", *notes])
    names = tuple(entry["name"] for entry in entries)
    if "scale" in record:
        fields |= {"scale": record["scale"], "levels": levels_in(record)}
    return Dataset(samples, names, f"{summary}.", tuple(warnings), ordered=table.ordered, **fields)


def _table(source: Any, record: Entry, entries: Sequence[Entry]) -> tuple[Table, ReadOptions]:
    given = {name: value for name, value in record["options"].items() if name != "n_samples"}
    given.setdefault("transpose", False)
    options = ReadOptions(**given, min_count=0, scale=record.get("scale"))
    if isinstance(source, Dataset):
        raise InputError("give the new data themselves, so that they can be coded as before.")
    table, _ = decoded(source, options, record["format"])
    if not isinstance(table, Table):
        what = "sequences" if table.alphabet else "moments"
        raise InputError(f"these are {what}, and rows of samples are needed.")
    names = {column.name for column in table.columns}
    wide = all(entry["name"] in names for entry in entries)
    wide |= table.matrix is not None and len(table.columns) == len(entries) > 3
    if (options.long or options.bin or is_maf(table)) and not wide:
        about = [e for e in record["columns"] if e["role"] in PER_ROW and e["name"] in names]
        carried = replace(options, covariates=[entry["name"] for entry in about], as_is=False)
        table = unfolded(table, carried, is_file(source))
    return table, options


def _renamed(table: Table, names: Mapping[str, str]) -> Table:
    """As the option `names` renamed the training data, unless these have the new names already."""
    found = {column.name for column in table.columns}
    if len(found & names.keys()) < max(len(found & set(names.values())), 1):
        return table
    columns = [replace(c, heading=names.get(c.name, c.heading)) for c in table.columns]
    return replace(table, columns=columns)


def _with_choices(columns: Sequence[Column], entries: Sequence[Entry]) -> list[Column]:
    marks = {origin[0]: origin[1] for entry in entries if (origin := entry.get("origin"))}
    return with_choices(columns, {c: marks[c.name] for c in columns if c.name in marks})


def _matched(
    columns: Sequence[Column], record: Entry, entries: Sequence[Entry]
) -> list[Column | None]:
    places: dict[Any, list[Column]] = {}
    for column in columns:
        key = (column.origin[0], folded(column.origin[2])) if column.origin else column.name
        places.setdefault(key, []).append(column)
    headed = any(column.heading for column in columns)
    by_name = all(entry["name"] in places for entry in entries) and headed
    if not by_name and not (headed and any(entry["heading"] for entry in entries)):
        if len(columns) == record["width"] and not any("origin" in entry for entry in entries):
            return [columns[entry["number"] - 1] for entry in entries]
        if len(columns) == len(entries):
            return list(columns)
        raise InputError(
            f"there are {len(columns)} columns, but the training data had {record['width']}."
        )
    alike = {folded(key): group for key, group in places.items() if isinstance(key, str)}
    found: list[Column | None] = []
    seen = Counter[Any]()
    for entry in entries:
        origin = entry.get("origin")
        keys = [
            (origin[0], folded(origin[2])) if origin else None,
            entry["heading"],
            entry["name"],
        ]
        group = next((places[key] for key in keys if key in places), None)
        group = group or alike.get(folded(entry["name"]), [])
        found.append(next(iter(group[seen[entry["name"]] :]), None))
        seen[entry["name"]] += 1
    return found


def _completed(
    found: Sequence[Column | None], entries: Sequence[Entry], table: Table, partial: bool
) -> list[tuple[Column, Code]]:
    """Each variable's column and code. An item that is never listed is absent, not missing."""
    headings = {column.name for column in table.columns}
    pairs, lost = [], []
    for column, entry in zip(found, entries, strict=True):
        code = Code.from_json(entry)
        if column is None:
            origin = entry.get("origin")
            unlisted = origin[0] in headings if origin else table.columns[0].listed
            cells = np.full(table.n_rows, 0 if unlisted else 2, np.uint8)
            column = Column(0, entry["name"], cells, (ABSENT, PRESENT, "NA"), listed=True)
            lost += [] if unlisted else [entry["name"]]
        if column.listed and ABSENT not in code.plus:
            code = Code("listed", (PRESENT,), (ABSENT,))
        elif column.labels and code.threshold is None and not code.unknown(column.as_labels()):
            column = column.as_labels()
        elif "origin" in entry and column.tally.keys() <= {0, 1}:
            code = Code("listed", (1.0,), (0.0,))
        pairs.append((column, code))
    if lost and (not partial or len(lost) == len(entries)):
        raise InputError(f"these columns of the training data are absent: {listing(lost)}.")
    values = {value for column, _ in pairs for value in column.tally}
    strange = next(((c, unknown) for c, code in pairs if (unknown := code.unknown(c))), None)
    cut = -1 in values and any(code.threshold is not None for _, code in pairs)
    if values <= {-1, 1} and (strange or cut) and not pairs[0][1].levels:
        return [(column, _SPINS) for column, _ in pairs]
    if strange:
        listed = f", or list all the levels, as in {remedy('levels', '1,2,3,4,5')}"
        raise InputError(
            f"column {strange[0].name} holds {listing(map(text_of, strange[1]))}, which the "
            f"training data did not. Code both in the same way{listed * bool(pairs[0][1].levels)}."
        )
    return pairs


def _misspellings(found: Sequence[Column], others: Sequence[Column], record: Entry) -> list[str]:
    """A warning, where variables have no column while columns have no meaning."""
    known = {
        entry[key] for entry in record["columns"] for key in ("name", "heading") if key in entry
    }
    strange = [column.name for column in others if column.name not in known]
    lost = [column.name for column in found if column.number == 0 and not column.tally]
    if not (strange and lost):
        return []
    return [
        f"These rows have {listing(strange)}, which the fit does not know, and lack "
        f"{listing(lost)}, which count as missing. Check the spelling."
    ]


def _about(table: Table, record: Entry, role: str) -> list[Column]:
    """The columns that had this role, if all are there."""
    entries = [entry for entry in record["columns"] if entry["role"] == role]
    named = any(column.heading for column in table.columns) or len(table.columns) == record["width"]
    columns = {column.name: column for column in table.columns if named}
    found = [columns[entry["name"]] for entry in entries if entry["name"] in columns]
    return found if len(found) == len(entries) else []


@dataclass(frozen=True, eq=False)
class Codebook:
    """The record of an estimator's training data, with each variable's mean."""

    record: Mapping[str, Any]
    means: Floats

    @classmethod
    def of(cls, data: Any, options: ReadOptions) -> "Codebook":
        dataset = read(_rows(data), options)
        assert dataset.record is not None
        ups, downs = tallies(dataset.spins, None)
        return cls(dataset.record, (ups - downs) / np.maximum(ups + downs, 1))

    @property
    def n_columns(self) -> int:
        return self.record["width"]

    def encode(self, data: Any) -> Spins:
        """Spins, with 0 for a missing value."""
        return read_like(_rows(data), self.record).spins

    def decode(self, spins: Spins) -> np.ndarray:
        """In the data's own two numbers, such as 0 and 1, if it had them; otherwise unchanged."""
        entries = [self.record["columns"][place] for place in self.record["variables"]]
        codings = {(*entry["plus"], *entry["minus"]) for entry in entries}
        values = codings.pop()
        if codings or len(values) != 2 or any(isinstance(value, str) for value in values):
            return spins
        return np.where(spins > 0, *values)


def _rows(data: Any) -> Any:
    if is_file(data) or (isinstance(data, Moments | dict) and not hasattr(data, "tocsr")):
        raise InputError(
            "IsingEstimator takes an array or a DataFrame with a row for each sample. "
            "For a file or moments, use dcinverse.fit."
        )
    return data
