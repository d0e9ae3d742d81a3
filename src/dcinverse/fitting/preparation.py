"""From what the reader found to what a method can take: screened, weighted and complete."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dcinverse.base.errors import InputError, listing
from dcinverse.base.limits import MAX_SPINS
from dcinverse.base.model import Caveat, Moments, Samples
from dcinverse.base.text import counted
from dcinverse.fitting.missing import complete
from dcinverse.fitting.screening import (
    Constants,
    before_fit,
    find_constants,
    looks_ordered,
    unique_names,
    without_idle_rows,
)
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.options import remedy
from dcinverse.statistics.resampling import row_weights


@dataclass(frozen=True, eq=False)
class Prepared:
    """`data` are complete and lack the `constants`; `caveats` number the spins as they do."""

    data: Samples | Moments
    names: tuple[str, ...]
    summary: str
    constants: Constants
    notes: list[str]
    caveats: list[Caveat]

    def warnings(self, *more: Caveat) -> tuple[str, ...]:
        names = [self.names[j] for j in self.constants.varying]
        return (*self.notes, *(caveat.worded(names) for caveat in (*self.caveats, *more)))


def prepare(dataset: Dataset, ordered: bool | None, check: Callable[[int], None]) -> Prepared:
    """`check` may refuse the number of variables, before any slow work."""
    data, summary = with_design(dataset), dataset.summary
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
    check(data.n_spins)
    notes, caveats = [*dataset.warnings, *renamed, *fixed], before_fit(data)
    if isinstance(data, Samples):
        caveats += looks_ordered(data) if ordered is None else []
        if has_gaps and not data.spins.all():
            completion = complete(without_idle_rows(data, has_gaps=True))
            data = completion.samples
            notes.append(_filling_note(dataset, data))
            caveats += completion.caveats
    return Prepared(data, names, summary, constants, notes, caveats)


def with_design(dataset: Dataset) -> Samples | Moments:
    """The data with what is known of each row. Sampling weights are scaled to a mean of 1."""
    data, survey = dataset.data, dataset.sampling_weights
    if isinstance(data, Moments):
        return data
    covariates = None if dataset.covariates is None else dataset.covariates.values
    data = replace(data, clusters=dataset.clusters, covariates=covariates)
    if survey is None:
        return data
    counts = row_weights(data) * (survey > 0)
    if not counts.any():
        raise InputError("no row has both a count and a sampling weight above zero.")
    survey = survey / np.average(survey, weights=counts)
    return replace(data, weights=counts * survey, sampling_weights=survey)


def _gaps(samples: Samples) -> str:
    gaps = samples.n_spins - np.count_nonzero(samples.spins, axis=1)
    account = f"{counted(gaps.sum(), 'missing value')} in {counted((gaps > 0).sum(), 'row')}"
    n_empty = (gaps == samples.n_spins).sum()
    return account + (f", of which {n_empty:,} had no value and went unused" if n_empty else "")


def _filling_note(dataset: Dataset, completed: Samples) -> str:
    gaps = (dataset.spins == 0).sum(axis=0).tolist()
    worst = sorted((-n, name) for n, name in zip(gaps, dataset.names, strict=True) if n)
    return (
        f"The data have {counted(sum(gaps), 'missing value')}, most of all in "
        f"{listing((f'{name} ({-n:,})' for n, name in worst[:3]))}. They were filled in from the "
        "rest of their rows, which assumes that a value's absence does not depend on the value "
        f"itself. A typical coupling is known as well as from "
        f"{counted(completed.n_samples, 'complete sample')}."
    )
