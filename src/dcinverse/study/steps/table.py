"""Join the metrics of all batches in one tidy table, a batch at a time."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dcinverse.study.evaluation import METRICS
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import read_columns
from dcinverse.study.tidy import write_csv

_COLUMNS = [
    "experiment",
    "method",
    "beta",
    "instance",
    "samples",
    *METRICS,
    "physical",
    "mixed",
    "note",
]


def main(job: Job) -> None:
    write_csv(job.outputs[0], _COLUMNS, (row for path in job.inputs for row in _rows(path)))


def _rows(path: Path) -> Iterator[tuple[Any, ...]]:
    table = read_columns(path, "metrics")
    # By instance, so that the order does not depend on where the batches were cut.
    order = table["instance"].argsort(kind="stable")
    columns = {name: table[name][order].tolist() for name in _COLUMNS}
    columns["samples"] = [count or None for count in columns["samples"]]
    return zip(*columns.values(), strict=True)


if __name__ == "__main__":
    run(main)
