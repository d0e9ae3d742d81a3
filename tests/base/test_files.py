import os

import h5py
import numba
import numpy as np
import scipy

from dcinverse.base import hdf5
from dcinverse.base.atomic import atomic_path
from dcinverse.output.folder import replace_together


def test_files_are_flushed_through_handles_that_can_write_as_windows_demands(tmp_path, monkeypatch):
    flushed = []
    # Writing nothing fails on a handle that is open only for reading.
    monkeypatch.setattr(os, "fsync", lambda handle: flushed.append(os.write(handle, b"")))
    with atomic_path(tmp_path / "one") as scratch:
        scratch.write_text("1")
    with replace_together(tmp_path, ["two"]) as folder:
        (folder / "two").write_text("2")
    assert len(flushed) == 2
    assert [(tmp_path / name).read_text() for name in ("one", "two")] == ["1", "2"]


def test_a_file_records_the_libraries_that_made_it(tmp_path):
    with hdf5.create(tmp_path / "new.h5", "any", {}):
        pass
    with hdf5.read(tmp_path / "new.h5", "any", "") as file:
        assert hdf5.libraries_of(file) == {m.__name__: m.__version__ for m in (np, scipy, numba)}
    with h5py.File(tmp_path / "older.h5", "w") as file:
        assert hdf5.libraries_of(file) == {}
