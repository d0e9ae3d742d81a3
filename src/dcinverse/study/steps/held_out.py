"""Join the held-out scores of all data sets in one table and one figure."""

from collections.abc import Iterator, Mapping
from typing import Any

import matplotlib
import numpy as np
import pandas as pd

from dcinverse.output.plots.style import JOURNAL, save_figure
from dcinverse.study.figures.held_out import draw_held_out
from dcinverse.study.held_out import Columns, mean_and_error
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import read_columns
from dcinverse.study.tidy import write_csv


def main(job: Job) -> None:
    path, *images = job.outputs
    files, rows = iter(job.inputs), []
    for dataset, methods in job.settings["datasets"].items():
        scored = {method: read_columns(next(files), "scores") for method in methods}
        rows += [{"dataset": dataset, **row} for row in _compared(scored, job.settings["baseline"])]
    write_csv(path, list(rows[0]), (list(row.values()) for row in rows))
    with matplotlib.rc_context(JOURNAL):
        figure = draw_held_out(pd.DataFrame(rows), job.settings["methods"])
        for image in images:
            save_figure(figure, image)


def _compared(scored: Mapping[str, Columns], baseline: str) -> Iterator[dict[str, Any]]:
    """Every method met the same rows, so differences are taken row by row."""
    rows = next(iter(scored.values()))
    values = {method: columns["score"] for method, columns in scored.items()}
    values[baseline] = rows["independent"]
    solved = [method for method in values if not np.isnan(values[method]).any()]
    best = max(solved, key=lambda method: mean_and_error(values[method], rows)[0])
    for method, score in values.items():
        row = {
            "method": method,
            "rows": round(rows["count"].sum()),
            "values_per_row": round(np.average(rows["values"], weights=rows["count"]), 2),
        }
        for name, against in {"score": 0, "gain": values[baseline], "gap": values[best]}.items():
            row[name], row[f"{name}_error"] = mean_and_error(score - against, rows)
        yield row | {"physical": method in solved}


if __name__ == "__main__":
    run(main)
