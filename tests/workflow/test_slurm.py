"""The workflow through Snakemake's SLURM executor, on a real single-node cluster."""

import os
import re
import shutil

import pytest
from projects import SAMPLED, Project

from dcinverse.bundle import ROOT

pytestmark = pytest.mark.skipif(
    os.geteuid() != 0 or not all(map(shutil.which, ["slurmctld", "slurmd", "munged", "ip"])),
    reason="needs SLURM (slurmctld, slurmd, slurm-client, munge, iproute2), and root to start it",
)

# DC, but it first holds more memory than its job is granted at the first attempt.
GREEDY = """
import functools, sys, time
from dcinverse.inference.closed_form.closures import density_consistency

@functools.cache
def hoard():
    with open("attempts", "a") as file:
        print(sys.argv[sys.argv.index("--granted") + 1], file=file)
    block = b"x" * 450 * 2**20
    time.sleep(4)

def infer(moments):
    hoard()
    return density_consistency(moments)
"""


def test_slurm_gives_the_local_numbers_and_retries_with_more_memory(built, tmp_path):
    config = {
        "experiments": {"sampled": SAMPLED | {"methods": ["greedy", "pl"]}},
        "methods": {"greedy": {"function": "greedy.py:infer"}},
    }
    project = Project(tmp_path / "project", config)
    (project.folder / "greedy.py").write_text(GREEDY)
    project.run(
        *("--profile", ROOT / "profiles" / "slurm"),
        *("--slurm-init-seconds-before-status-checks", "4", "--seconds-between-status-checks", "1"),
        within=[ROOT / "scripts" / "with-slurm"],
    )

    def numbers(metrics):
        rows = metrics.query("experiment == 'sampled'").replace({"method": {"greedy": "dc"}})
        return rows.astype({"samples": int}).to_csv(index=False)

    assert numbers(project.metrics) == numbers(built.metrics)
    first, second = map(int, (project.folder / "attempts").read_text().split())
    assert second == 2 * first
    submitted = re.findall(r"SLURM jobid \d+ \(log: .*?/rule_(\w+)", project.output)
    assert sorted(submitted) == ["infer_greedy", "infer_greedy", "infer_pl", "statistics"]
