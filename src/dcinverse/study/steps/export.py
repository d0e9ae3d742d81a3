"""Turn a stored fit into the files of `dcinverse fit`, and a plot."""

from dcinverse.output.family_tables import finding
from dcinverse.output.file_names import FAMILY_FILES
from dcinverse.output.model_file import load
from dcinverse.output.plots.network import plot_fit
from dcinverse.output.plots.style import save_figure
from dcinverse.output.results import write_results
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.stored_fit import solved


def main(job: Job) -> None:
    record, convention = load(solved(job.inputs[0])), job.settings["convention"]
    write_results(record, folder := job.outputs[0].parent, convention=convention)
    if record.family:
        job.tell(f"{folder}: {finding(record)}")
    else:
        for name in FAMILY_FILES:  # Those of earlier data would pass for fresh.
            (folder / name).unlink(missing_ok=True)
    figure = plot_fit(record, convention=convention)
    for path in job.outputs:
        if path.suffix in (".pdf", ".png"):
            save_figure(figure, path)


if __name__ == "__main__":
    run(main)
