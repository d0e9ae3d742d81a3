"""The tidy table behind a figure: a row for each experiment, method, β and sample size."""

from pathlib import Path

import pandas as pd

from dcinverse.study.evaluation import Summary
from dcinverse.study.tidy import write_csv


def means_table(summary: Summary) -> pd.DataFrame:
    """Each metric's mean and its `_error`, with the counts that say how to draw them."""
    rows = []
    for point, tally in summary.items():
        row = point._asdict()
        row |= {name: getattr(tally, name) for name in ("instances", "physical", "mixed", "shown")}
        for name, metric in tally.metrics.items():
            row |= {name: metric.mean, f"{name}_error": metric.standard_error}
        rows.append(row)
    return pd.DataFrame(rows)


def write_means(path: Path, means: pd.DataFrame) -> None:
    """Exact statistics have no number of samples."""
    table = means.drop(columns="shown").astype(object)
    table.loc[table.samples == 0, "samples"] = None
    write_csv(path, list(table), table.to_numpy().tolist())
