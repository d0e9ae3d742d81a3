"""`dcinverse compare` and `dcinverse analyse`."""

import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from dcinverse.base.errors import DcinverseWarning, InputError, listing
from dcinverse.base.threads import keeping_to
from dcinverse.cli.flags import METHOD_OPTIONS, Threads, given_options, with_option_flags
from dcinverse.cli.terminal import plain_endings, say, warn
from dcinverse.fitting.analyses import (
    ANALYSES,
    COMPARISON_FILES,
    find_analysis,
    options_of,
    write_analysis,
)
from dcinverse.output.folder import check_writable, protect

Communities = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Your own communities: a name and a label on each line."),
]
_CHOICES = "; ".join(f"{name} ({entry.description})" for name, entry in ANALYSES.items())


@with_option_flags(without=METHOD_OPTIONS.keys() - {"ordered", "fdr"})
def compare(
    context: typer.Context,
    data: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="One file with --group, or a file for each group."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the results.")
    ],
    seed: Annotated[int, typer.Option(help="For the random draws of the overall test.")] = 0,
    threads: Threads = None,
    **flags: Any,
) -> None:
    """Test whether groups differ in their couplings, and write the differences and a report.

    Examples:
      dcinverse compare answers.csv --group sex -o by-sex
      dcinverse compare before.csv after.csv --cluster id -o change
    """
    with plain_endings(), keeping_to(threads):
        from dcinverse.fitting.compare import compare as compare_groups

        for file in data:
            protect(Path(file), [output / name for name in COMPARISON_FILES])
        check_writable(output, COMPARISON_FILES)
        with warnings.catch_warnings(action="ignore", category=DcinverseWarning):
            result = compare_groups(
                data if data[1:] else data[0], seed=seed, **given_options(flags)
            )
        say(result.summary)
        for warning in result.warnings:
            warn(warning)
        result.write_results(output, command=context.obj)
        for label, answer in result.answers.items():
            say(answer, label.capitalize())
        label = result.convention().label
        say(f"{output / 'report.html'}, beside the differences for {label}", "Report", "green")


def analyse(
    model: Annotated[
        Path, typer.Argument(metavar="MODEL", help="A model.h5, or the folder that holds it.")
    ],
    names: Annotated[list[str], typer.Argument(metavar="ANALYSIS...", help=f"{_CHOICES}.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="By default, the model's folder."),
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The rows to use; by default, the file that was fitted."),
    ] = None,
    communities: Communities = None,
    refits: Annotated[
        int | None, typer.Option(help="For stability: refits at a deciding share.")
    ] = None,
    amount: Annotated[
        float | None, typer.Option(help="For interventions: the change in log-odds.")
    ] = None,
    effort: Annotated[float | None, typer.Option(help="Scales the work on ln Z.")] = None,
    seed: Annotated[int | None, typer.Option(help="For whatever is drawn at random.")] = None,
    threads: Threads = None,
) -> None:
    """Put further questions to a fitted model, and write tables and figures.

    Examples:
      dcinverse analyse results stability interventions
      dcinverse analyse results centrality --communities scales.csv
      dcinverse analyse results predictions --data new.csv -o new
    """
    given = {"data": data, "communities": communities, "refits": refits, "amount": amount}
    given = {k: v for k, v in (given | {"effort": effort, "seed": seed}).items() if v is not None}
    with plain_endings(), keeping_to(threads):
        files = [file for name in names for file in find_analysis(name).files]
        accepted = {name: options_of(name) for name in names}
        for option in given.keys() - {"seed"}.union(*accepted.values()):
            takers = listing(name for name in ANALYSES if option in options_of(name))
            raise InputError(f"--{option} does not apply to {listing(accepted)}, only to {takers}.")

        from dcinverse.fitting.result import load

        fit = load(model)
        folder = output or (model if model.is_dir() else model.parent)
        for source in filter(None, (data, communities, fit.source)):
            protect(Path(str(source)), [folder / file for file in files])
        check_writable(folder, files)
        # Two steps of one analysis may read the same rows, and find the same fault.
        warnings.simplefilter("default", DcinverseWarning)
        for name, options in accepted.items():
            answer = write_analysis(
                name, fit, folder, **{k: given[k] for k in options if k in given}
            )
            say(answer, name.capitalize())
            say(listing(folder / file for file in ANALYSES[name].files), "Wrote", "green")


def held_values(words: list[str], scale: str) -> dict[str, int | str]:
    """From the words of `sample --given`."""
    held: dict[str, int | str] = {}
    for word in words:
        name, _, value = word.rpartition("=")
        if scale != "binary":
            if not name:
                raise InputError(f"--given takes NAME=VALUE, not {word!r}.")
        elif not name or value not in ("1", "+1", "0", "-1"):
            raise InputError(f"--given takes NAME=1, or NAME=0 or NAME=-1, not {word!r}.")
        if name in held:
            raise InputError(f"--given names {name!r} twice.")
        held[name] = int(value) if scale == "binary" else value
    return held
