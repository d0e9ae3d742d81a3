"""The HDF5 files that pass between the rules. docs/workflow.md lists their contents."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from dcinverse.base.hdf5 import create, read
from dcinverse.base.model import Floats, Ising, Moments, Samples

_REMEDY = "Delete it and run again: it will be rebuilt."


def write_rows(
    path: Path, kind: str, parameters: Mapping[str, Any], rows: Sequence[Mapping[str, Any]]
) -> None:
    write_columns(path, kind, parameters, {name: [row[name] for row in rows] for name in rows[0]})


def write_columns(
    path: Path, kind: str, parameters: Mapping[str, Any], columns: Mapping[str, Any]
) -> None:
    """Every file of the store is a table: an array for each column, whose cells may be arrays."""
    with create(path, kind, parameters) as file:
        for name, column in columns.items():
            array = np.asarray(column)
            if array.dtype.kind == "U":
                array = np.char.encode(array, "utf-8")
            # A checksum for each chunk catches damage; large rows are chunks of their own.
            chunk = min(len(array), max(1, 2**16 // max(1, array[0].nbytes)))
            file.create_dataset(
                name,
                data=array,
                chunks=(chunk, *array.shape[1:]),
                fletcher32=True,
                compression="gzip" if array.dtype.kind == "S" else None,
            )


def _open(path: Path, kind: str) -> AbstractContextManager[h5py.File]:
    return read(path, kind, _REMEDY)


def read_columns(path: Path, kind: str) -> dict[str, NDArray[Any]]:
    with _open(path, kind) as file:
        columns = {name: file[name][()] for name in file}
    return {
        name: np.char.decode(column, "utf-8") if column.dtype.kind == "S" else column
        for name, column in columns.items()
    }


def stream_rows(path: Path, kind: str, names: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    """Rows of some columns, read a chunk at a time."""
    with _open(path, kind) as file:
        columns = [file[name] for name in names]
        step = min(column.chunks[0] for column in columns)
        for start in range(0, len(columns[0]), step):
            yield from zip(*(column[start : start + step] for column in columns), strict=True)


def upper_triangle(matrix: Floats) -> Floats:
    """Pairs in the order (0, 1), (0, 2), … (1, 2), …"""
    return matrix[~np.tri(len(matrix), dtype=bool)]


def read_models(path: Path) -> Iterator[tuple[int, Ising]]:
    """Each instance of a graphs file, and its model at β = 1."""
    for instance, pairs, fields in stream_rows(path, "graphs", ["instance", "couplings", "fields"]):
        couplings = np.zeros((len(fields), len(fields)))
        couplings[~np.tri(len(fields), dtype=bool)] = pairs
        yield int(instance), Ising(couplings + couplings.T, fields)


def moment_columns(instance: int, beta: float, moments: Moments) -> dict[str, Any]:
    return {
        "instance": instance,
        "beta": float(beta),
        "magnetizations": moments.magnetizations,
        "covariance": moments.covariance,
    }


def read_moments(path: Path, n_samples: int | None) -> Iterator[tuple[int, float, Moments]]:
    names = ["instance", "beta", "magnetizations", "covariance"]
    for instance, beta, means, covariance in stream_rows(path, "statistics", names):
        yield int(instance), float(beta), Moments(means, covariance, n_samples)


def pack(samples: Samples) -> NDArray[np.uint8]:
    return np.packbits(samples.spins > 0, axis=1)


def read_samples(path: Path, row: int, n_samples: int) -> Samples:
    """The first samples of the chain in one row of a statistics file."""
    with _open(path, "statistics") as file:
        n_spins = file["magnetizations"].shape[1]
        spins = np.unpackbits(file["samples"][row, :n_samples], axis=1, count=n_spins).view(np.int8)
    spins *= 2
    spins -= 1
    return Samples(spins)
