"""The errors of `auto` as ratios to the best of the paper's seven methods, cell by cell.

./run python -m benchmarks.accuracy --instances 5
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dcinverse.base.errors import NoPhysicalSolution
from dcinverse.base.model import Estimate, Ising, Samples
from dcinverse.inference.dispatch import infer
from dcinverse.statistics.empirical import empirical_moments
from dcinverse.statistics.gibbs import Chains
from dcinverse.statistics.mixing import diagnose
from dcinverse.study.ensembles import random_model
from dcinverse.study.seeds import stream

PAPER_METHODS = ["ip", "mf", "tap", "sp", "sm", "dc", "pl"]
BETAS = [0.2, 0.4, 0.7, 1.0]
SIZES = [100, 1_000, 10_000]
THIN = 100
CELL = ["ensemble", "beta", "samples"]


def law(kind: str, scale: float) -> dict:
    return {"kind": kind, "scale": scale}


def graph(kind: str, **settings: float) -> dict:
    return {"kind": kind, **settings}


PANELS = {
    "3a": (graph("barabasi_albert", n=50, k=2), law("binary", 1), law("constant", 0.7)),
    "3b": (graph("square", side=7), law("binary", 1), law("constant", 0.5)),
    "3c": (graph("random_regular", n=50, degree=4), law("binary", 1), law("binary", 0.3)),
    "3d": (graph("erdos_renyi", n=50, degree=4), law("constant", 1), law("uniform", 0.3)),
}
OTHERS = {
    "1b": (graph("complete", n=20), law("binary", 20**-0.5), law("uniform", 0.5)),
    "heavy sparse": (
        graph("erdos_renyi", n=30, degree=4),
        law("student_t", 0.6),
        law("normal", 0.3),
    ),
    "heavy dense": (graph("complete", n=30), law("student_t", 0.15), law("normal", 0.3)),
    "normal dense": (graph("complete", n=40), law("normal", 40**-0.5), law("normal", 0.3)),
}
ENSEMBLES = PANELS | OTHERS


@dataclass(frozen=True)
class Case:
    ensemble: str
    beta: float
    truth: Ising
    samples: Samples
    mixed: bool


def cases(ensemble: str, seed: int, instance: int) -> Iterator[Case]:
    """The paper's protocol: one chain for each β, cut to its first M samples."""
    model = random_model(*ENSEMBLES[ensemble], seed, instance)
    seeds = [
        stream(seed, instance, stage, beta) for stage in ("chain", "witness") for beta in BETAS
    ]
    chains = Chains(model, stream(seed, instance, "order"), seeds, BETAS * 2)
    chains.advance(10_000)
    states = chains.states
    chains.states = np.vstack([states[: len(BETAS)], -states[: len(BETAS)]])
    chains.advance(10_000)
    drawn, witnesses = np.split(chains.draw(max(SIZES), THIN), 2)
    for beta, chain, witness in zip(BETAS, drawn, witnesses, strict=True):
        truth = Ising(beta * model.couplings, beta * model.fields)
        for size in SIZES:
            mixed = diagnose(truth, chain[None, :size], witness[:size]).mixed
            yield Case(ensemble, beta, truth, Samples(chain[:size]), mixed)


def score(case: Case, estimate: Estimate) -> dict:
    truth, found = case.truth, estimate.model
    coupling_gaps, field_gaps = found.couplings - truth.couplings, found.fields - truth.fields
    row = {
        "J": np.linalg.norm(coupling_gaps) / np.linalg.norm(truth.couplings),
        "h": np.linalg.norm(field_gaps) / np.linalg.norm(truth.fields),
    }
    if errors := estimate.uncertainty:
        edges = truth.couplings != 0
        row["edges covered"] = (abs(coupling_gaps) <= 1.96 * errors.coupling_errors)[edges].mean()
        row["fields covered"] = (abs(field_gaps) <= 1.96 * errors.field_errors).mean()
        row["reported"] = errors.supported.sum() / 2
        row["false"] = errors.supported[~edges].sum() / 2
    return row


def run(case: Case, method: str) -> dict:
    """`method` is a name of the registry, or "auto from moments"."""
    name, _, source = method.partition(" from ")
    row = dict(zip(CELL, (case.ensemble, case.beta, case.samples.n_samples), strict=True))
    row |= {"method": method, "mixed": case.mixed}
    try:
        return row | score(
            case, infer(name, empirical_moments(case.samples) if source else case.samples)
        )
    except NoPhysicalSolution:
        return row


def ratios(rows: pd.DataFrame, method: str, rivals: list[str]) -> pd.DataFrame:
    """Mean errors over those of the cell's best rival, judged by its physical solutions alone."""
    means = rows.groupby(["method", *CELL])[["J", "h"]].mean()
    table = means.loc[method] / means.loc[rivals].groupby(CELL).min()
    return table.assign(mixed=rows.groupby(CELL)["mixed"].all())


def summary(table: pd.DataFrame) -> pd.DataFrame:
    panels = table.index.get_level_values("ensemble").isin(list(PANELS))
    groups = {"3a-3d": table[panels]} | dict(list(table.groupby("ensemble")))
    lines = {
        name: {
            "J geometric mean": np.exp(np.log(group["J"]).mean()),
            "J worst": group["J"].max(),
            "h geometric mean": np.exp(np.log(group["h"]).mean()),
            "h worst where mixed": group["h"][group["mixed"]].max(),
        }
        for name, group in groups.items()
    }
    return pd.DataFrame(lines).T


def calibration(rows: pd.DataFrame) -> pd.DataFrame:
    by_size = rows[rows["mixed"]].groupby("samples")
    table = by_size[["edges covered", "fields covered"]].mean()
    return table.assign(false_share=by_size["false"].sum() / by_size["reported"].sum())


def empty_runs(seed: int, runs: int) -> pd.DataFrame:
    """The share of runs on independent spins in which no edge is reported."""
    random, table = np.random.default_rng(seed), {}
    for n, (low, high) in [(10, (0.3, 0.7)), (50, (0.3, 0.7)), (50, (0.005, 0.1))]:
        for size in SIZES:
            empty = 0
            for _ in range(runs):
                up = random.random((size, n)) < random.uniform(low, high, n)
                errors = infer("auto", Samples(np.where(up, 1, -1).astype(np.int8))).uncertainty
                empty += not errors.supported.any()
            table[f"N = {n}, P(+1) in {low}-{high}", size] = empty / runs
    return pd.Series(table).unstack()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=5, help="models in each cell")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rivals = {
        "auto": PAPER_METHODS,
        "pl-sparse": PAPER_METHODS,
        "auto from moments": [method for method in PAPER_METHODS if method != "pl"],
    }
    rows = pd.DataFrame(
        run(case, method)
        for ensemble in ENSEMBLES
        for instance in range(options.instances)
        for case in cases(ensemble, options.seed, instance)
        for method in [*PAPER_METHODS, *rivals]
    )
    cells = ratios(rows, "auto", PAPER_METHODS)[["J", "h"]].unstack("samples")
    tables = {"auto, each cell": cells}
    for method, names in rivals.items():
        tables[f"{method}, against {' '.join(names)}"] = summary(ratios(rows, method, names))
    for method in ("auto", "auto from moments"):
        tables[f"{method}, 95% intervals and reported edges"] = calibration(
            rows[rows["method"] == method]
        )
    tables["auto, runs with no edge on independent spins"] = empty_runs(options.seed, 100)
    for title, table in tables.items():
        print(f"\n{title}\n{table.to_string(float_format='%.3f')}")


if __name__ == "__main__":
    main()
