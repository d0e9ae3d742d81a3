"""Put one question to a stored fit, as `dcinverse analyse` does."""

from dcinverse.fitting.analyses import write_analysis
from dcinverse.fitting.result import load
from dcinverse.study.steps.plugin import register_method
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.stored_fit import solved


def main(job: Job) -> None:
    name, folder = job.settings["analysis"], job.outputs[0].parent
    fit = load(solved(job.inputs[0]))
    register_method(job.settings)  # Stability refits.
    with job.doing(f"finding the {name} of {folder.parent}"):
        job.tell(f"{folder}: {write_analysis(name, fit, folder, **job.settings['options'])}")


if __name__ == "__main__":
    run(main)
