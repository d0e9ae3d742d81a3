"""Exact moments of a batch of models, at every β."""

from dcinverse.base.model import Ising
from dcinverse.statistics.exact import exact_moments
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import moment_columns, read_models, write_rows


def main(job: Job) -> None:
    rows = []
    for instance, model in read_models(job.inputs[0]):
        for beta in job.settings["betas"]:
            with job.kernel():
                moments = exact_moments(Ising(beta * model.couplings, beta * model.fields))
            rows.append(moment_columns(instance, beta, moments) | {"mixed": True})
    write_rows(job.outputs[0], "statistics", job.settings, rows)


if __name__ == "__main__":
    run(main)
