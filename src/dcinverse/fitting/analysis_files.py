"""Each analysis of a saved fit as files in a folder, and as a sentence."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dcinverse.analysis.partition.log_partition import log_partition
from dcinverse.base.categorical import binary
from dcinverse.base.conventions import SPINS, ZERO_ONE, convention_on
from dcinverse.base.errors import DcinverseWarning, InputError, caution, listing
from dcinverse.fitting import answers
from dcinverse.fitting.fit import fit as fit_data
from dcinverse.fitting.result import Fit
from dcinverse.output.analysis_tables import barrier_table, minima_table, stability_table
from dcinverse.output.plots.analyses import draw_interventions
from dcinverse.output.plots.canvas import UNSHOWN
from dcinverse.output.plots.style import save_figure
from dcinverse.output.table_file import write_table
from dcinverse.output.tables import Table


def centrality(fit: Fit, folder: Path, communities: Any = None) -> str:
    frame = fit.centrality(communities)
    write_table(
        folder / "centrality.csv",
        frame.reset_index().to_dict("list"),
        convention_on(fit.model.scale, ZERO_ONE),
    )
    for kind in ("centrality", "network"):
        _save(fit.plot(kind, UNSHOWN, communities=communities), folder / f"{kind}.png")
    return f"The greatest strengths are those of {listing(frame['strength'].nlargest(3).index)}."


def stability(
    fit: Fit, folder: Path, data: Any, communities: Any = None, refits: int = 50, seed: int = 0
) -> str:
    communities = fit.communities() if communities is None else communities
    found = _with_rows(fit, data).stability(communities, refits=refits, seed=seed)
    write_table(folder / "stability.csv", stability_table(found))
    _save(found.plot(UNSHOWN), folder / "stability.png")
    return f"{found!r}."


def information(fit: Fit, folder: Path, data: Any, seed: int = 0, effort: float = 1.0) -> str:
    found = log_partition(binary(fit.model, "information"), seed=seed, effort=effort)
    rows: list[tuple[str, float, Any]] = [
        ("log_z", found.value, found.error),
        ("entropy_bits", found.entropy_bits, found.entropy_error / np.log(2)),
    ]
    answer = (
        f"ln Z is {_plus_minus(*rows[0][1:])}, and the entropy {_plus_minus(*rows[1][1:])} bits."
    )
    try:
        share = fit.multi_information(_source(fit, data), seed=seed)
    except InputError as error:
        # Rows that were asked for must be read; ln Z does not need the rest.
        if data is not None and fit.effects is None and fit.reading is not None:
            fit._rows(data)
        caution(f"The share that pairs explain is left out: {error}")
    else:
        rows.append(("multi_information_share", share.share, share.error))
        rows.append(("multi_information_ceiling", share.ceiling, ""))
        answer += (
            f" Pairs explain {share.share:.0%} of the multi-information, where so many rows could "
            f"show at most about {share.ceiling:.0%}."
        )
    columns = zip(("quantity", "value", "standard_error"), zip(*rows, strict=True), strict=True)
    write_table(folder / "information.csv", {key: list(column) for key, column in columns}, SPINS)
    return answer


def interventions(fit: Fit, folder: Path, amount: float = 1.0, seed: int = 0) -> str:
    frame = fit.interventions(amount, seed=seed)
    table = frame.reset_index().to_dict("list")
    write_table(folder / "interventions.csv", table)
    _save(draw_interventions(table, amount, UNSHOWN), folder / "interventions.png")
    return (
        f"Of {frame.attrs['expected']:.3g} active on average, lowering {frame['lowered'].idxmin()} "
        f"removes the most, {-frame['lowered'].min():.2g}. That need not be a causal effect."
    )


def landscape(fit: Fit, folder: Path) -> str:
    found = answers.landscape(fit)
    write_table(folder / "minima.csv", minima_table(found, fit.names), SPINS)
    write_table(folder / "barriers.csv", barrier_table(found), SPINS)
    _save(found.plot(UNSHOWN), folder / "landscape.png")
    return f"{found!r}."


def predictions(fit: Fit, folder: Path, data: Any, seed: int = 0, effort: float = 1.0) -> str:
    source = _source(fit, data)
    write_table(folder / "predictions.csv", fit.predict(source, seed=seed).to_dict("list"))
    logs = fit.log_likelihood(source, seed=seed, effort=effort)
    table: Table = {"row": list(range(1, len(logs) + 1)), "log_likelihood": logs.tolist()}
    write_table(folder / "log_likelihood.csv", table)
    return f"The mean log-likelihood of a row is {_plus_minus(logs.mean(), logs.attrs['error'])}."


def _source(fit: Fit, data: Any) -> Any:
    if data is not None or fit._training is not None:
        return data
    if fit.source in (None, "-") or not Path(str(fit.source)).expanduser().exists():
        place = "" if fit.source in (None, "-") else f", and {fit.source} is not here"
        raise InputError(f"this needs rows, which a saved fit lacks{place}. Give --data FILE.")
    return fit.source


def _with_rows(fit: Fit, data: Any) -> Fit:
    """The saved fit, made again so that it has its rows."""
    if (source := _source(fit, data)) is None:
        return fit
    if lost := [name for name, value in fit.options.items() if isinstance(value, dict)]:
        raise InputError(
            f"the fit's {listing(lost)} were not saved. Ask the fit itself, in Python."
        )
    with warnings.catch_warnings(action="ignore", category=DcinverseWarning):
        again = fit_data(source, fit.method, **fit.options)
    if again.names != fit.names or not np.allclose(again.couplings, fit.couplings, 0.01, 0.01):
        raise InputError(
            f"{source} does not give this model: the data, or dcinverse, have changed since the "
            "fit. Give the fitted file, or fit again."
        )
    return again


def _plus_minus(value: float, error: float) -> str:
    return f"{value:.5g}" + f" ± {error:.2g}" * bool(error)


def _save(axes: Axes, path: Path) -> None:
    assert isinstance(axes.figure, Figure)
    save_figure(axes.figure, path)
