"""Draw one figure as PDF and PNG, and list the numbers behind it."""

import matplotlib

from dcinverse.output.plots.style import JOURNAL, save_figure
from dcinverse.study.evaluation import summarise
from dcinverse.study.figures.figures import Layout, Panel, draw_figure
from dcinverse.study.figures.means import means_table, write_means
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import read_columns


def main(job: Job) -> None:
    *images, table = job.outputs
    means = means_table(summarise(read_columns(path, "metrics") for path in job.inputs))
    panels = [Panel(**panel) for panel in job.settings["panels"]]
    layout = Layout(**job.settings["layout"])
    with matplotlib.rc_context(JOURNAL):
        figure = draw_figure(means, panels, layout, job.settings["methods"], job.settings["quick"])
        for path in images:
            save_figure(figure, path)
    write_means(table, means)


if __name__ == "__main__":
    run(main)
