"""Each kernel beside its fastest peer: the same input, one thread, and the answers compared."""

import time
import warnings
from functools import partial
from typing import Any

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from scipy.sparse import csr_array
from sklearn.linear_model import LogisticRegression, LogisticRegressionCV
from threadpoolctl import threadpool_limits

import dcinverse as dci
from benchmarks import coniii_peer, real_data
from benchmarks.public_sets import data_folder, splits
from benchmarks.timing import duration, figure, print_header, print_row, regular_model, timed
from dcinverse.base.model import Floats, Samples, Spins
from dcinverse.statistics.empirical import empirical_moments
from dcinverse.statistics.exact import all_states
from dcinverse.study.store import upper_triangle

_CONIII = f"ConIII {coniii_peer.VERSION}"


def main() -> None:
    with_coniii = coniii_peer.install()
    print_header("work", "dcinverse", "peer", "its time", "peer / ours", "largest gap")
    with threadpool_limits(1):
        sampler()
        pseudolikelihood(with_coniii)
        exact_moments(with_coniii)
        maximum_likelihood(with_coniii)
        density_consistency()
        moments_of_samples()
        cross_validated_l1()


def report(work: str, ours: float, peer: str, theirs: float, gap: str) -> None:
    print_row(work, duration(ours), peer, duration(theirs), f"{figure(theirs / ours)}×", gap)


def largest_gap(first: Any, second: Any) -> str:
    return f"{np.abs(first - second).max():.0e}"


def as_vector(model: dci.Ising) -> Floats:
    return np.concatenate([model.fields, upper_triangle(model.couplings)])


def sampler() -> None:
    model, reads, sweeps = regular_model(50), 1000, 1000
    ours, spins = timed(lambda: dci.sample(model, 100_000, seed=1, thin=100, burn_in=1000))
    edges = zip(*np.nonzero(np.triu(model.couplings)), strict=True)
    anneal = partial(
        SimulatedAnnealingSampler().sample_ising,
        dict(enumerate(-model.fields)),
        {(int(i), int(j)): -model.couplings[i, j] for i, j in edges},
        num_reads=reads,
        beta_schedule_type="custom",
        beta_schedule=np.ones(sweeps),
        seed=1,
    )
    theirs, answer = timed(anneal, 3)
    energy = -np.mean((spins @ np.triu(model.couplings) * spins).sum(axis=1) + spins @ model.fields)
    gap = abs(answer.record.energy.mean() - energy) / answer.record.energy.std() * np.sqrt(reads)
    times = ours / (spins.size * 100), theirs / (reads * sweeps * 50)
    work = "one spin update, N = 50, degree 4"
    report(work, times[0], "dwave-samplers", times[1], f"{gap:.1f} σ in mean energy")


def spin_by_spin(spins: Spins, dtype: Any, **solver: Any) -> tuple[float, Floats]:
    """Couplings by scikit-learn, and the time inside its `fit` alone."""
    n, seconds = spins.shape[1], 0.0
    couplings = np.zeros((n, n))
    for i in range(n):
        others = np.arange(n) != i
        features = np.ascontiguousarray(spins[:, others], dtype)
        start = time.perf_counter()
        regression = LogisticRegression(C=np.inf, **solver).fit(features, spins[:, i])
        seconds += time.perf_counter() - start
        couplings[i, others] = regression.coef_[0] / 2
    return seconds, (couplings + couplings.T) / 2


def pseudolikelihood(with_coniii: bool) -> None:
    spins, work = dci.sample(regular_model(50), 100_000, seed=1, thin=20), "`pl`, N = 50, M = 1e5"
    ours, fit = timed(lambda: dci.fit(spins, "pl"), 9)
    _, converged = spin_by_spin(spins, np.float64, solver="newton-cholesky", tol=1e-9)
    with warnings.catch_warnings(action="ignore"):
        for solver in ("lbfgs", "newton-cholesky"):
            for dtype in (np.float32, np.float64):
                theirs, couplings = spin_by_spin(spins, dtype, solver=solver)
                gaps = [largest_gap(found, converged) for found in (fit.couplings, couplings)]
                peer = f"scikit-learn, {solver}, {dtype.__name__}"
                report(work, ours, peer, theirs, "ours {}, its {}".format(*gaps))
    if with_coniii:
        theirs, found = coniii_peer.ask("pl", spins)
        report(work, ours, _CONIII, theirs, largest_gap(found, as_vector(fit.model)))


def cross_validated_l1() -> None:
    """The peer gets five folds too, ten strengths about ours, and the sparse 0/1 form it likes."""
    for split in splits(folder, ["dna"]) if (folder := data_folder()) else ():
        spins, n = split.train, split.train.shape[1]
        ours, fit = timed(partial(dci.fit, spins, "pl", penalty="l1"), 2)
        strengths = fit.details["strength"] * 1.4 ** np.arange(6, -4, -1)
        peer = LogisticRegressionCV(
            Cs=4 / (strengths * len(spins)),
            cv=5,
            l1_ratios=[1],
            solver="liblinear",
            scoring="neg_log_loss",
            intercept_scaling=10,
            random_state=0,
        )
        theirs, local = 0.0, np.empty(split.test.shape)
        for i in range(n):
            train, test = (
                csr_array(np.delete(x > 0, i, 1), dtype=float) for x in (spins, split.test)
            )
            with warnings.catch_warnings(action="ignore"):
                theirs += timed(partial(peer.fit, train, spins[:, i]), 1)[0]
            local[:, i] = peer.decision_function(test) / 2
        scores = (
            real_data.score(fit.model, split.test),
            real_data.pseudolikelihood(local, split.test),
        )
        gap = "held-out score: ours {:.2f}, its {:.2f}".format(*scores)
        report("`pl`, L1 by cross-validation, `dna`", ours, "`LogisticRegressionCV`", theirs, gap)


def plain_enumeration(model: dci.Ising) -> Floats:
    states = all_states(model.n_spins)
    log_weights = (states @ model.couplings * states).sum(axis=1) / 2 + states @ model.fields
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    means = weights @ states
    return states.T * weights @ states - np.outer(means, means)


def exact_moments(with_coniii: bool) -> None:
    model = regular_model(20)
    ours, moments = timed(lambda: dci.exact_moments(model), 20)
    theirs, covariance = timed(lambda: plain_enumeration(model), 3)
    gap = largest_gap(moments.covariance, covariance)
    report("exact moments, N = 20", ours, "plain NumPy enumeration", theirs, gap)
    if with_coniii:
        model = regular_model(12)
        ours, moments = timed(lambda: dci.exact_moments(model), 20)
        theirs, found = coniii_peer.ask("moments", as_vector(model))
        m = moments.magnetizations
        raw = np.concatenate([m, upper_triangle(moments.covariance + np.outer(m, m))])
        report("exact moments, N = 12", ours, _CONIII, theirs, largest_gap(found, raw))


def maximum_likelihood(with_coniii: bool) -> None:
    if with_coniii:
        spins = dci.sample(regular_model(9), 100_000, seed=1)
        # ConIII's constructor takes the moments, untimed; so we start from them too.
        ours, fit = timed(partial(dci.fit, empirical_moments(Samples(spins)), "ml"), 20)
        theirs, found = coniii_peer.ask("ml", spins)
        report("`ml`, N = 9", ours, _CONIII, theirs, largest_gap(found, as_vector(fit.model)))
    for n in (20, 24):
        model = regular_model(n)
        ours, fit = timed(partial(dci.fit, dci.exact_moments(model), "ml"), 2)
        gap = largest_gap(as_vector(fit.model), as_vector(model))
        print_row(
            f"`ml`, N = {n}", duration(ours), "none reaches it", "", "", f"{gap} from the truth"
        )


def density_consistency() -> None:
    spins = dci.sample(regular_model(2000), 20_000, seed=1, thin=20)
    moments = empirical_moments(Samples(spins))
    ours, _ = timed(lambda: dci.fit(moments, "dc"))
    theirs, _ = timed(lambda: np.linalg.inv(moments.covariance))
    report("`dc` from moments, N = 2,000", ours, "one `numpy.linalg.inv`", theirs, "")


def moments_of_samples() -> None:
    spins = np.random.default_rng(1).integers(0, 2, (1_000_000, 200), np.int8) * np.int8(2) - 1
    ours, moments = timed(lambda: empirical_moments(Samples(spins)), 3)
    floats = spins.astype(np.float32)
    theirs, counts = timed(lambda: floats.T @ floats, 3)
    m = moments.magnetizations
    gap = largest_gap((moments.covariance + np.outer(m, m)) * len(spins), counts)
    report("moments of 1e6 × 200", ours, "one float32 `X.T @ X`", theirs, f"{gap} in counts")
