"""The flags of `dcinverse fit` that are handed on, as they are, to the reader and the methods."""

import inspect
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import fields
from typing import Annotated, Any

import typer

from dcinverse.reading.options import PER_ROW, ReadOptions

# Listed here because importing the methods would slow `--help`. A test keeps the two in step.
METHOD_OPTIONS: dict[str, tuple[Any, str]] = {
    "ordered": (bool | None, "Whether the rows are in time order, which widens the errors."),
    "fdr": (float | None, "The share of false edges to allow among those listed; 0.05 by default."),
    "calibrate": (bool | None, "For auto: adjust the model until its samples match the data."),
    "graph": (str | None, "A file of pairs of names, one pair a line: fit only these couplings."),
    "structure": (str | None, "For an alignment: a PDB or mmCIF file to check the contacts by."),
    "penalty": (str | None, "For pl: l1 or l2."),
    "strength": (float | str | None, "For pl's penalty: a number, or cv or ebic to choose one."),
    "tolerance": (float | None, "For pl: the gradient at which to stop."),
    "effort": (float | None, "For ml on many variables: scales how long it may sample."),
}

_METAVARS = {
    "graph": "FILE",
    "structure": "FILE",
    "variable": "NAME",
    "threshold": "VALUE",
    "bin": "SECONDS",
}
_METAVARS |= {"scale": "ordinal|categorical"}
_METAVARS |= dict.fromkeys(("counts", "cluster", "sampling_weights", "group"), "COLUMN")
# Typer would show <bool> beside a switch, as though it took a value.
_METAVARS_OF_KINDS: dict[Any, str] = {tuple[str, ...]: "LIST", bool | None: "", bool: ""}
# What Typer is to parse, where it has no form for the option's own type.
_PARSED_AS: dict[Any, Any] = {
    tuple[str, ...]: list[str] | None,
    float | str | None: str | None,
    Any: str | None,
}

Command = Callable[..., None]
Threads = Annotated[
    int | None,
    typer.Option(metavar="N", help="The most cores to use; by default, all that are granted."),
]


def with_option_flags(*, without: Collection[str] = ("group",)) -> Callable[[Command], Command]:
    """Show Typer a parameter for each option, in place of the command's `**flags`."""

    def decorate(command: Command) -> Command:
        *own, _ = inspect.signature(command).parameters.values()
        flags = [_flag(*option) for option in _options() if option[0] not in without]
        command.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
        return command

    return decorate


def given_options(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were used, as keywords of `dcinverse.fit`."""
    kinds = {name: kind for name, kind, *_ in _options()}
    used = {name: value for name, value in flags.items() if value is not None and value != []}
    return {name: _as_keyword(value, kinds[name]) for name, value in used.items()}


def _options() -> Iterator[tuple[str, Any, str, str]]:
    for name, (kind, description) in METHOD_OPTIONS.items():
        yield name, kind, description, "Fitting"
    for option in fields(ReadOptions):
        kind = tuple[str, ...] if option.name == "covariates" else option.type
        panel = "The study's design" if option.name in PER_ROW else "Reading (if a message asks)"
        panel = "Fitting" if option.name in ("scale", "levels") else panel
        yield option.name, kind, option.metadata["help"], panel


def _flag(name: str, kind: Any, description: str, panel: str) -> inspect.Parameter:
    dashed = name.replace("_", "-")
    spelling = f"--{dashed}/--no-{dashed}" if kind == bool | None else f"--{dashed}"
    metavar = _METAVARS.get(name, _METAVARS_OF_KINDS.get(kind))
    option = typer.Option(spelling, help=description, metavar=metavar, rich_help_panel=panel)
    annotation = Annotated[_PARSED_AS.get(kind, kind), option]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _as_keyword(value: Any, kind: Any) -> Any:
    if isinstance(value, list) and len(value) == 1:
        return value[0]
    if kind == float | str | None:
        try:
            return float(value)
        except ValueError:
            return value
    return value
