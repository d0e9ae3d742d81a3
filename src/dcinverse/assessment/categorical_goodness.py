"""How well a model of ratings or categories reproduces its data, and predicts other rows."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.special import log_softmax

from dcinverse.assessment.goodness import Comparison, Goodness
from dcinverse.base.categorical import Categories, Codes, Levels, Ordinal, Potts, level_mask
from dcinverse.base.model import Floats
from dcinverse.base.threads import slices
from dcinverse.statistics.categorical_gibbs import CHAINS, draw

_MOST_FEATURES = 1500
_FEWEST_DRAWS, _MOST_DRAWS = 8000, 32_000
_THIN, _BURN_IN = 10, 200
_ROWS_AT_ONCE, _MOST_ROWS_SCORED = 2048, 10_000

HeldOut = Iterable[tuple[Potts | Ordinal, Categories]]


def categorical_goodness(
    model: Potts | Ordinal, data: Categories, held_out: HeldOut
) -> Goodness | None:
    """`means` are 2p − 1 for the frequency p of each level, as they are for spins.

    `correlations` are the covariances of ratings, or those of the levels of different categories.
    """
    exists, ordinal = level_mask(model.levels), isinstance(model, Ordinal)
    if (model.n_spins if ordinal else exists.sum()) > _MOST_FEATURES:
        return None
    n_draws = int(np.clip(4 * data.n_samples, _FEWEST_DRAWS, _MOST_DRAWS))
    codes = draw(model, np.full(model.n_spins, -1), n_draws // CHAINS, _THIN, _BURN_IN, 0)
    drawn = replace(data, codes=codes.reshape(-1, model.n_spins), weights=None)

    totals = data.counts.sum(axis=1, keepdims=True)
    seen, made = data.counts / totals, drawn.counts / drawn.n_samples
    noise = np.sqrt((made * (1 - made) + 1 / totals) * (1 / totals + 1 / drawn.n_samples))
    comparisons = {
        "means": Comparison(2 * seen[exists] - 1, 2 * made[exists] - 1, 2 * noise[exists])
    }
    (observed, _, sizes), (expected, squares, _) = _covariances(data), _covariances(drawn)
    noise = np.sqrt((squares - expected**2 + 1 / sizes) * (1 / sizes + 1 / drawn.n_samples))
    comparisons["correlations"] = Comparison(observed, expected, noise)

    fitted = independent = None
    if scores := [_scores(refit, test, data) for refit, test in held_out]:
        sums = np.sum(scores, axis=0)
        fitted, independent = (sums[:2] / sums[2]).tolist() if sums[2] else (None, None)
    kind = "the ratings, counted in steps" if ordinal else "the levels of different variables"
    basis = (
        f"The model's statistics are those of {drawn.n_samples:,} samples. Frequencies are those "
        f"of every level, and correlations are the covariances of {kind}."
    )
    return Goodness(comparisons, fitted, independent, None, None, basis)


def row_scores(
    model: Potts | Ordinal | None, codes: Codes, counts: Floats, levels: Levels
) -> Floats:
    """3 × rows: Σ ln p(value | the rest) by the model, the same with no edges, and how many values.

    `counts` are those of the training rows. A variable that was constant there is not scored.
    """
    usual = counts + 0.5 * level_mask(levels)
    usual /= usual.sum(axis=1, keepdims=True)
    found, varying = np.zeros((3, len(codes))), np.count_nonzero(counts > 1e-9, axis=1) > 1
    for rows in slices(len(codes), _ROWS_AT_ONCE):
        scored, values = (codes[rows] >= 0) & varying, np.maximum(codes[rows], 0)
        if model is not None:
            logs = np.take_along_axis(_log_chances(model, codes[rows], usual), values[..., None], 2)
            found[0, rows] = logs[..., 0].sum(axis=1, where=scored)
        found[1, rows] = np.log(usual[np.arange(len(usual)), values]).sum(axis=1, where=scored)
        found[2, rows] = scored.sum(axis=1)
    return found


def _log_chances(model: Potts | Ordinal, codes: Codes, usual: Floats) -> Floats:
    """rows × variables × levels: ln p(level | the rest of the row).

    A missing value pulls on the rest as the `usual` mixture of its levels would. Drawing it would
    leak the very values that are to be predicted.
    """
    n, q = usual.shape
    pulls = model.blocks.transpose(0, 2, 1, 3).reshape(n * q, -1)
    levels = np.concatenate([np.broadcast_to(np.eye(q), (n, q, q)), usual[:, None]], axis=1)
    rows = levels.astype(np.float32)[np.arange(n), codes].reshape(-1, n * q)
    return log_softmax(
        (rows @ pulls).reshape(-1, n, q) + np.nan_to_num(model.fields, nan=-np.inf), axis=2
    )


def _scores(model: Potts | Ordinal, test: Categories, whole: Categories) -> Floats:
    step, trained = -(-len(test.codes) // _MOST_ROWS_SCORED), (whole.counts - test.counts).clip(0)
    return row_scores(model, test.codes[::step], trained, model.levels) @ test.row_weights[::step]


def _covariances(data: Categories) -> tuple[Floats, Floats, Floats]:
    """For each pair of features: the mean product, its mean square, and the rows with both."""
    exists, totals = level_mask(data.levels), data.counts.sum(axis=1, keepdims=True)
    shares = data.counts / totals
    owners, levels = np.nonzero(exists[:, :1] if data.scale == "ordinal" else exists)
    sums = np.zeros((3, len(owners), len(owners)))
    for start in range(0, len(data.codes), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        codes, weights = data.codes[rows, owners], data.row_weights[rows].astype(np.float32)
        if data.scale == "ordinal":
            values = codes - shares @ np.arange(exists.shape[1])
        else:
            values = (codes == levels) - shares[exists]
        values = np.where(codes < 0, 0, values).astype(np.float32)
        for total, part in zip(sums, (values, values**2, codes >= 0), strict=True):
            total += part.T * weights @ part
    products, squares, sizes = sums[:, owners[:, None] < owners]
    sizes = np.maximum(sizes, 1)
    return products / sizes, squares / sizes, sizes
