"""From a user's data to a fitted model: read, screen, fill in, infer."""

import inspect
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from pkgutil import resolve_name
from typing import Any

import numpy as np

from dcinverse.base.errors import (
    DcinverseWarning,
    InputError,
    NoPhysicalSolution,
    listing,
    suggestion,
)
from dcinverse.base.limits import MAX_SPINS
from dcinverse.base.model import Caveat, Estimate, Moments, Samples, Uncertainty
from dcinverse.base.text import counted
from dcinverse.fitting.missing import Completion, complete
from dcinverse.fitting.result import Fit
from dcinverse.fitting.screening import (
    Constants,
    after_fit,
    before_fit,
    find_constants,
    looks_ordered,
    unique_names,
    without_idle_rows,
)
from dcinverse.inference.dispatch import infer
from dcinverse.inference.registry import METHODS, find_method
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.graph import adjacency
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.reader import read

Refit = Callable[[Samples | Moments], Estimate]

_READ_OPTIONS = tuple(option.name for option in fields(ReadOptions))
_OWN_OPTIONS = ("weights", "ordered")
_MOST_RECORDED_VALUES = 1000


def fit(
    data: Any,
    method: str = "auto",
    *,
    weights: Any = None,
    ordered: bool | None = None,
    graph: Any = None,
    **options: Any,
) -> Fit:
    """Infer the couplings and fields of an Ising model.

    `data` is the path of a file, an array or a DataFrame with a sample in each row, or `Moments`.
    `weights` says how many samples each row counts for. `ordered` says that the rows are in time
    order, so that errors allow for the likeness of neighbours. `graph` confines the couplings to
    its edges: an adjacency matrix, pairs of names or of indices from 0, a networkx graph, or the
    path of a list of pairs.

    Other `options` go to the reader (`columns`, `drop`, `counts`, `missing`, `threshold`,
    `transpose` and the rest of docs/data.md) or to the method.
    """
    given = {"weights": weights, "ordered": ordered, "graph": graph, **options}
    read_options, method_options = _sort_options(method, given)
    dataset = read(data, read_options, weights)
    ready = _prepare(dataset, ordered)
    if graph is not None:
        varying = ready.constants.varying
        method_options["graph"] = adjacency(graph, ready.names)[np.ix_(varying, varying)]
    refit: Refit = partial(infer, method, **method_options)
    try:
        estimate = refit(ready.data)
    except NoPhysicalSolution as error:
        raise NoPhysicalSolution(" ".join([str(error), *ready.warnings()])) from None
    told = [*ready.caveats, *estimate.caveats]
    notes = ready.warnings(*estimate.caveats, *after_fit(estimate.model, told, method))
    for note in notes:
        warnings.warn(note, DcinverseWarning, stacklevel=2)
    return Fit(
        model=ready.constants.restored_to(estimate.model),
        names=ready.names,
        method=method,
        n_samples=ready.constants.n_samples,
        summary=ready.summary,
        options={name: _recorded(value) for name, value in given.items() if value is not None},
        details=estimate.details,
        warnings=notes,
        _find_uncertainty=partial(_uncertainty, method, estimate, ready, refit, bool(ordered)),
        _find_goodness=partial(_goodness, estimate, ready.data, refit, bool(ordered)),
        source=os.fspath(data) if isinstance(data, str | os.PathLike) else None,
    )


@dataclass(frozen=True, eq=False)
class _Prepared:
    """`data` are complete and lack the `constants`; `caveats` number the spins as they do."""

    data: Samples | Moments
    names: tuple[str, ...]
    summary: str
    constants: Constants
    completion: Completion | None
    notes: list[str]
    caveats: list[Caveat]

    def warnings(self, *more: Caveat) -> tuple[str, ...]:
        names = [self.names[j] for j in self.constants.varying]
        return (*self.notes, *(caveat.worded(names) for caveat in (*self.caveats, *more)))


def _sort_options(method: str, given: Mapping[str, Any]) -> tuple[ReadOptions, dict[str, Any]]:
    """The reader's options, and the method's."""
    accepted = _options_of(method)
    known = dict.fromkeys([*_READ_OPTIONS, *_OWN_OPTIONS, *accepted])
    for name, value in given.items():
        if name in known or (name == "graph" and value is None):
            continue
        if takers := [repr(other) for other in METHODS if name in _options_of(other)]:
            raise InputError(f"the method {method!r} takes no {name}. Use {' or '.join(takers)}.")
        raise InputError(
            f"there is no option {name!r} for the method {method!r}. {suggestion(name, known)}"
        )
    if not isinstance(given["ordered"], bool | np.bool_ | None):
        raise InputError(f"ordered must be True or False, not {given['ordered']!r}.")
    for_reader = {name: given[name] for name in _READ_OPTIONS if name in given}
    for_method = {name: given[name] for name in accepted if given.get(name) is not None}
    return ReadOptions(**for_reader), for_method


def _options_of(method: str) -> list[str]:
    return list(inspect.signature(resolve_name(find_method(method).function)).parameters)[1:]


def _prepare(dataset: Dataset, ordered: bool | None) -> _Prepared:
    data, summary = dataset.data, dataset.summary
    if data.n_spins > MAX_SPINS:
        raise InputError(
            f"{data.n_spins:,} variables are past the limit of {MAX_SPINS:,}. Choose some of "
            f"them, as in {remedy('columns', f'{dataset.names[0]}:{dataset.names[999]}')}."
        )
    names, renamed = unique_names(dataset.names)
    has_gaps = isinstance(data, Samples) and not data.spins.all()
    if isinstance(data, Samples):
        summary = f"{summary.removesuffix('.')}; {_gaps(data)}." if has_gaps else summary
        data = without_idle_rows(data, has_gaps)
    constants, fixed = find_constants(data, names)
    data = constants.removed_from(data)
    notes, caveats, completion = [*dataset.warnings, *renamed, *fixed], before_fit(data), None
    if isinstance(data, Samples):
        caveats += looks_ordered(data) if ordered is None else []
        if has_gaps and not data.spins.all():
            completion = complete(without_idle_rows(data, has_gaps=True))
            notes.append(_filling_note(dataset, completion))
            data = completion.samples
            caveats += completion.caveats
    return _Prepared(data, names, summary, constants, completion, notes, caveats)


def _gaps(samples: Samples) -> str:
    gaps = samples.n_spins - np.count_nonzero(samples.spins, axis=1)
    account = f"{counted(gaps.sum(), 'missing value')} in {counted((gaps > 0).sum(), 'row')}"
    n_empty = (gaps == samples.n_spins).sum()
    return account + (f", of which {n_empty:,} had no value and went unused" if n_empty else "")


def _filling_note(dataset: Dataset, completion: Completion) -> str:
    assert isinstance(dataset.data, Samples)
    gaps = (dataset.data.spins == 0).sum(axis=0).tolist()
    worst = sorted((-n, name) for n, name in zip(gaps, dataset.names, strict=True) if n)
    return (
        f"The data have {counted(sum(gaps), 'missing value')}, most of all in "
        f"{listing((f'{name} ({-n:,})' for n, name in worst[:3]))}. They were filled in from the "
        "rest of their rows, which assumes that a value's absence does not depend on the value "
        f"itself. A typical coupling is known as well as from "
        f"{counted(completion.samples.n_samples, 'complete sample')}."
    )


def _recorded(value: Any) -> Any:
    """An option as JSON. What is too large or too rich for that is only described."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | int | float | None):
        return value
    if hasattr(value, "tolist") and np.size(value) <= _MOST_RECORDED_VALUES:
        return _recorded(value.tolist())
    if isinstance(value, list | tuple | range | set) and len(value) <= _MOST_RECORDED_VALUES:
        return [_recorded(item) for item in value]
    return {"type": type(value).__name__}


def _uncertainty(
    method: str, estimate: Estimate, ready: _Prepared, refit: Refit, ordered: bool
) -> Uncertainty | None:
    from dcinverse.assessment.uncertainty import find_uncertainty

    found = find_uncertainty(method, estimate, ready.data, refit, ordered=ordered)
    if found is None:
        return None
    if ready.completion:
        found = ready.completion.corrected(found, estimate.model.couplings)
    return ready.constants.restored_to_errors(found)


def _goodness(estimate: Estimate, data: Samples | Moments, refit: Refit, ordered: bool) -> Any:
    from dcinverse.assessment.goodness import goodness_of_fit

    return goodness_of_fit(estimate.model, data, refit, ordered=ordered)
