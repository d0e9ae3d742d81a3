"""Fit a user's data file, just as `dci.fit` does."""

import warnings

from dcinverse.base.errors import DcinverseError, DcinverseWarning
from dcinverse.fitting.fit import fit
from dcinverse.fitting.result import record_of
from dcinverse.inference.registry import METHODS, Method
from dcinverse.output.model_file import save
from dcinverse.study.steps.plugin import load_method
from dcinverse.study.steps.runner import Job, run


def main(job: Job) -> None:
    name, path, method = job.settings["name"], job.settings["path"], job.settings["method"]
    load_method(job.settings)
    METHODS.setdefault(name, Method(method["function"], name, name, method["needs"]))
    warnings.simplefilter("ignore", DcinverseWarning)
    try:
        with job.kernel():
            result = fit(path, name, **(job.settings["options"] | method["options"]))
    except DcinverseError as error:
        raise DcinverseError(f"fitting {path} by {name}: {error}") from None
    job.tell("\n".join([result.summary, *(f"Warning: {text}" for text in result.warnings)]))
    save(record_of(result), job.outputs[0], origin=job.settings)


if __name__ == "__main__":
    run(main)
