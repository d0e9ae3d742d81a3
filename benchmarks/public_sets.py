"""Public data sets, from the folder that DCINVERSE_DATA names. docs/real-data.md lists them."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from scipy.io import loadmat

from dcinverse.base.model import Spins

RASTERS = {"raster15": "example15.mat", "raster50": "example50.mat"}
RETINA = "bint_fishmovie32_100.mat"


@dataclass(frozen=True, eq=False)
class Split:
    """Both parts lack the variables that are constant in `train`; `width` counts them too."""

    name: str
    train: Spins
    test: Spins
    width: int


def data_folder() -> Path | None:
    folder = os.environ.get("DCINVERSE_DATA")
    if folder and Path(folder).is_dir():
        return Path(folder)
    print("Skipped: set DCINVERSE_DATA to the folder of public data sets.")
    return None


def splits(folder: Path, names: list[str]) -> Iterator[Split]:
    """Those of these `names`, or all that are there."""
    tables = {path.name.split(".")[0]: path for path in folder.glob("benchmark/*.test.data*")}
    recordings = {name: folder / file for name, file in (RASTERS | {"retina": RETINA}).items()}
    for name, path in (dict(sorted(tables.items())) | recordings).items():
        if path.exists() and (name in names or not names):
            train, test = _tables(path) if name in tables else _recording(path)
            varying = train.min(axis=0) < train.max(axis=0)
            parts = (2 * part[:, varying].astype(np.int8) - 1 for part in (train, test))
            yield Split(name, *parts, len(varying))


def _tables(test: Path) -> tuple[np.ndarray, np.ndarray]:
    """The small validation part stands in for a training part that is absent."""
    parts = (test.with_name(test.name.replace(".test.", part)) for part in (".train.", ".valid."))
    train = next(path for path in parts if path.exists())
    return tuple(pd.read_csv(path, header=None).to_numpy() for path in (train, test))


def _recording(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Every tenth repeat of the retina's film is held out, and the last fifth of a raster."""
    if path.name == RETINA:
        repeats = loadmat(path)["bint"].transpose(0, 2, 1)
        return np.vstack(np.delete(repeats, np.s_[::10], axis=0)), np.vstack(repeats[::10])
    with h5py.File(path) as file:
        spikes = file[path.stem.replace("example", "spikes")][()]
    return tuple(np.split(spikes, [len(spikes) * 4 // 5]))
