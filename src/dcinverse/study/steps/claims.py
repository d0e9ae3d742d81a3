"""Write each claim of the paper with its numbers and its verdict, as Markdown."""

from collections.abc import Iterator, Sequence

from dcinverse.base.atomic import atomic_path
from dcinverse.study.claims import CLAIMS, Check, Claim
from dcinverse.study.evaluation import Summary, summarise
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import read_columns

_METRICS = {"delta_j": "Δ_J", "delta_h": "Δ_h", "auc": "AUC", "physical": "share physical"}
_PREFACE = """\
Each comparison is between means over instances. A method that is physical in half of the
instances or fewer is left out of it (–). A claim *holds* if all its comparisons pass, *mostly
holds* from three quarters, and *holds in part* from a quarter. † marks a point at which some
chain has not mixed.
"""


def main(job: Job) -> None:
    summary = summarise(read_columns(path, "metrics") for path in job.inputs)
    with atomic_path(job.outputs[0]) as scratch:
        scratch.write_text("\n".join(_page(summary, job.settings["quick"])), encoding="utf-8")


def _page(summary: Summary, quick: bool) -> Iterator[str]:
    yield "# The paper's claims, against this run\n"
    if quick:
        yield "**Quick preset**: fewer instances and shorter chains than the paper's.\n"
    yield _PREFACE
    results = [(claim, list(claim.checks(summary))) for claim in CLAIMS]
    yield from _header(["claim", "comparisons passed", "verdict"])
    for claim, checks in results:
        passed = f"{sum(check.passed for check in checks)} of {len(checks)}"
        yield _row([claim.statement, passed, f"**{claim.verdict(checks)}**"])
    for claim, checks in results:
        yield f"\n## {claim.statement}\n\n{claim.criterion} Verdict: **{claim.verdict(checks)}**.\n"
        if checks:
            methods = [method.upper() for method in claim.methods]
            yield from _header(["experiment", "β", "samples", "measure", *methods, "passed"])
            yield from (_comparison(claim, check) for check in checks)
    yield ""


def _comparison(claim: Claim, check: Check) -> str:
    place = check.place
    return _row(
        [
            place.experiment,
            f"{place.beta:g}{'' if check.mixed else ' †'}",
            f"{place.samples:,}" if place.samples else "exact",
            _METRICS[check.metric],
            *(f"{check.values[m]:.3g}" if m in check.values else "–" for m in claim.methods),
            "yes" if check.passed else "**no**",
        ]
    )


def _header(names: Sequence[str]) -> list[str]:
    return [_row(names), _row(["---"] * len(names))]


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    run(main)
