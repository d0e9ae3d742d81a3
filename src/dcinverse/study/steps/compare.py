"""Compare the groups of a data set, as `dcinverse compare` does."""

from dcinverse.fitting.compare import compare
from dcinverse.study.steps.runner import Job, run


def main(job: Job) -> None:
    path = job.settings["path"]
    with job.doing(f"comparing the groups of {path}"):
        comparison = compare(path, **job.settings["options"])
    comparison.write_results(job.outputs[0].parent)
    job.tell("\n".join(f"{label}: {answer}" for label, answer in comparison.answers.items()))


if __name__ == "__main__":
    run(main)
