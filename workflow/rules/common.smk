# Reads the config, and answers the rules' questions about their jobs.

import json
import os
import re
import sys
from functools import partial
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from dcinverse.bundle import ROOT
from dcinverse.base.errors import DcinverseError
from dcinverse.fitting.analyses import ANALYSES
from dcinverse.study.plan.config import load_config
from dcinverse.study.plan.costs import light_rules
from dcinverse.study.plan.dataset_plan import (
    COMPARED,
    EXPORTED,
    EXPORTED_OF_FAMILY,
    FOLDER,
    analysis_files,
)
from dcinverse.study.plan.housekeeping import interpreter_variables, prune, warn_of_mixed_libraries
from dcinverse.study.plan.methods import rule_name
from dcinverse.study.plan.plan import Plan
from dcinverse.study.plan.stages import STORE, as_json, batch_named

try:
    setup = load_config(Path(workflow.basedir) / "config.yaml", config, workflow.configfiles)
except DcinverseError as error:
    sys.exit(f"Error: {error}")
plan = Plan(setup, memo=Path(".snakemake/digests").absolute())
# These are spared a cluster's queue, and run beside Snakemake.
LIGHT = light_rules(list(setup.experiments.values()))

ENVIRONMENT = str(ROOT / "envs" / "dcinverse.yaml")
in_conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
os.environ.update(interpreter_variables(in_conda))
if workflow.is_main_process:
    warn_of_mixed_libraries(plan, in_conda)


onsuccess:
    # The libraries of a conda environment are known only from the files that its jobs wrote.
    if in_conda:
        warn_of_mixed_libraries(plan, in_conda)


# Snakemake holds BLAS and OpenMP to a job's threads, but not Numba. -P keeps a user's numpy.py,
# or the like, off the import path.
STEP = (
    'NUMBA_NUM_THREADS={threads} "$DCINVERSE_PYTHON" -P -m dcinverse.study.steps.{params.step} '
    "--output {output:q} --log {log:q} --granted {resources.mem_mb} {resources.runtime} {threads}"
)
RUN_STAGE = f"{STEP} --settings {{params.settings:q}} --input {{input:q}}"
RUN_PRODUCT = f"{STEP} --manifest {{input.manifest:q}}"


wildcard_constraints:
    source=r"[^/]+",
    dataset=r"[^/]+",
    method=r"[^/]+",
    key=r"[0-9a-f]+",
    batch=r"\d+-\d+|model",


class Jobs:
    """Functions of the wildcards. A retry doubles the memory and the time of the one before."""

    def __init__(self, find):
        self.find = find

    def instances(self, wildcards):
        return len(batch_named(wildcards.get("batch", "")) or [0])

    def mem_mb(self, wildcards, attempt):
        return self.find(wildcards).cost().mem_mb(self.instances(wildcards)) * 2 ** (attempt - 1)

    def runtime(self, wildcards, attempt):
        return self.find(wildcards).cost().minutes(self.instances(wildcards)) * 2 ** (attempt - 1)

    def threads(self, wildcards):
        return self.find(wildcards).cost().threads

    def step(self, wildcards):
        return self.find(wildcards).step


class StageJobs(Jobs):
    def __init__(self, name):
        super().__init__(lambda wildcards: plan.stage(wildcards.source, name.format_map(wildcards)))
        self.output = f"{STORE}/{{source}}/{name}-{{key}}/{{batch}}.h5"
        self.log = f"logs/{{source}}/{name}-{{key}}/{{batch}}.log"

    def inputs(self, wildcards):
        stage = self.find(wildcards)
        if stage.key != wildcards.key:
            raise WorkflowError("The config or the code changed during the run. Run it again.")
        return plan.inputs(stage, batch_named(wildcards.batch))

    def settings(self, wildcards):
        stage, batch = self.find(wildcards), batch_named(wildcards.batch)
        instances = {"instances": [batch.start, batch.stop]} if batch else {}
        return as_json({**stage.settings, **stage.context, **instances})


class ProductJobs(Jobs):
    def manifest(self, wildcards):
        return self.find(wildcards).manifest(update=workflow.is_main_process)

    def sources(self, wildcards):
        return self.find(wildcards).sources


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def figure_files(name):
    return expand("results/figures/{name}.{suffix}", name=name, suffix=["pdf", "png"])


def default_targets():
    drawn = [name for name, figure in setup.figures.items() if not figure.on_demand]
    targets = [path for name in drawn for path in figure_files(name)]
    targets += ["results/metrics.csv"] if plan.table.sources else []
    targets += ["results/claims.md"] if plan.claims.sources else []
    targets += ["results/held_out.csv"] if plan.data.scored else []
    targets += expand(COMPARED, dataset=[n for n, d in setup.datasets.items() if d.comparison])
    return targets + [partial(dataset_files, name) for name in setup.datasets]


def dataset_files(name, wildcards):
    methods = setup.datasets[name].methods
    if setup.datasets[name].scored:
        methods = json.loads(Path(checkpoints.find_solved.get(dataset=name).output[0]).read_text())
    return [file for method in methods for file in plan.data.files(name, method)]


def figure_caption(wildcards):
    return " ".join(
        f"({letter}) {setup.experiments[panel].description}"
        for letter, panel in zip("abcdefghijklmnopqrstuvwxyz", setup.figures[wildcards.name].panels)
    )
