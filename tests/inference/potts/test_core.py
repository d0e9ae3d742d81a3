from dataclasses import replace

import numpy as np
import pytest
from categorical import chain, energy, exact_data, levels_of, random_potts, ratings
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import log_softmax

from dcinverse.base import memory
from dcinverse.base.categorical import Categories
from dcinverse.base.errors import InputError
from dcinverse.base.model import Ising, Samples
from dcinverse.inference.dispatch import infer
from dcinverse.inference.potts import bases, conditionals, methods
from dcinverse.inference.potts.bases import Bases
from dcinverse.inference.potts.calibration import calibrated
from dcinverse.inference.potts.conditionals import Conditionals
from dcinverse.inference.potts.filling import completed
from dcinverse.inference.potts.ratings import RatingLikelihood
from dcinverse.statistics.categorical_gibbs import draw
from dcinverse.statistics.sampling import sample

SIZES = (3, 2, 5, 4)
THETA = chain(4, 0.4) - 0.3 * np.eye(4)[::-1] * [1, 0, 0, 1]


def drawn(model, n_samples, seed=0):
    codes = draw(model, np.full(model.n_spins, -1), n_samples // 16, 5, 100, seed)
    return Categories(codes.reshape(-1, model.n_spins), model.levels, model.scale)


@pytest.mark.parametrize("scale", ["ordinal", "categorical"])
def test_the_kernels_give_the_loss_and_slopes_of_the_definition(scale, monkeypatch):
    monkeypatch.setattr(conditionals, "_ROWS", 25)
    random = np.random.default_rng(0)
    sizes = random.integers(2, 6, 19)
    codes, weights = random.integers(-1, sizes, (60, 19)).astype(np.int8), random.random(60)
    on = Bases.of(Categories(codes, levels_of(sizes), scale, weights))
    rank = on.vectors.shape[2]
    fields = on.independent_fields + random.normal(size=(19, 5))
    blocks = random.normal(0, 0.2, (171, rank, rank)).astype(np.float32)

    def loss(fields, blocks):
        local = on.features(slice(None)).reshape(60, -1) @ on.square(blocks.astype(float))
        logits = fields + np.einsum("mir,iar->mia", local.reshape(60, 19, rank), on.vectors)
        logs = np.take_along_axis(log_softmax(logits, axis=2), codes[..., None], 2)[..., 0]
        return -weights @ np.where(codes < 0, 0, logs).sum(axis=1)

    value, *slopes = Conditionals(codes, weights, 5).loss(on.vectors, fields, blocks)
    assert value == pytest.approx(loss(fields, blocks), rel=1e-6)
    a, b = (1e-5 * random.normal(size=part.shape) for part in slopes)
    change = (loss(fields + a, blocks + b) - loss(fields - a, blocks - b)) / 2
    terms = np.r_[(slopes[0] * a).ravel(), (slopes[1] * b).ravel()]
    assert terms.sum() == pytest.approx(change, abs=1e-5 * np.linalg.norm(terms))


@pytest.mark.parametrize("method", [methods.pseudolikelihood, methods.auto])
@pytest.mark.parametrize("truth", [random_potts(SIZES), ratings(THETA, SIZES)], ids=type)
def test_the_exact_distribution_gives_back_its_model(truth, method):
    model = method(exact_data(truth)).model
    assert_allclose(model.couplings, truth.couplings, atol=0.01)
    assert_allclose(model.blocks, truth.blocks, atol=0.03)
    assert_allclose(model.fields, truth.fields, atol=0.03)


@pytest.mark.parametrize("truth", [random_potts(SIZES), ratings(THETA, SIZES)], ids=type)
def test_local_fields_are_differences_of_energy(truth):
    local = truth.local_fields(np.array([[2, 1, 0, 3]]))[0, 2]
    energies = np.array([energy(truth, [2, 1, level, 3]) for level in range(5)])
    assert_allclose(local - local[0], energies - energies[0], atol=1e-9)


@pytest.mark.parametrize(
    ("name", "method"), [("pl", methods.pseudolikelihood), ("mf", methods.mean_field)]
)
def test_two_states_give_the_ising_answer(name, method):
    spins = sample(Ising(chain(5, 0.4), np.linspace(-0.4, 0.4, 5)), 5000, seed=1, thin=3)
    ising = infer(name, Samples(spins)).model
    potts, ordinal = (
        method(Categories((spins + 1) // 2, levels_of([2] * 5), scale)).model
        for scale in ("categorical", "ordinal")
    )
    assert_allclose(potts.blocks[:, :, 1, 1], ising.couplings, atol=2e-3)
    assert_allclose(potts.fields[:, 1], ising.fields, atol=2e-3)
    assert_allclose(potts.couplings, 2 * abs(ising.couplings), atol=4e-3)
    assert_allclose(ordinal.couplings, 4 * ising.couplings, atol=8e-3)


def test_the_curvature_of_ratings_is_the_change_of_their_slopes():
    likelihood, rows = RatingLikelihood(drawn(ratings(THETA, SIZES), 320)), np.arange(4)
    point, step = np.random.default_rng(0).normal(0, 0.3, (2, *likelihood.start.shape))
    (up, ahead), (down, behind) = (
        likelihood.evaluate(point + s * step, rows) for s in (1e-5, -1e-5)
    )
    assert_allclose((up - down) / 2e-5, np.vecdot(likelihood.evaluate(point, rows)[1], step), 1e-5)
    bend = likelihood.hessian(point, rows, likelihood.expand(point, rows, None))(step)[0]
    assert_allclose(bend, (behind - ahead) / 2e-5, atol=1e-3)


@pytest.mark.parametrize(
    "truth", [ratings(chain(14, 0.35), [5, 4] * 7), random_potts([3, 4] * 7, 1, 0.2, 0.6)], ids=type
)
def test_edges_are_found_and_few_are_false_with_a_fifth_of_the_values_missing(truth):
    data = drawn(truth, 1600)
    data.codes[np.random.default_rng(0).random(data.codes.shape) < 0.2] = -1
    estimate, real = methods.auto(completed(data)), truth.couplings != 0
    found = estimate.uncertainty
    assert found.supported[real].mean() > 0.85
    assert (found.supported & ~real).sum() <= 0.15 * found.supported.sum()
    misses = abs(estimate.model.couplings - truth.couplings) > 1.96 * found.coupling_errors
    assert misses[real].mean() < 0.2


def test_the_noise_beside_a_long_chain_makes_few_false_edges():
    truth = ratings(chain(60, 0.25), [5] * 60)
    codes = sample(truth, 400, seed=2, thin=20).astype(np.int8)
    found = methods.auto(Categories(codes, truth.levels, "ordinal"), calibrate=False).uncertainty
    assert found.supported[truth.couplings != 0].mean() > 0.9
    assert found.supported[truth.couplings == 0].sum() < 0.1 * found.supported.sum()


@pytest.mark.parametrize("scale", ["ordinal", "categorical"])
def test_independent_variables_have_no_edge(scale):
    codes = np.random.default_rng(0).integers(4, size=(300, 15), dtype=np.int8)
    assert not methods.auto(
        Categories(codes, levels_of([4] * 15), scale)
    ).uncertainty.supported.any()


@pytest.mark.parametrize("truth", [random_potts(SIZES), ratings(THETA, SIZES)], ids=type)
def test_calibration_restores_the_frequencies_and_leaves_a_sound_model_alone(truth):
    data = exact_data(truth, 2000)
    leaning = replace(truth, fields=truth.fields + 0.3 * np.arange(truth.fields.shape[1]))
    before, after = (exact_data(m, 2000).counts for m in (leaning, calibrated(leaning, data)))
    assert abs(after - data.counts).max() < 40 < 150 < abs(before - data.counts).max()
    assert calibrated(truth, data) is truth


def test_the_fit_does_not_depend_on_the_number_of_threads(monkeypatch):
    data, found = drawn(random_potts([3] * 40, density=0.1), 160), []
    for threads in ("1", "2"):
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        found.append(methods.pseudolikelihood(data).model.blocks)
    assert_array_equal(*found)


def test_a_model_too_large_for_the_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 2 * 10**9)
    data = Categories(np.zeros((2, 500), np.int8), levels_of([21] * 500), "categorical")
    with pytest.raises(InputError, match=r"500 variables .* needs about 3\.8 GB .* 2\.0 GB"):
        bases.check_memory(data)
