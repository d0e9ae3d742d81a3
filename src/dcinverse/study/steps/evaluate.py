"""Score every method's estimates for a batch of instances."""

import math

import numpy as np

from dcinverse.base.model import Floats
from dcinverse.study.evaluation import METRICS, auc, relative_error
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import stream_rows, write_rows

_ESTIMATE = ["instance", "beta", "samples", "physical", "note", "couplings", "fields"]


def main(job: Job) -> None:
    graphs, statistics, *estimates = job.inputs
    truths = {
        instance: parameters
        for instance, *parameters in stream_rows(
            graphs, "graphs", ["instance", "couplings", "fields"]
        )
    }
    chains = stream_rows(statistics, "statistics", ["instance", "beta", "mixed"])
    mixed = {(instance, beta): flag for instance, beta, flag in chains}
    rows = []
    for method, path in zip(sorted(job.settings["estimates"]), estimates, strict=True):
        for instance, beta, samples, physical, note, *found in stream_rows(
            path, "estimates", _ESTIMATE
        ):
            truth = [beta * part for part in truths[instance]]
            scores = _scores(found, truth) if physical else [math.nan] * len(METRICS)
            row = {"experiment": job.settings["experiment"], "method": method, "beta": beta}
            row |= {"instance": instance, "samples": samples}
            row |= dict(zip(METRICS, scores, strict=True))
            row |= {"physical": physical, "mixed": mixed[instance, beta], "note": note.decode()}
            rows.append(row)
    write_rows(job.outputs[0], "metrics", job.settings, rows)


def _scores(found: list[Floats], truth: list[Floats]) -> list[float]:
    errors = [relative_error(*parts) for parts in zip(found, truth, strict=True)]
    return [*errors, auc(np.abs(found[0]), truth[0] != 0)]


if __name__ == "__main__":
    run(main)
