"""List the methods that have a physical solution for a data set, so that only they are exported."""

import json
from pathlib import Path

from dcinverse.base.atomic import atomic_path
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.stored_fit import why_unsolved


def main(job: Job) -> None:
    solved = []
    for (method, files), fit in zip(job.settings["files"].items(), job.inputs, strict=True):
        if (reason := why_unsolved(fit)) is None:
            solved.append(method)
            continue
        job.tell(f"Warning: {reason}")
        for file in files:  # Those of earlier data would pass for fresh.
            Path(file).unlink(missing_ok=True)
    with atomic_path(job.outputs[0]) as scratch:
        scratch.write_text(json.dumps(solved))


if __name__ == "__main__":
    run(main)
