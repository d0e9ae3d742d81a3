"""The workflow, as a user meets it. This runs the whole paper."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from benchmarks import resources
from benchmarks.timing import duration, figure, print_header, print_row, timed
from dcinverse.bundle import ROOT


def main() -> None:
    print_header("work", "cost")
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        quick = ("--config", "quick=true")
        one, two = (_snakemake(folder / f"quick{n}", "--cores", n, *quick) for n in "12")
        print_row(
            "the quick preset, 2 cores", f"{duration(two)}; {figure(one / two)}× one core's speed"
        )

        paper = folder / "paper"
        whole = _snakemake(paper, "--cores", "2")
        share = sum(job["kernel_seconds"] for _, job in resources.jobs_in(paper)) / (2 * whole)
        disk = sum(path.stat().st_size for path in paper.rglob("*") if path.is_file())
        cost = f"{duration(whole)}; {share:.0%} of both cores' time in kernels; {disk / 1e6:.0f} MB"
        print_row("the whole paper, 2 cores", cost)
        print_row("the same with nothing to do", duration(_snakemake(paper, repeats=3)))

        for factor in (10, 100):
            sweep = ("--configfile", _larger_paper(folder, factor))
            planning = _snakemake(folder / "sweep", "--dry-run", "--quiet", "all", *sweep)
            print_row(f"planning {factor} times the paper", duration(planning))
        for instances in (100, 10_000):
            rows, peak = _evaluation_memory(folder / f"rows{instances}", instances)
            print_row(f"evaluation, table and figure of {rows:,} fits", f"{peak} MB at the peak")
        print()
        resources.main(paper)


def _larger_paper(folder: Path, factor: int) -> Path:
    config = yaml.safe_load((ROOT / "config.yaml").read_bytes())
    for experiment in config["experiments"].values():
        if "instances" in experiment:
            experiment["instances"] *= factor
    path = folder / f"times{factor}.yaml"
    path.write_text(yaml.safe_dump(config))
    return path


def _evaluation_memory(folder: Path, instances: int) -> tuple[int, int]:
    experiment = {
        "graph": {"kind": "tree", "n": 6},
        "couplings": {"kind": "normal"},
        "betas": [beta / 10 for beta in range(1, 11)],
        "instances": instances,
        "statistics": {"kind": "trace"},
        "methods": ["mf"],
    }
    folder.mkdir()
    (folder / "mine.yaml").write_text(yaml.safe_dump({"experiments": {"trees": experiment}}))
    _snakemake(folder, "--configfile", folder / "mine.yaml")
    after_fits = [job for rule, job in resources.jobs_in(folder) if rule in ("metrics", "products")]
    return 10 * instances, max(job["peak_mb"] for job in after_fits)


def _snakemake(folder: Path, *arguments: str | Path, repeats: int = 1) -> float:
    where = ("--snakefile", ROOT / "Snakefile", "--directory", folder)
    command = [sys.executable, "-m", "snakemake", *where, *arguments]
    return timed(lambda: subprocess.run(command, check=True, capture_output=True), repeats)[0]
