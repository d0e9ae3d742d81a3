"""Run one method on a batch of instances. A fit that fails is a result like any other."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from dcinverse.base.errors import NoPhysicalSolution
from dcinverse.base.model import Estimate, Moments, Samples
from dcinverse.inference.dispatch import call_method
from dcinverse.study.steps.plugin import load_method
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import (
    read_models,
    read_moments,
    read_samples,
    upper_triangle,
    write_rows,
)


def main(job: Job) -> None:
    method = job.settings["method"]
    infer = partial(call_method, load_method(job.settings), method["needs"], **method["options"])
    truths = dict(read_models(job.inputs[1])) if method["true_graph"] else {}
    rows: list[dict[str, Any]] = []
    for instance, beta, data in _cases(job):
        told = {"graph": truths[instance].couplings != 0} if truths else {}
        with job.kernel():
            outcome = _attempt(partial(infer, data, **told), data.n_spins)
        samples = int(data.n_samples or 0)
        rows.append({"instance": instance, "beta": beta, "samples": samples} | outcome)
    if crashes := [row["note"] for row in rows if row["note"].startswith("failed")]:
        count = f"{len(crashes)} of {len(rows)} fits by {method['function']}"
        job.tell(f"Warning: {count} are recorded as not physical. The first {crashes[0]}")
    write_rows(job.outputs[0], "estimates", job.settings, rows)


def _cases(job: Job) -> Iterator[tuple[int, float, Moments | Samples]]:
    length = job.settings["statistics"].get("samples")
    moments_suffice = job.settings["method"]["needs"] == "moments"
    for row, (instance, beta, moments) in enumerate(read_moments(job.inputs[0], length)):
        if instance not in job.instances or beta not in job.settings["betas"]:
            continue
        for size in job.settings["sample_sizes"] or [None]:
            if size is None or (size == length and moments_suffice):
                yield instance, beta, moments
            else:
                yield instance, beta, read_samples(job.inputs[0], row, size)


def _attempt(infer: Callable[[], Estimate], n_spins: int) -> dict[str, Any]:
    try:
        estimate = infer()
        if estimate.model.n_spins != n_spins:
            raise ValueError(f"it returned {estimate.model.n_spins} spins for {n_spins}")
    except MemoryError:
        raise  # Not the instance's fault: the job should fail, and be retried with more.
    except NoPhysicalSolution:
        return _no_estimate(n_spins, "no physical solution")
    except Exception as error:
        return _no_estimate(n_spins, f"failed with {type(error).__name__}: {error}"[:300])
    return {
        "couplings": upper_triangle(estimate.model.couplings),
        "fields": estimate.model.fields,
        "physical": True,
        "note": "" if estimate.details.get("converged", True) else "not converged",
    }


def _no_estimate(n_spins: int, note: str) -> dict[str, Any]:
    return {
        "couplings": np.full(n_spins * (n_spins - 1) // 2, np.nan),
        "fields": np.full(n_spins, np.nan),
        "physical": False,
        "note": note,
    }


if __name__ == "__main__":
    run(main)
