"""The gain from a second core, and the whole command from a CSV file to its report."""

import subprocess
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import dcinverse as dci
from benchmarks.timing import duration, figure, print_header, print_row, regular_model, timed
from dcinverse.bundle import ROOT


def main() -> None:
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    print_header("work", "one thread", "two", "gain")
    calls()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for file in (ROOT / "examples" / "symptoms.csv", *(_table(folder, 10**k) for k in (5, 6))):
            _report(f"`dcinverse fit {file.name}`", partial(_command, file, folder / "results"), 1)


def calls() -> None:
    model = regular_model(50)
    spins = dci.sample(model, 100_000, seed=1, thin=20)
    fewer, groups = spins[:25_000], [spins[:5000], spins[-5000:]]
    works: dict[str, Callable[..., object]] = {
        "`sample`, 2e5 × 50": partial(dci.sample, model, 200_000, seed=1),
        "the bootstrap of `dc`, 1e5 × 50": lambda **k: dci.fit(spins, "dc", **k).uncertainty,
        "the folds of `pl` with L2, 25,000 × 50": partial(dci.fit, fewer, "pl", penalty="l2"),
        "the draws of `compare`, twice 5,000 × 50": partial(dci.compare, groups),
        "`pl`, 1e5 × 50": partial(dci.fit, spins, "pl"),
        "`auto`, 1e5 × 50": partial(dci.fit, spins),
    }
    for label, work in works.items():
        _report(label, work, 2)


def _table(folder: Path, rows: int) -> Path:
    file, names = folder / f"{rows}-by-50.csv", ",".join(f"v{i}" for i in range(50))
    spins = dci.sample(regular_model(50), rows, seed=1, thin=20)
    text = np.tile(np.frombuffer(b"0," * 49 + b"0\n", np.uint8), (rows, 1))
    text[:, ::2] += spins > 0
    file.write_bytes(f"{names}\n".encode() + text.tobytes())
    return file


def _command(file: Path, results: Path, threads: int) -> None:
    words = ["fit", file, "-o", results, "--threads", str(threads)]
    subprocess.run([sys.executable, "-m", "dcinverse", *words], check=True, capture_output=True)


def _report(label: str, work: Callable[..., object], repeats: int) -> None:
    one, two = (timed(partial(work, threads=threads), repeats)[0] for threads in (1, 2))
    print_row(label, duration(one), duration(two), f"{figure(one / two)}×")
