"""Moments without samples: ACE's correlation files, or means and a covariance."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError
from dcinverse.base.model import Floats, Moments
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.formats.decoding import Lines
from dcinverse.reading.formats.orientation import check_width
from dcinverse.reading.formats.sources import File
from dcinverse.reading.formats.text import rows_of
from dcinverse.reading.options import ReadOptions, remedy
from dcinverse.reading.table import Table
from dcinverse.reading.values import value_of

_MEANS = ("magnetizations", "means", "mean", "mu", "m")
_COVARIANCES = ("covariance", "covariances", "cov", "c")
_SIZES = ("n_samples", "nsamples")
# Probabilities that are off by less than this were rounded.
_ROUNDING = 1e-4


def read_ace(file: File, options: ReadOptions) -> Dataset:
    """N frequencies of 0/1 variables, then those of the pairs (1,2), (1,3), ..., one a line."""
    numbers: list[float] = []
    for line, cells in rows_of(iter(Lines(file, options.encoding)), options):
        text = " ".join(cells) if len(cells) != 2 or " " in cells[1] else ",".join(cells)
        value = value_of(text)
        if isinstance(value, float) and -_ROUNDING <= value <= 1:
            numbers.append(value)
        elif not text.startswith("#") and (numbers or not text[0].isalpha()):
            raise InputError(
                f"line {line} is {text[:40]!r}, but an ACE file of binary variables has one "
                "probability on each line. Potts variables and pickles are not read."
            )
    n = math.isqrt(2 * len(numbers))
    if not numbers or len(numbers) != n * (n + 1) // 2:
        raise InputError(
            f"an ACE file has N(N+1)/2 numbers, and this has {len(numbers):,}. Is it truncated?"
        )
    means, joint = np.array(numbers[:n]), np.diag(numbers[:n])
    upper = np.triu_indices(n, 1)
    joint[upper] = joint.T[upper] = numbers[n:]
    steps = [number for number in numbers if number > 1e-7]
    guess = int(float(f"{1 / min(steps):.3g}")) if steps else None
    return _dataset(means, joint - np.outer(means, means), options, guess=guess)


def moments_among(entries: Mapping[str, Callable[[], Any]], options: ReadOptions) -> Dataset | None:
    """The moments, if there are entries with names such as `means` and `covariance`."""
    loaders = {str(name).rpartition("/")[2].lower(): load for name, load in entries.items()}
    means, covariance, size = (
        next((loaders[name] for name in names if name in loaders), None)
        for names in (_MEANS, _COVARIANCES, _SIZES)
    )
    if not (means and covariance):
        return None
    try:
        vector, matrix = np.ravel(means()).astype(float), np.asarray(covariance(), float)
        n_samples = float(np.ravel(size())[0]) if size else None
    except (TypeError, ValueError):
        return None
    if matrix.shape != (len(vector), len(vector)):
        return None
    return _dataset(vector, matrix, options, n_samples)


def moments_in(table: Table, options: ReadOptions) -> Dataset | None:
    """The moments, if the table is a row or a column of means and then their covariance."""
    if (
        abs(table.n_rows - len(table.columns)) > 2
        or table.columns[-1].n_distinct <= 2 < table.n_rows - 1
    ):
        return None
    columns = [column for column in table.columns if column.n_present and not column.words]
    if not columns or abs(table.n_rows - len(columns)) != 1:
        return None
    grid = np.array([column.numbers() for column in columns])
    if len(columns) > table.n_rows:
        grid, columns = grid.T, columns[1:]
    means, covariance = grid[:, 0], grid[:, 1:]
    if np.all(grid % 1 == 0) or not np.allclose(covariance, covariance.T, atol=1e-6):
        return None
    return _dataset(means, covariance, options, names=tuple(column.heading for column in columns))


def _dataset(
    means: Floats,
    covariance: Floats,
    options: ReadOptions,
    n_samples: float | None = None,
    guess: int | None = None,
    names: tuple[str, ...] = (),
) -> Dataset:
    check_width(len(means), options)
    n_samples = options.n_samples or n_samples
    if n_samples is None:
        hint = " (the smallest frequency in the file suggests this many)" if guess else ""
        raise InputError(
            "these are moments, and they do not say how many samples they come from, which sets "
            f"their noise. Give the number, as in {remedy('n_samples', guess or 10000)}{hint}, or "
            "inf if they are exact."
        )
    variances = covariance.diagonal()
    zero_one = (
        np.abs(variances - means * (1 - means)).sum() < np.abs(variances - 1 + means**2).sum()
    )
    if zero_one:
        means, covariance = 2 * means - 1, 4 * covariance
    exact = math.isinf(n_samples)
    Moments(means, covariance, None if exact else n_samples)  # Refuses what is not binary.
    if not exact and np.allclose(covariance.diagonal() * (1 - 1 / n_samples), 1 - means**2, 1e-7):
        covariance = covariance * (1 - 1 / n_samples)  # It was divided by M − 1.
    moments = Moments(means, _possible(means, covariance), None if exact else n_samples)
    return Dataset(moments, names, f"of {'0/1 variables; 1 became +1' if zero_one else '±1 spins'}")


def check_correlations(covariance: Floats) -> None:
    """Refuse a Pearson coefficient beyond ±1, which is more than rounding can explain."""
    spreads = np.sqrt(np.abs(covariance.diagonal()) + _ROUNDING)
    for i, row in enumerate(covariance):
        if (beyond := np.flatnonzero(np.abs(row) > 1.01 * spreads[i] * spreads)).size:
            raise InputError(
                f"no data have this covariance: entry [{i}, {beyond[0]}] is {row[beyond[0]]:g}, "
                "more than the two variances allow. Give <s_i s_j> - m_i m_j, not raw products."
            )


def _possible(means: Floats, covariance: Floats) -> Floats:
    """The covariance, without the negative probabilities that rounding leaves."""
    up, down = 1 + means, 1 - means
    least = -np.minimum(np.outer(up, up), np.outer(down, down))
    most = np.minimum(np.outer(up, down), np.outer(down, up))
    clipped = np.clip(covariance, least, most)
    np.fill_diagonal(clipped, up * down)
    excess = np.triu(np.abs(clipped - covariance), 1)
    if excess.max() > 40 * _ROUNDING:
        i, j = np.unravel_index(excess.argmax(), excess.shape)
        raise InputError(
            f"no binary variables have the moments given for variables {i + 1} and {j + 1}: one "
            "of their four joint probabilities would be negative."
        )
    try:
        np.linalg.cholesky(clipped + 40 * _ROUNDING * np.eye(len(means)))
    except np.linalg.LinAlgError:
        raise InputError("no data have this covariance: it is not positive definite.") from None
    return clipped
