"""Samples and their moments for a batch of models, a chain at every β."""

from dcinverse.statistics.empirical import empirical_moments
from dcinverse.study.protocol import chain_at_each_beta
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import moment_columns, pack, read_models, write_rows


def main(job: Job) -> None:
    seed, betas = job.settings["seed"], job.settings["betas"]
    lengths = [job.settings["statistics"][key] for key in ("samples", "thin", "burn_in")]
    rows = []
    for instance, model in read_models(job.inputs[0]):
        with job.kernel():
            for beta, samples, mixing in chain_at_each_beta(model, betas, seed, instance, *lengths):
                row = moment_columns(instance, beta, empirical_moments(samples))
                rows.append(row | vars(mixing) | {"samples": pack(samples)})
    write_rows(job.outputs[0], "statistics", job.settings, rows)


if __name__ == "__main__":
    run(main)
