"""Draw one figure as PDF and PNG, and list the numbers behind it."""

from pathlib import Path

import matplotlib

from dcinverse.output.plots.style import JOURNAL, save_figure
from dcinverse.study.evaluation import METRICS, Point, Summary, summarise
from dcinverse.study.figures.figures import Layout, Panel, draw_figure
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import read_columns
from dcinverse.study.tidy import write_csv


def main(job: Job) -> None:
    *images, table = job.outputs
    summary = summarise(read_columns(path, "metrics") for path in job.inputs)
    panels = [Panel(**panel) for panel in job.settings["panels"]]
    layout = Layout(**job.settings["layout"])
    with matplotlib.rc_context(JOURNAL):
        figure = draw_figure(
            summary, panels, layout, job.settings["methods"], job.settings["quick"]
        )
        for path in images:
            save_figure(figure, path)
    _write_means(table, summary)


def _write_means(path: Path, summary: Summary) -> None:
    header = [*Point._fields, "instances", "physical", "mixed"]
    header += [name for metric in METRICS for name in (metric, f"{metric}_error")]
    rows = []
    for point, tally in summary.items():
        row = [*point[:-1], point.samples or None, tally.instances, tally.physical, tally.mixed]
        rows.append(row + [x for m in tally.metrics.values() for x in (m.mean, m.standard_error)])
    write_csv(path, header, rows)


if __name__ == "__main__":
    run(main)
