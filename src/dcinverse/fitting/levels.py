"""From ratings, categories or an alignment to a fitted model."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from dcinverse.analysis.family import Family
from dcinverse.assessment.categorical_goodness import categorical_goodness
from dcinverse.assessment.goodness import Goodness
from dcinverse.base.blas import one_blas_thread
from dcinverse.base.categorical import Categories, PottsEstimate
from dcinverse.base.errors import InputError, listing
from dcinverse.base.model import Samples
from dcinverse.base.text import counted
from dcinverse.fitting.screening import unique_names, without_idle_rows
from dcinverse.fitting.training import Training
from dcinverse.inference.potts.bases import check_memory
from dcinverse.inference.potts.filling import completed
from dcinverse.inference.potts.methods import METHODS
from dcinverse.reading.dataset import Dataset, categories_of
from dcinverse.reading.options import PER_ROW, remedy
from dcinverse.reading.structure import read_structure
from dcinverse.statistics.identity import IDENTITY, identity_weights
from dcinverse.statistics.resampling import folds

Method = Callable[..., PottsEstimate]

_FOLDS, _MOST_VALUES_FOR_ALL_FOLDS = 5, 10_000
# Effective sequences for each site, below which few predicted contacts are right.
_SHALLOW = 3
_EMPTY = 0.8
_FOR_BINARY = (*PER_ROW, "graph", "ordered", "tolerance")


def parts_of_fit(dataset: Dataset, method: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a `Fit` that depend on the scale, under the options that were `given`."""
    options = {name: value for name, value in given.items() if value is not None}
    run = _method(dataset, method, options)
    assert isinstance(dataset.data, Samples)
    if dataset.data.n_spins < 2:
        raise InputError("there is only one variable, and a network needs two.")
    check_memory(categories_of(dataset, dataset.data))
    if dataset.alphabet:
        return _of_family(dataset, dataset.data, run, options.get("structure"))
    # Refits are never sampled from, so they skip what only sampling needs.
    rerun = partial(run, calibrate=False) if method == "auto" else run
    return _of_table(dataset, without_idle_rows(dataset.data, has_gaps=True), run, rerun)


def _method(dataset: Dataset, method: str, options: Mapping[str, Any]) -> Method:
    kind = "an alignment" if dataset.alphabet else f"the {dataset.scale} scale"
    if method not in METHODS:
        raise InputError(
            f"the method {method!r} is for binary data. For {kind} there are "
            f"{listing(map(repr, METHODS))}."
        )
    accepted = [*inspect.signature(METHODS[method]).parameters][1:]
    refused = [name for name in _FOR_BINARY if options.get(name, False) is not False]
    refused += ["penalty"] * (options.get("penalty", "l2") != "l2")
    usable = () if dataset.alphabet else accepted
    refused += [n for n in ("fdr", "calibrate") if options.get(n) and n not in usable]
    # A data set that was read beforehand has these, though they are not among the options.
    design = (dataset.clusters, dataset.sampling_weights, dataset.covariates, dataset.groups)
    refused += [name for name, found in zip(PER_ROW, design, strict=True) if found is not None]
    if refused:
        raise InputError(f"the option {refused[0]} does not apply to {kind} by {method!r}.")
    return partial(_run, method, {name: options[name] for name in accepted if name in options})


def _run(method: str, options: Mapping[str, Any], data: Categories, **more: Any) -> PottsEstimate:
    with one_blas_thread():
        return METHODS[method](data, **{**options, **more})


def _of_table(dataset: Dataset, rows: Samples, run: Method, rerun: Method) -> dict[str, Any]:
    data, (names, renamed) = categories_of(dataset, rows), unique_names(dataset.names)
    if (data.counts > 0).sum(axis=1).max() < 2:
        raise InputError("every variable is constant, so there is nothing to fit.")
    refit: Callable[..., Any] = partial(_fitted, dataset, rerun)
    estimate = _fitted(dataset, run, rows)
    caveats = [caveat.worded(names) for caveat in estimate.caveats]
    return {
        "model": estimate.model,
        "names": names,
        "n_samples": data.n_samples,
        "summary": dataset.summary,
        "details": estimate.details,
        "warnings": (*dataset.warnings, *renamed, *_doubts(data, names), *caveats),
        "_find_uncertainty": partial(getattr, estimate, "uncertainty"),
        "_find_goodness": partial(_goodness, estimate, dataset, rows, refit),
        "_training": Training(dataset, rows, np.arange(data.n_spins), refit, ordered=False),
    }


def _fitted(dataset: Dataset, run: Method, rows: Samples) -> PottsEstimate:
    return run(completed(categories_of(dataset, rows)))


def _of_family(dataset: Dataset, rows: Samples, run: Method, source: Any) -> dict[str, Any]:
    data, positions = categories_of(dataset, rows), np.array(dataset.names, int)
    structure = None if source is None else read_structure(source, data, positions.tolist())
    how = "as given"
    if data.weights is None:
        data, how = (
            replace(data, weights=identity_weights(data.codes)),
            f"by {IDENTITY:.0%} identity",
        )
    if (data.counts > 0).sum(axis=1).max() < 2:
        raise InputError("all the sequences are the same, so there is nothing to fit.")
    estimate, notes = run(data), [*dataset.warnings, *(structure.warnings if structure else ())]
    if data.n_samples < _SHALLOW * data.n_spins:
        notes.append(
            f"The alignment is shallow, with {data.n_samples / data.n_spins:.2g} effective "
            "sequences for each site. Expect many of the predicted contacts to be wrong."
        )
    if (empty := np.count_nonzero(data.counts[:, 0] > _EMPTY * data.n_samples)) > data.n_spins / 5:
        notes.append(
            f"{empty:,} of the {data.n_spins:,} sites are nearly all gaps. They say nothing of "
            "contacts and cost time, so trim the alignment, or choose its columns."
        )
    assert estimate.scores is not None
    family = Family(estimate.scores, positions, data.codes[0], data.counts.argmax(axis=1))
    if structure:
        family = replace(family, distances=structure.distances, structure=structure.summary)
    return {
        "model": estimate.model,
        "names": dataset.names,
        "n_samples": len(data.codes),
        "summary": f"{dataset.summary} Weighted {how}, they are worth {data.n_samples:,.0f}.",
        "details": {**estimate.details, "effective_sequences": data.n_samples},
        "warnings": (*notes, *(caveat.text for caveat in estimate.caveats)),
        "_find_uncertainty": _nothing,
        "_find_goodness": _nothing,
        "_family": family,
    }


def _nothing() -> None:
    """Related sequences are not independent rows, so an alignment has no errors and no checks."""


def _doubts(data: Categories, names: tuple[str, ...]) -> list[str]:
    notes = []
    if (fixed := np.flatnonzero((data.counts > 0).sum(axis=1) < 2)).size:
        notes.append(f"Constant columns can have no edges: {listing(names[j] for j in fixed)}.")
    if (gaps := np.count_nonzero(data.codes < 0, axis=0)).any():
        worst = [j for j in np.argsort(-gaps, kind="stable")[:3] if gaps[j]]
        notes.append(
            f"The data have {counted(gaps.sum(), 'missing value')}, most of all in "
            f"{listing(f'{names[j]} ({gaps[j]:,})' for j in worst)}. They were filled in from the "
            "rest of their rows, which assumes that a value's absence does not depend on the value "
            "itself."
        )
    if data.n_samples < 2 * data.n_spins:
        notes.append(
            f"With {counted(data.n_samples, 'sample')} of {data.n_spins} variables, only very "
            f"strong edges can show. If each row is a variable, give {remedy('transpose', True)}."
        )
    return notes


def _goodness(
    estimate: PottsEstimate, dataset: Dataset, rows: Samples, refit: Callable[..., PottsEstimate]
) -> Goodness | None:
    count = _FOLDS if rows.spins.size <= _MOST_VALUES_FOR_ALL_FOLDS else 1
    parts = zip(range(count), folds(rows, _FOLDS, ordered=False), strict=False)
    trials = ((refit(train).model, categories_of(dataset, test)) for _, (train, test) in parts)
    return categorical_goodness(estimate.model, categories_of(dataset, rows), trials)
