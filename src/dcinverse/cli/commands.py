"""The `dcinverse` command. Each subcommand imports what it needs, so `--help` answers at once."""

import atexit
import gc
import shlex
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from dcinverse.base.conventions import convention_on, find_convention
from dcinverse.base.errors import DcinverseWarning
from dcinverse.base.progress import busy
from dcinverse.base.text import counted
from dcinverse.base.threads import keeping_to
from dcinverse.cli.analyses import Communities, analyse, compare, held_values
from dcinverse.cli.flags import METHOD_OPTIONS, Threads, given_options, with_option_flags
from dcinverse.cli.terminal import plain_endings, say, show_table, warn
from dcinverse.inference.registry import METHODS, find_method
from dcinverse.output.file_names import FAMILY_FILES, FILES
from dcinverse.output.folder import check_writable, protect
from dcinverse.version import __version__

DataFile = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="Text, a spreadsheet, SPSS, Stata, SAS, R, Parquet, Feather, NumPy, MATLAB, HDF5, "
        "NWB, a Kilosort folder or an alignment; - for stdin.",
    ),
]

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def main(arguments: Sequence[str] | None = None) -> None:
    if arguments is None:
        # The libraries' objects live as long as the process: searching them for garbage is waste.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    words = list(sys.argv[1:] if arguments is None else arguments)
    app(words, prog_name="dcinverse", obj=shlex.join(["dcinverse", *words]))


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"dcinverse {__version__}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Infer the network behind binary data: the couplings and fields of an Ising model.

    Examples:
      dcinverse fit answers.csv -o results
      dcinverse inspect answers.csv
      dcinverse sample results/model.h5 -n 1000 -o synthetic.csv
      dcinverse analyse results stability landscape
      dcinverse compare answers.csv --group sex -o by-sex
      dcinverse init my-workflow
    """


@app.command()
@with_option_flags()
def fit(
    context: typer.Context,
    data: DataFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")
    ],
    method: Annotated[
        str, typer.Option("--method", "-m", metavar="NAME", help=f"One of {', '.join(METHODS)}.")
    ] = "auto",
    convention: Annotated[
        str, typer.Option(metavar="pm1|01", help="Give parameters for -1/+1 or for 0/1 variables.")
    ] = "pm1",
    all_pairs: Annotated[
        bool,
        typer.Option(
            "--all-pairs", metavar="", help="List unsupported pairs in edges.csv as well."
        ),
    ] = False,
    communities: Communities = None,
    threads: Threads = None,
    **flags: Any,
) -> None:
    """Fit a model to a data file, and write its network and a report.

    The layout and coding of the file are worked out from its content. Where there is doubt, a message names the option to add.

    Examples:
      dcinverse fit answers.csv -o results
      dcinverse fit ratings.xlsx -o results --threshold 2 --drop age
      dcinverse fit ratings.xlsx -o results --scale ordinal
      dcinverse fit family.fasta -o results --structure protein.pdb
      dcinverse fit spikes.mat -o results --ordered --convention 01
      cat votes.txt | dcinverse fit - -o results
    """  # noqa: E501 (the help wraps this to the terminal)
    with plain_endings(), keeping_to(threads):
        description = find_method(method).description
        chosen = find_convention(convention)

        from dcinverse.assessment.verdict import verdict
        from dcinverse.fitting.fit import fit as fit_data
        from dcinverse.fitting.result import record_of
        from dcinverse.output.family_tables import finding
        from dcinverse.output.results import write_results
        from dcinverse.output.tables import edge_pairs

        for source in filter(None, (Path(data), communities)):
            protect(source, [output / name for name in FILES + FAMILY_FILES])
        check_writable(output, FILES)
        with warnings.catch_warnings(action="ignore", category=DcinverseWarning):
            result = fit_data(data, method, **given_options(flags))
        say(result.summary)
        reason = result.details.get("reason")
        say(f"{method}. {reason}" if reason else f"{method} ({description}).", "Method")
        for warning in result.warnings:
            warn(warning)
        with warnings.catch_warnings(action="ignore", category=DcinverseWarning), busy("Checking"):
            record = record_of(result, communities)
        for warning in record.warnings[len(result.warnings) :]:
            warn(warning)
        with busy("Writing"):
            write_results(
                record, output, convention=convention, all_pairs=all_pairs, command=context.obj
            )
        kind = "untested edge" if result.supported is None else "supported edge"
        edges = counted(len(edge_pairs(record)[0]), kind)
        if record.family:
            say(finding(record), "Result")
            say(f"{output / 'report.html'}, beside contacts.csv", "Report", "green")
            return
        label = convention_on(result.model.scale, chosen).label
        say(f"{edges}; match to the data: {verdict(result.goodness)}.", "Result")
        beside = f"the parameters for {label}" if record.signed else "the edges' strengths"
        say(f"{output / 'report.html'}, beside {beside}", "Report", "green")


@app.command()
@with_option_flags(without=METHOD_OPTIONS)
def inspect(data: DataFile, **flags: Any) -> None:
    """Show how a data file is read, column by column, without fitting it.

    Examples:
      dcinverse inspect answers.csv
      dcinverse inspect ratings.sav --threshold 2 --drop age
    """
    with plain_endings():
        from dcinverse.reading.options import ReadOptions
        from dcinverse.reading.reader import read
        from dcinverse.reading.record import headings_of, shown_rows

        with busy("Reading"):
            dataset = read(data, ReadOptions(**given_options(flags)))
        if dataset.record:
            rows = shown_rows(dataset.record)
            show_table(headings_of(dataset.record), rows, numeric=("share of +1", "missing"))
        say(dataset.summary)
        for warning in dataset.warnings:
            warn(warning)


app.command()(analyse)
app.command()(compare)


@app.command()
def sample(
    model: Annotated[
        Path, typer.Argument(metavar="MODEL", help="A model.h5, or the folder that holds it.")
    ],
    n_samples: Annotated[int, typer.Option("--n-samples", "-n", help="How many rows.")] = 1000,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
    ] = None,
    seed: Annotated[int | None, typer.Option(help="The same seed gives the same rows.")] = None,
    thin: Annotated[int, typer.Option(help="Sweeps of the sampler between two rows.")] = 100,
    burn_in: Annotated[int | None, typer.Option(help="Sweeps before the first row.")] = None,
    convention: Annotated[
        str, typer.Option(metavar="pm1|01", help="Write -1 and 1, or 0 and 1.")
    ] = "pm1",
    given: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Hold a variable fixed; repeat this for more."),
    ] = None,
    threads: Threads = None,
) -> None:
    """Draw synthetic data from a fitted model, as CSV or, for an alignment, as FASTA.

    Examples:
      dcinverse sample results/model.h5 -n 1000 > synthetic.csv
      dcinverse sample results -n 100000 --seed 1 --convention 01 -o synthetic.csv
    """
    with plain_endings(), keeping_to(threads):
        chosen = find_convention(convention)

        from dcinverse.assessment.verdict import remedy, verdict
        from dcinverse.output.model_file import load
        from dcinverse.output.sample_file import (
            destination,
            write_levels,
            write_samples,
            write_sequences,
        )
        from dcinverse.statistics import sampling

        result = load(model)
        if output is not None:
            protect(model / "model.h5" if model.is_dir() else model, [output])
        with destination(output) as stream:
            spins = sampling.sample(
                result,
                n_samples,
                seed=seed,
                thin=thin,
                burn_in=burn_in,
                given=held_values(given or [], result.model.scale),
            )
            if result.family:
                write_sequences(stream, spins)
            elif result.model.scale != "binary":
                write_levels(stream, spins, result.names)
            else:
                write_samples(stream, spins, result.names, chosen)
        if verdict(result.goodness) == "poor":
            poor = "This model, and so its samples, match the data's statistics poorly."
            warn(f"{poor} {remedy(result)}".strip())


@app.command()
def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to set up.")],
) -> None:
    """Set up a folder for the Snakemake workflow: the paper, your experiments and your data sets.

    Example:
      dcinverse init my-workflow && cd my-workflow && snakemake
    """
    with plain_endings():
        from dcinverse.cli import scaffold

        scaffold.init(directory)
        say(f"The workflow is ready in {directory}; config.yaml there says what it runs.")
        say(f"cd {shlex.quote(str(directory))} && snakemake", "Next")
