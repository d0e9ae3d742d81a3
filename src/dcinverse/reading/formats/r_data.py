"""R's files. rdata parses them; only objects that may be data are then converted."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.formats.arrays import as_text, column_of, factor_column, gathered
from dcinverse.reading.formats.entries import Entry, read_entries
from dcinverse.reading.formats.sources import File, peek
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Column, Table
from dcinverse.reading.values import value_of

_VECTORS = ("LGL", "INT", "REAL", "STR")


def read_r(file: File, options: ReadOptions) -> Table | Dataset:
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of strings whose encoding is not marked.
        single = peek(file, 2) != b"RD"
        try:
            parsed = rdata.parser.parse_data(file.read(), extension=".rds" if single else ".rda")
        except (ValueError, NotImplementedError) as error:
            if "RObjectType" not in str(error):
                raise
            raise InputError(
                "it holds an object that cannot be parsed, such as a fitted model, or else it is "
                "damaged. In R, save the table alone: saveRDS(table, 'table.rds')."
            ) from None
        root = _Object(parsed.object, parsed.extra.encoding or "utf-8")
        return read_entries(dict(_entries("", root, options)), options)


class _Object:
    def __init__(self, node: Any, encoding: str) -> None:
        self.node = node.referenced_object or node
        self.encoding, self.kind = encoding, self.node.info.type.name

    @property
    def attributes(self) -> dict[str, "_Object"]:
        node = self.node.attributes
        return _Object(node, self.encoding).members() if node else {}

    def attribute(self, name: str) -> list[Any]:
        found = self.attributes.get(name)
        return found.values().tolist() if found and found.kind in _VECTORS else []

    def items(self) -> list["_Object"]:
        return [_Object(node, self.encoding) for node in self.node.value if self.kind == "VEC"]

    def members(self) -> dict[str, "_Object"]:
        """Those of a list, by name or else by number."""
        if self.kind == "VEC":
            names = self.attribute("names") or [""] * len(self.node.value)
            pairs = enumerate(zip(names, self.items(), strict=True), 1)
            return {as_text(name) or str(k): item for k, (name, item) in pairs}
        members: dict[str, _Object] = {}
        node = self.node
        while node.info.type.name == "LIST":
            name = _Object(node.tag, self.encoding).values() if node.tag else len(members) + 1
            members[str(name)], node = _Object(node.value[0], self.encoding), node.value[1]
        return members

    def values(self) -> Any:
        """Flat, and without regard to attributes."""
        from rdata.conversion import convert

        bare = replace(self.node, attributes=None, info=replace(self.node.info, object=False))
        return convert(bare, default_encoding=self.encoding)

    def axis_names(self, attribute: str) -> list[list[str]]:
        found = self.attributes.get(attribute)
        axes = found.items() if found and found.kind == "VEC" else []
        return [list(map(as_text, a.values())) if a.kind == "STR" else [] for a in axes]


def _entries(name: str, item: _Object, options: ReadOptions) -> Iterator[tuple[str, Entry]]:
    """Functions, environments and the like yield nothing."""
    if item.kind == "VEC" and "data.frame" in item.attribute("class"):
        n_rows = len(item.items()[0].node.value) if item.items() else 0
        yield name, Entry((n_rows, len(item.items())), partial(_frame, item, options), True)
    elif item.kind in ("VEC", "LIST"):
        for key, member in item.members().items():
            yield from _entries(f"{name}/{key}".lstrip("/"), member, options)
    elif item.kind in _VECTORS:
        shape = tuple(item.attribute("dim")) or (len(item.node.value),)
        yield name, Entry(shape, partial(_array, item, shape), False, item.axis_names("dimnames"))
    elif item.kind == "S4" and (shape := tuple(item.attribute("Dim"))):
        yield name, Entry(shape, partial(_matrix, item, shape), False, item.axis_names("Dimnames"))


def _array(item: _Object, shape: tuple[int, ...]) -> Any:
    values = item.values()
    if levels := item.attribute("levels"):
        values = np.array([None, *levels])[np.ma.filled(values, 0)]
    return values.reshape(shape, order="F")


def _frame(item: _Object, options: ReadOptions) -> Table:
    named = enumerate(zip(item.attribute("names"), item.items(), strict=True), 1)
    table = gathered([_column(j, as_text(name), column) for j, (name, column) in named], options)
    rows = item.attribute("row.names") if table.n_rows == len(table.columns) else []
    return replace(table, row_names=[name for name in rows if isinstance(name, str)])


def _column(number: int, heading: str, item: _Object) -> Column:
    classes = item.attribute("class")
    if item.kind == "VEC" and not classes:
        parts: list[Any] = [p.values() if p.kind in _VECTORS else [] for p in item.items()]
        return column_of(number, heading, list(map(as_text, parts)))
    if item.kind not in _VECTORS or item.attribute("dim")[1:] not in ([], [1]):
        raise InputError(f"column {heading} is itself a table or a list. Make it plain columns.")
    values = item.values()
    if "factor" in classes:
        codes = np.ma.filled(values, 0) - 1
        return factor_column(number, heading, codes, item.attribute("levels"), "ordered" in classes)
    if {"Date", "POSIXct"} & set(classes):
        seconds = np.ma.filled(values.astype(float), np.nan) * (86400 if "Date" in classes else 1)
        return column_of(number, heading, seconds.astype("datetime64[s]"))
    return _with_haven_labels(column_of(number, heading, values), item)


def _with_haven_labels(column: Column, item: _Object) -> Column:
    """The package haven keeps the labels and missing values of SPSS and Stata as attributes."""
    missing = {value_of(as_text(value)) for value in item.attribute("na_values")}
    if ends := item.attribute("na_range"):
        numbers = column.numbers()
        missing |= set(numbers[(ends[0] <= numbers) & (numbers <= ends[1])].tolist())
    labels = {}
    if named := item.attributes.get("labels"):
        pairs = zip(item.attribute("labels"), named.attribute("names"), strict=False)
        labels = {value_of(as_text(value)): as_text(label) for value, label in pairs if label}
        labels.pop(None, None)
    return replace(column, missing=frozenset(missing), labels=labels)


def _matrix(item: _Object, shape: tuple[int, ...]) -> Any:
    """One of the package Matrix, whose class is named as dgCMatrix is: type, structure, storage."""
    from scipy import sparse

    (name,) = item.attribute("class")
    slots = {k: v.values() for k, v in item.attributes.items() if k in ("i", "j", "p", "x")}
    if name[1:] == "geMatrix":
        return slots["x"].reshape(shape, order="F")
    if name[2:] not in ("CMatrix", "RMatrix", "TMatrix"):
        raise InputError(f"a {name} is not read. Save as.matrix(x) in its place.")
    indices = slots.get("i", slots.get("j", ()))
    values = np.ma.filled(slots.get("x", np.ones(len(indices))).astype(float), np.nan)
    if name[2] == "T":
        matrix = sparse.coo_array((values, (slots["i"], slots["j"])), shape).tocsr()
    else:
        kind = sparse.csc_array if name[2] == "C" else sparse.csr_array
        matrix = kind((values, indices, slots["p"]), shape)
        matrix.check_format(full_check=True)
    if name[1] == "s":
        matrix = matrix + matrix.T - sparse.diags_array(matrix.diagonal())
    if item.attribute("diag") == ["U"]:
        matrix = matrix + sparse.eye_array(shape[0])
    return matrix if name[0] == "d" else matrix.sign()
