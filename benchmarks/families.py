"""Contacts of protein families, beside plmc if it is on the PATH: the tables of docs/sequences.md.

    ./run python -m benchmarks.families [--depths 300 1000 0] [--only NAME...] [--separation 6]

The folder DCINVERSE_DATA, or its families/, holds alignments, such as PF00014.fasta.gz. Beside each
is a PDB file of its name, or a .dat file with its name in it, whose lines start with two positions
from 1 and end with their distance.
"""

import argparse
import gzip
import hashlib
import os
import re
import resource
import shutil
import subprocess
import tempfile
import time
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from Bio.SeqIO.FastaIO import SimpleFastaParser

import dcinverse as dci
from benchmarks.timing import figure, print_header, print_row
from dcinverse.base.model import Floats

METHODS = ("auto", "pl", "mf")


def families_in(folder: Path) -> dict[str, Path]:
    paths = [*sorted(folder.glob("*.fas*")), *sorted(folder.glob("families/*.fas*"))]
    return {re.split(r"[._]", path.name)[0]: path for path in paths}


def drawn(path: Path, depth: int) -> list[str]:
    """So many sequences at random, or all for a depth of 0."""
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        # Without the insertions, which plmc would not leave out.
        sequences = [re.sub("[a-z.]", "", sequence) for _, sequence in SimpleFastaParser(file)]
    order = np.random.default_rng(depth).permutation(len(sequences))
    return [sequences[row] for row in np.sort(order[: depth or None])]


def fasta(sequences: list[str]) -> str:
    return "".join(f">{row}\n{sequence}\n" for row, sequence in enumerate(sequences))


def matrix_of(rows: Floats, n_sites: int) -> Floats:
    matrix, (first, second) = np.full((n_sites, n_sites), np.nan), rows[:, :2].T.astype(int) - 1
    matrix[first, second] = matrix[second, first] = rows[:, -1]
    return matrix


def plmc(alignment: Path, n_sites: int, cache: Path) -> tuple[Floats, float]:
    """Its scores and CPU seconds, with the settings of EVcouplings and 100 iterations."""
    saved = cache / f"{hashlib.sha256(alignment.read_bytes()).hexdigest()[:16]}.npz"
    if not saved.exists():
        scores = alignment.with_suffix(".scores")
        settings = ["-le", str(0.2 * (n_sites - 1)), "-lh", "0.01", "-m", "100"]
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        subprocess.run(
            ["plmc", "-c", scores, *settings, alignment], check=True, capture_output=True
        )
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        cache.mkdir(parents=True, exist_ok=True)
        np.savez(saved, rows=np.loadtxt(scores, usecols=(0, 2, 5)), seconds=seconds)
    with np.load(saved) as file:
        return matrix_of(file["rows"], n_sites), float(file["seconds"])


def measure(
    name: str, path: Path, depth: int, separation: int, cache: Path
) -> dict[str, list[float]]:
    """For each method: the precision in the top L and 2L, and the CPU seconds, reading included."""
    sequences, structure = drawn(path, depth), next(path.parent.glob(f"{name}.pdb"), None)
    n_sites, found = len(sequences[0]), {}
    with tempfile.TemporaryDirectory() as scratch:
        (alignment := Path(scratch, "family.fasta")).write_text(fasta(sequences))
        for method in METHODS:
            start = time.process_time()
            family = dci.fit(alignment, method, structure=structure)._family
            found[method] = family.scores, time.process_time() - start
        if shutil.which("plmc"):
            found["plmc"] = plmc(alignment, n_sites, cache)
    if structure is None:
        distances = np.loadtxt(next(path.parent.glob(f"*{name}*.dat*")))
        family = replace(family, distances=matrix_of(distances, n_sites))
    near = np.abs(family.positions[:, None] - family.positions) < separation
    family = replace(family, distances=np.where(near, np.nan, family.distances))
    tops = [n_sites - 1, 2 * n_sites - 1]
    return {
        method: [*replace(family, scores=scores).precision()[tops], seconds]
        for method, (scores, seconds) in found.items()
    }


def main(words: Sequence[str] | None = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--depths", type=int, nargs="+", default=[300, 1000, 0], help="0 is all")
    parser.add_argument("--separation", type=int, default=6, help="the least, from 6 up")
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir(), "plmc-scores"))
    asked = parser.parse_args(words)
    folder = Path(os.environ.get("DCINVERSE_DATA", "."))
    warnings.simplefilter("ignore", dci.DcinverseWarning)
    families = {n: p for n, p in families_in(folder).items() if n in (asked.only or [n])}
    if not families:
        print("Contacts are skipped: set DCINVERSE_DATA to a folder of families.")
        return
    dci.fit(next(iter(families.values())), columns="1:12")  # Loads the compiled kernels.
    print("Precision in the top L / in the top 2L / CPU seconds\n")
    print_header("family", "sequences", *METHODS, *["plmc"] * bool(shutil.which("plmc")))
    for depth in asked.depths:
        rows = []
        for name, path in families.items():
            rows.append(list(measure(name, path, depth, asked.separation, asked.cache).values()))
            print_row(name, depth or "all", *map(_cell, rows[-1]))
        print_row("**mean**", depth or "all", *map(_cell, np.mean(rows, axis=0)))


def _cell(values: list[float]) -> str:
    return f"{values[0]:.3f} / {values[1]:.3f} / {figure(values[2])}"


if __name__ == "__main__":
    main(None)
