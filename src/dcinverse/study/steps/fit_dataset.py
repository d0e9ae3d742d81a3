"""Fit a user's data file, just as `dci.fit` does."""

import warnings
from typing import Any

from dcinverse.base.errors import DcinverseWarning, NoPhysicalSolution
from dcinverse.fitting.fit import fit
from dcinverse.fitting.result import Fit, record_of
from dcinverse.output.model_file import save
from dcinverse.study.steps.plugin import register_method
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.stored_fit import save_unsolved


def main(job: Job) -> None:
    try:
        result = fit_by_method(job, job.settings["path"], job.settings["options"])
    except NoPhysicalSolution as error:
        # A result where methods are compared. Elsewhere, the job that needs a model reports it.
        save_unsolved(job.outputs[0], str(error), job.settings)
        return
    record = record_of(result)
    job.tell("\n".join([record.summary, *(f"Warning: {text}" for text in record.warnings)]))
    save(record, job.outputs[0], origin=job.settings)


def fit_by_method(job: Job, data: Any, options: dict[str, Any], part: str = "") -> Fit:
    name = job.settings["name"]
    register_method(job.settings)
    with job.doing(f"fitting {job.settings['path']}{part} by {name}"):
        warnings.simplefilter("ignore", DcinverseWarning)  # The fit keeps them.
        return fit(data, name, **(options | job.settings["method"]["options"]))


if __name__ == "__main__":
    run(main)
