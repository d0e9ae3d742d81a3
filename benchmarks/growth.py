"""Time and peak memory at ten times the usual N and M."""

import multiprocessing
import os
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import dcinverse as dci
from benchmarks.timing import duration, print_header, print_row, regular_model, timed
from dcinverse.study.steps.runner import peak_mb

_SIZES = [(50, 100_000), (500, 100_000), (50, 1_000_000)]
_WORK = ("sample", "dc", "dc-sparse", "pl", "auto")
_THIN = 20


def main() -> None:
    with TemporaryDirectory() as folder:
        files = [_samples_in(Path(folder), n, m) for n, m in _SIZES]
        print_header("work", *(f"N = {n}, M = {m:,}" for n, m in _SIZES))
        for work in _WORK:
            print_row(f"`{work}`", *(_cell(*_afresh(work, file)) for file in files))
        print()
        print_header("exact moments", "time, peak memory")
        for n in (25, 30):
            print_row(f"N = {n}", _cell(*_afresh("exact", n)))


def _samples_in(folder: Path, n: int, m: int) -> Path:
    file = folder / f"{n}-{m}.npy"
    np.save(file, dci.sample(regular_model(n), m, seed=1, thin=_THIN))
    return file


def _cell(seconds: float, memory: int | None) -> str:
    return f"{duration(seconds)}, {memory or '?'} MB"


def _afresh(work: str, given: Path | int) -> tuple[float, int | None]:
    """In a new process, whose peak memory is that of the work, its data and the interpreter."""
    before = dict(os.environ)
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            return pool.submit(_measure, work, given).result()
    finally:
        os.environ.clear()
        os.environ.update(before)


def _measure(work: str, given: Path | int) -> tuple[float, int | None]:
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    if isinstance(given, int):
        call = partial(dci.exact_moments, regular_model(given))
    elif work == "sample":
        m, n = np.load(given, mmap_mode="r").shape
        call = partial(dci.sample, regular_model(n), m, seed=1, thin=_THIN)
    else:
        call = partial(dci.fit, np.load(given), work)
    seconds = timed(call, 1)[0]
    # A short run is mostly imports, so it is timed again.
    return timed(call, 2)[0] if seconds < 5 else seconds, peak_mb()
