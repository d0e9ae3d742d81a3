"""Files of named arrays: NumPy, MATLAB and HDF5. None of them is ever unpickled."""

import zipfile
from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any

import numpy as np
from numpy.lib import format as npy

from dcinverse.base.errors import InputError
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.formats.compacting import BLOCK_VALUES, compacted
from dcinverse.reading.formats.entries import Entry, read_entries
from dcinverse.reading.formats.recordings import is_nwb, read_nwb
from dcinverse.reading.formats.sources import File, peek
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.table import Table, check_size

_SPARSE = ("data", "indices", "indptr", "row", "col", "offsets", "shape")


def read_npy(file: File, options: ReadOptions) -> Table | Dataset:
    return read_entries({"": _npy_entry(partial(_rewound, file))}, options)


def read_npz(file: File, options: ReadOptions) -> Table | Dataset:
    with zipfile.ZipFile(file) as archive:
        entries = {
            name.removesuffix(".npy"): _npy_entry(partial(archive.open, name))
            for name in archive.namelist()
        }
        if {"format", "shape", "data"} <= entries.keys():
            from scipy.sparse import load_npz

            shape = tuple(entries["shape"].load().tolist())
            entries = {"": Entry(shape, lambda: load_npz(_rewound(file)), True)} | {
                name: entry
                for name, entry in entries.items()
                if len(entry.shape) == 1 and name not in _SPARSE
            }
        return read_entries(entries, options)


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
        if options.variable is None and is_nwb(root):
            return read_nwb(root, options)
        root.visititems(visit)
        return read_entries(entries, options, matlab)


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
    return read_entries(entries, options, matlab=True)


def _loaded(item: Any) -> Entry:
    return Entry(tuple(getattr(item, "shape", ())), lambda: item)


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
