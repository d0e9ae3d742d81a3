"""Throwaway folders in which the tests run the real workflow."""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import forked
import pandas as pd
import yaml

from dcinverse.bundle import ROOT

TABLE = "results/metrics.csv"
EXACT = {
    "graph": {"kind": "erdos_renyi", "n": 8, "degree": 3},
    "couplings": {"kind": "normal"},
    "fields": {"kind": "uniform", "scale": 0.5},
    "betas": [0.2, 0.6],
    "instances": 3,
    "statistics": {"kind": "trace"},
    "methods": ["mf", "dc"],
}
SAMPLED = EXACT | {
    "statistics": {"kind": "gibbs", "samples": 2000, "thin": 5},
    "methods": ["dc", "pl"],
}
SMALL = {
    "experiments": {"exact": EXACT, "sampled": SAMPLED},
    "datasets": {"clinic": {"path": "symptoms.csv", "methods": ["dc"]}},
}


@dataclass
class Project:
    """A working folder with a config, and the checkout whose workflow and package it runs."""

    folder: Path
    config: dict
    checkout: Path = ROOT

    def __post_init__(self):
        self.config = json.loads(json.dumps(self.config))  # A copy that shares nothing.
        self.folder.mkdir(parents=True, exist_ok=True)
        if not (self.folder / "symptoms.csv").exists():
            shutil.copy(ROOT / "examples" / "symptoms.csv", self.folder)

    def copied_to(self, folder):
        shutil.copytree(self.folder, folder)
        return Project(folder, self.config)

    def use_a_checkout_of_its_own(self):
        self.checkout = self.folder / "checkout"
        for name in ("src", "workflow", "profiles", "envs"):
            shutil.copytree(ROOT / name, self.checkout / name)
        for name in ("Snakefile", "config.yaml"):
            shutil.copy2(ROOT / name, self.checkout)

    def edit(self, module, old, new):
        if self.checkout == ROOT:
            self.use_a_checkout_of_its_own()
        path = self.checkout / "src" / "dcinverse" / module
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def start(self, *arguments, within=()):
        """The real command, in the background."""
        return subprocess.Popen(
            [*within, sys.executable, "-m", "snakemake", *self._with_config(arguments)],
            cwd=self.folder.parent,
            env=self._environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, within=()):
        """The jobs that ran, as "experiment/stage" or the name of a product."""
        before = self._logs()
        assert self._status(arguments, within) == 0, self.output
        return {_job_of(log) for log, time in self._logs().items() if before.get(log) != time}

    def due(self):
        """The jobs that a run would start, which is quicker to ask than to see."""
        self.run("--dry-run")
        return {_job_of(Path(log)) for log in re.findall(r" log: logs/(.*\.log)", self.output)}

    def fail(self, *arguments, within=()):
        """What a run that has to fail prints."""
        assert self._status(arguments, within) != 0, self.output
        assert "Traceback" not in self.output, self.output
        return self.output

    def stored(self, pattern="*/*"):
        return sorted((self.folder / "results" / "store").glob(f"{pattern}/*.h5"))

    @property
    def table(self):
        return (self.folder / "results" / "metrics.csv").read_text()

    @property
    def metrics(self):
        return pd.read_csv(self.folder / "results" / "metrics.csv")

    @property
    def _environment(self):
        # Arrow's allocator would keep a sleeping thread, which a job's log would count.
        quiet = {"JE_ARROW_MALLOC_CONF": "background_thread:false"}
        return os.environ | quiet | {"PYTHONPATH": str(self.checkout / "src")}

    def _with_config(self, arguments):
        (self.folder / "mine.yaml").write_text(yaml.safe_dump(self.config, sort_keys=False))
        places = ["--snakefile", self.checkout / "Snakefile", "--directory", self.folder]
        return [*arguments, *places, "--configfile", self.folder / "mine.yaml"]

    def _status(self, arguments, within):
        if within:
            process = self.start(*arguments, within=within)
            self.output, status = process.communicate()[0], process.returncode
        else:
            words = self._with_config(arguments)
            status, self.output = forked.snakemake(words, self.folder.parent, self._environment)
        return status

    def _logs(self):
        logs = self.folder / "logs"
        return {log.relative_to(logs): log.stat().st_mtime_ns for log in logs.rglob("*.log")}


def _job_of(log):
    return str(log.parent).rpartition("-")[0] if len(log.parts) == 3 else str(log.with_suffix(""))
