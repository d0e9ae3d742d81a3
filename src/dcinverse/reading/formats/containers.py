"""Files of named arrays: NumPy, MATLAB, HDF5 and R. None of them is ever unpickled."""

import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import prod
from typing import Any

import numpy as np
from numpy.lib import format as npy

from dcinverse.base.errors import InputError
from dcinverse.base.limits import MAX_SPINS
from dcinverse.reading.compacting import BLOCK_VALUES, compacted
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.formats.arrays import as_text, table_of_array, table_of_object
from dcinverse.reading.formats.choosing import choose
from dcinverse.reading.formats.moments import moments_among
from dcinverse.reading.formats.orientation import spin_axis
from dcinverse.reading.formats.sources import File, peek
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Table, check_size

_NAMES = ("names", "columns", "labels", "colnames", "variables")


@dataclass(frozen=True)
class Entry:
    """An array whose shape is known before it is loaded."""

    shape: tuple[int, ...]
    load: Callable[[], Any]
    is_table: bool = False


def read_npy(file: File, options: ReadOptions) -> Table | Dataset:
    return _read_entries({"": _npy_entry(partial(_rewound, file))}, options)


def read_npz(file: File, options: ReadOptions) -> Table | Dataset:
    with zipfile.ZipFile(file) as archive:
        entries = {
            name.removesuffix(".npy"): _npy_entry(partial(archive.open, name))
            for name in archive.namelist()
        }
        if {"format", "shape", "data"} <= entries.keys():
            from scipy.sparse import load_npz

            spin_axis(tuple(entries["shape"].load().tolist()), options)
            return table_of_object(load_npz(_rewound(file)), options)
        return _read_entries(entries, options)


def read_hdf5(file: File, options: ReadOptions, matlab: bool = False) -> Table | Dataset:
    import h5py

    entries: dict[str, Entry] = {}

    def visit(name: str, node: Any) -> None:
        if matlab and "MATLAB_sparse" in node.attrs:
            shape = (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1)
            entries[name] = Entry(shape, partial(_matlab_sparse, node, shape))
        elif isinstance(node, h5py.Dataset) and node.shape is not None:
            hidden = name.startswith("#") or "MATLAB_sparse" in node.parent.attrs
            if not (matlab and hidden):
                shape = node.shape[::-1] if matlab else node.shape
                entries[name] = Entry(
                    shape, partial(_load_hdf5, node, matlab), bool(node.dtype.names)
                )

    with h5py.File(file, "r") as root:
        if any("pandas_type" in root[name].attrs for name in root):
            raise InputError("this is a pandas store, which may hold pickles. Save it as CSV.")
        root.visititems(visit)
        return _read_entries(entries, options, matlab)


def read_mat(file: File, options: ReadOptions) -> Table | Dataset:
    if peek(file, 516).endswith(b"\x89HDF"):
        return read_hdf5(file, options, matlab=True)
    from scipy.io import loadmat, whosmat

    def load(name: str) -> Any:
        return loadmat(_rewound(file), variable_names=[name])[name]

    entries: dict[str, Entry] = {}
    for name, shape, kind in whosmat(file):
        if kind == "struct" and prod(shape) == 1:
            record = load(name)[0, 0]
            fields = record.dtype.names or ()
            entries |= {f"{name}/{field}": _loaded(record[field]) for field in fields}
        else:
            entries[name] = Entry(shape, partial(load, name))
    return _read_entries(entries, options, matlab=True)


def read_r(file: File, options: ReadOptions) -> Table | Dataset:
    import rdata

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of R classes that are read as plain lists.
        single = peek(file, 2) != b"RD"
        parsed = rdata.parser.parse_data(file.read(), extension=".rds" if single else ".rda")
        content = rdata.conversion.convert(parsed)
    objects = dict(_flattened(content if isinstance(content, dict) else {"": content}))
    return _read_entries({name: _loaded(item) for name, item in objects.items()}, options)


def _read_entries(
    entries: Mapping[str, Entry], options: ReadOptions, matlab: bool = False
) -> Table | Dataset:
    loaders = {name: entry.load for name, entry in entries.items()}
    if options.variable is None and (moments := moments_among(loaders, options)):
        return replace(moments, names=tuple(_names(entries)) or moments.names)
    by_size = sorted(entries, key=lambda name: -prod(entries[name].shape))
    tables = [n for n in by_size if entries[n].is_table or sum(k > 1 for k in entries[n].shape) > 1]
    shapes = {name: " × ".join(map(str, entry.shape)) for name, entry in entries.items()}
    name = choose(shapes, tables or by_size, options)
    shape = entries[name].shape
    # MATLAB's toolboxes keep variables in rows, and so many columns could not be variables.
    if matlab and options.transpose is None and len(shape) == 2 and shape[1] > MAX_SPINS:
        options = replace(options, transpose=shape[1] > 10 * shape[0])
    if len(shape) > 1:
        spin_axis(shape, options)
    table = _table(entries[name].load(), options, _names(entries))
    return replace(table, notes=(f"variable {name}", *table.notes)) if name else table


def _table(data: Any, options: ReadOptions, names: list[str]) -> Table:
    if hasattr(data, "coords"):  # An R matrix with names on its axes.
        axis = data.dims[spin_axis(data.shape, options) if data.ndim > 1 else 0]
        names = list(map(str, data.coords[axis].values)) if axis in data.coords else names
        data = data.values
    if isinstance(data, np.ndarray) and data.ndim and not data.dtype.names:
        if data.dtype == object and any(isinstance(item, np.ndarray) for item in data.flat):
            raise InputError("the variable is a cell array. Save the data as one matrix.")
        return table_of_array(data, options, names)
    return table_of_object(data, options)


def _names(entries: Mapping[str, Entry]) -> list[str]:
    """The variables' names, if an entry called `names` or the like holds text."""
    for name, entry in entries.items():
        if name.rpartition("/")[2].lower() in _NAMES and prod(entry.shape) <= MAX_SPINS:
            try:
                items = [np.ravel(item)[0] for item in np.ravel(entry.load())]
            except (InputError, IndexError):
                continue
            if all(isinstance(item, str | bytes) for item in items):
                return [as_text(item).strip() for item in items]
    return []


def _loaded(item: Any) -> Entry:
    return Entry(tuple(getattr(item, "shape", ())), lambda: item, hasattr(item, "columns"))


def _flattened(objects: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, item in objects.items():
        if isinstance(item, dict):
            yield from _flattened(item, f"{prefix}{name}/")
        else:
            yield f"{prefix}{name}", item


def _rewound(file: File) -> File:
    file.seek(0)
    return file


def _npy_entry(start: Callable[[], File]) -> Entry:
    def header() -> tuple[File, tuple[int, ...], bool, np.dtype[Any]]:
        file = start()
        old = npy.read_magic(file) == (1, 0)
        return file, *(npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)

    def load() -> Any:
        file, shape, by_columns, kind = header()
        if kind.hasobject:
            raise InputError(
                "the array holds Python objects, and reading those would run code from the file. "
                "Save it again as numbers or text, as with np.save(path, array.astype(float))."
            )
        check_size(prod(shape))
        if kind.kind not in "biuf":
            return npy.read_array(start(), allow_pickle=False)
        raw = iter(partial(file.read, BLOCK_VALUES * kind.itemsize), b"")
        blocks = (np.frombuffer(data, kind, len(data) // kind.itemsize) for data in raw)
        return compacted(blocks, shape[::-1]).T if by_columns else compacted(blocks, shape)

    _, shape, _, kind = header()
    return Entry(shape, load, bool(kind.names))


def _load_hdf5(node: Any, matlab: bool) -> Any:
    """MATLAB stores its axes in reverse, and text as references to arrays of character codes."""
    check_size(node.size)
    if node.external or node.is_virtual:
        raise InputError(f"{node.name} keeps its values in other files, which are not followed.")
    if matlab and node.attrs.get("MATLAB_class") == b"cell":
        cells = [node.file[reference] for reference in node[()].ravel()]
        if any(cell.attrs.get("MATLAB_class") != b"char" for cell in cells):
            raise InputError("the variable is a cell array. Save the data as one matrix.")
        return np.array(["".join(map(chr, cell[()].ravel())) for cell in cells])
    if node.dtype.kind not in "biuf" or not node.shape or not node.size:
        return np.asarray(node[()])
    step = max(BLOCK_VALUES * len(node) // node.size, node.chunks[0] if node.chunks else 1)
    array = compacted((node[i : i + step] for i in range(0, len(node), step)), node.shape)
    return array.T if matlab else array


def _matlab_sparse(group: Any, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csc_array

    matrix = csc_array((group["data"][()], group["ir"][()], group["jc"][()]), shape=shape)
    matrix.check_format(full_check=True)
    return matrix
