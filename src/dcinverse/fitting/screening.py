"""Find what would make a fit meaningless, before it runs and after."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError, listing
from dcinverse.base.model import (
    Caveat,
    Effects,
    Floats,
    Integers,
    Ising,
    Moments,
    Samples,
    Spins,
    Uncertainty,
)
from dcinverse.base.text import counted
from dcinverse.reading.options import remedy
from dcinverse.statistics.resampling import row_weights

# A coupling of 3 is an odds ratio of 160,000.
_HUGE_COUPLING = 3.0
_HUGE_FIELD = 20.0
# Of Kish's effective number of samples in their real number.
_UNEVEN_SHARE = 0.1

_BLOCK_ROWS = 4096
_STRONG_AUTOCORRELATION = 0.2


@dataclass(frozen=True, eq=False)
class Constants:
    """The value of each variable that never varies, and 0 for the others.

    They are kept from the method, and given their places back in its answer.
    """

    values: Floats
    n_samples: float | None

    @property
    def varying(self) -> Integers:
        return np.flatnonzero(self.values == 0)

    def removed_from(self, data: Samples | Moments) -> Samples | Moments:
        if not self.values.any():
            return data
        if isinstance(data, Samples):
            return replace(data, spins=data.spins.take(self.varying, axis=1))
        covariance = data.covariance[np.ix_(self.varying, self.varying)]
        return Moments(data.magnetizations[self.varying], covariance, data.n_samples)

    def restored_to(self, model: Ising) -> Ising:
        """No couplings, and the field that half a sample of the other value would give."""
        if not self.values.any():
            return model
        fields = self.values * np.arctanh(1 - 1 / max(self.n_samples or 1e9, 2))
        fields[self.varying] = model.fields
        return Ising(self._padded(model.couplings), fields)

    def restored_to_errors(self, uncertainty: Uncertainty) -> Uncertainty:
        if not self.values.any():
            return uncertainty
        field_errors = np.full(len(self.values), np.sqrt(0.5))  # That of half a sample.
        field_errors[self.varying] = uncertainty.field_errors
        by_pair = ("coupling_errors", "supported", "probabilities", "absent")
        known = {name: getattr(uncertainty, name) for name in by_pair}
        padded = {name: self._padded(pairs) for name, pairs in known.items() if pairs is not None}
        return replace(uncertainty, field_errors=field_errors, **padded)

    def restored_to_effects(self, effects: Effects, names: tuple[str, ...]) -> Effects:
        values, errors = np.zeros((2, len(self.values), len(names)))
        values[self.varying], errors[self.varying] = effects.values, effects.errors
        return Effects(names, values, errors, effects.centres)

    def _padded(self, matrix: np.ndarray) -> Any:
        padded = np.zeros((len(self.values),) * 2, matrix.dtype)
        padded[np.ix_(self.varying, self.varying)] = matrix
        return padded


def unique_names(names: Sequence[str]) -> tuple[tuple[str, ...], list[str]]:
    """Names with `a, a` made `a, a (2)`, and a warning if any was changed."""
    repeated = [name for name, times in Counter(names).items() if times > 1]
    taken, seen, unique = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        new = name
        while seen[name] > 1 and (new := f"{name} ({seen[name]})") in taken:
            seen[name] += 1
        taken.add(new)
        unique.append(new)
    warning = f"Duplicate names were numbered to tell their columns apart: {listing(repeated)}."
    return tuple(unique), [warning] if repeated else []


def without_idle_rows(samples: Samples, has_gaps: bool) -> Samples:
    """Without the rows that have no weight, or no value."""
    useful = samples.spins.any(axis=1) if has_gaps else np.ones(len(samples.spins), bool)
    if samples.weights is not None:
        useful &= samples.weights > 0
    return samples if useful.all() else samples.take(np.flatnonzero(useful))


def find_constants(data: Samples | Moments, names: Sequence[str]) -> tuple[Constants, list[str]]:
    if isinstance(data, Moments):
        values = np.where(np.abs(data.magnetizations) > 1 - 1e-12, np.sign(data.magnetizations), 0)
        # Exact moments at low temperature round to ±1, but their covariance still has meaning.
        values[(data.covariance.diagonal() > 0) & (data.n_samples is None)] = 0
    else:
        values = _constant_values(data.spins)
    constant = [name for name, value in zip(names, values, strict=True) if value]
    if len(constant) == len(names):
        raise InputError(
            f"every column is constant ({listing(constant)}): there is nothing to fit."
        )
    warning = (
        "Constant columns say nothing of couplings, so theirs were set to 0, and their fields to "
        f"large finite values: {listing(constant)}."
    )
    return Constants(values, data.n_samples), [warning] if constant else []


def before_fit(data: Samples | Moments) -> list[Caveat]:
    """What is wrong with data that have no constant column, though they may have gaps."""
    caveats = []
    if data.n_spins == 1:
        caveats.append(Caveat("With only one variable there is a field, but no coupling.", [0]))
    if data.n_samples is not None and data.n_samples <= data.n_spins:
        caveats.append(
            Caveat(
                f"With {counted(data.n_samples, 'sample')} of {data.n_spins:,} variables, there "
                "are too few samples to determine the couplings: with fewer samples than "
                "variables, the answer owes more to the method than to the data. If the variables "
                f"are in the rows, give {remedy('transpose', True)}."
            )
        )
    if isinstance(data, Samples) and data.sampling_weights is not None:
        worth = data.n_samples**2 / (row_weights(data) @ data.sampling_weights)
        if worth < _UNEVEN_SHARE * data.n_samples:
            caveats.append(
                Caveat(
                    f"The sampling weights are so uneven that {counted(data.n_samples, 'sample')} "
                    f"tell as little as {worth:,.0f} would. Check the largest, or trim them."
                )
            )
    pairs = _copies_in_moments(data) if isinstance(data, Moments) else _copies(data.spins)
    if pairs:
        text = (
            "Some columns are duplicates or mirror images of others, so their true coupling is "
            "infinite and the value given has no meaning. Leave out one of each pair with the "
            "option drop."
        )
        caveats.append(Caveat(text, pairs=pairs))
    return caveats


def after_fit(model: Ising, earlier: Iterable[Caveat], method: str) -> list[Caveat]:
    """Huge parameters, other than those of pairs that an `earlier` caveat names."""
    advice = "" if method == "auto" else " The method 'auto' keeps them in bounds."
    couplings = model.couplings
    if max(couplings.max(), -couplings.min()) > _HUGE_COUPLING:
        sizes = np.triu(np.abs(couplings))
        for i, j in (pair for caveat in earlier for pair in caveat.pairs):
            sizes[min(i, j), max(i, j)] = 0
        first, second = np.nonzero(sizes > _HUGE_COUPLING)
        worst = np.argsort(-sizes[first, second], kind="stable")
        text = (
            f"The fit has {counted(len(first), 'huge coupling')}, up to {sizes.max():.3g} in size. "
            "That usually means too few samples, or variables that nearly determine each other."
            f"{advice}"
        )
        return [Caveat(text, pairs=np.column_stack([first, second])[worst])] if first.size else []
    if (spins := np.flatnonzero(np.abs(model.fields) > _HUGE_FIELD)).size:
        text = f"Some fields are huge (up to {np.abs(model.fields).max():.3g} in size).{advice}"
        return [Caveat(text, spins.tolist())]
    return []


def looks_ordered(samples: Samples) -> list[Caveat]:
    """A caveat if consecutive rows are alike, and not merely because they were sorted."""
    head = samples.spins[: 2 * _BLOCK_ROWS, :500].astype(np.float32)
    if (
        len(head) < 50
        or samples.clusters is not None
        or (samples.weights is not None and np.ptp(samples.weights))
    ):
        return []
    head -= head.mean(axis=0)
    likeness = float(np.vdot(head[1:], head[:-1]) / (np.vdot(head, head) + 1))
    if likeness < max(_STRONG_AUTOCORRELATION, 4 / np.sqrt(len(head))) or _is_sorted(samples.spins):
        return []
    text = (
        f"Consecutive rows are alike (autocorrelation {likeness:.2f}), but the errors take them to "
        f"be independent. If they are in time order, give {remedy('ordered', True)}; if they "
        f"share a person or a site, name its column, as in {remedy('cluster', 'site')}; if "
        f"neither, give {remedy('ordered', False)}."
    )
    return [Caveat(text)]


def _constant_values(spins: Spins) -> Floats:
    """Most columns show both values within a few rows, and need no further look."""
    lowest, highest = np.zeros((2, spins.shape[1]), np.int8)
    for start in range(0, len(spins), _BLOCK_ROWS):
        if not (doubtful := np.flatnonzero(highest - lowest < 2)).size:
            break
        block = spins[start : start + _BLOCK_ROWS].take(doubtful, axis=1)
        lowest[doubtful] = np.minimum(lowest[doubtful], block.min(axis=0))
        highest[doubtful] = np.maximum(highest[doubtful], block.max(axis=0))
    return np.where(highest - lowest < 2, np.where(highest > 0, 1.0, -1.0), 0.0)


def _copies(spins: Spins) -> list[tuple[int, int]]:
    """Groups of columns that agree up to a sign are split further by each block of rows."""
    signs = spins[(spins[:_BLOCK_ROWS] != 0).argmax(axis=0), np.arange(spins.shape[1])] | 1
    groups = [list(range(spins.shape[1]))]
    start, size = 0, 256
    while groups and start < len(spins):
        alike: dict[tuple[int, bytes], list[int]] = {}
        for number, group in enumerate(groups):
            block = spins[start : start + size, group] * signs[group]
            for j, column in zip(group, block.T, strict=True):
                alike.setdefault((number, column.tobytes()), []).append(j)
        groups = [group for group in alike.values() if len(group) > 1]
        start, size = start + size, _BLOCK_ROWS
    return [(group[0], j) for group in groups for j in group[1:]]


def _copies_in_moments(moments: Moments) -> list[tuple[int, int]]:
    """Copies have the same |m|, so only those few pairs are looked up."""
    sizes, covariance = np.abs(moments.magnetizations).round(9), moments.covariance
    levels, times = np.unique(sizes, return_counts=True)
    pairs = []
    for level in levels[times > 1]:
        group = np.flatnonzero(sizes == level)
        for k, i in enumerate(group[:-1].tolist()):
            same = np.abs(covariance[i, group[k + 1 :]]) >= (1 - 1e-9) * covariance[i, i]
            pairs += [(i, int(j)) for j in group[k + 1 :][same][:1]]
    return pairs


def _is_sorted(spins: Spins) -> bool:
    """Whether the rows are in the order of some column, or of their sums, or like rows adjoin."""
    rows = spins[:: max(1, len(spins) // 20_000)]
    rows = rows[whole] if (whole := rows.all(axis=1)).sum() > 50 else rows
    keys = np.column_stack([rows, rows.sum(axis=1, dtype=np.int16)])
    steps = np.diff(keys, axis=0)
    monotone = (steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)
    spread = np.abs(keys.mean(axis=0)) < np.r_[np.full(rows.shape[1], 0.98), np.inf]
    runs = rows[np.r_[True, steps.any(axis=1)]]
    grouped = 2 * len(runs) < len(rows) and len({row.tobytes() for row in runs}) == len(runs)
    return bool((monotone & spread).any()) or grouped
