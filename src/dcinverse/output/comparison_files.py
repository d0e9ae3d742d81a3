"""The folder that `dcinverse compare` writes."""

import json
from dataclasses import asdict
from pathlib import Path

from dcinverse.analysis.comparison.findings import Findings
from dcinverse.output.analysis_tables import difference_table, strength_table
from dcinverse.output.report.comparison import render_comparison
from dcinverse.output.table_file import write_lines, write_table
from dcinverse.output.tables import rows_of
from dcinverse.version import __version__


def write_comparison(found: Findings, folder: Path, command: str | None) -> None:
    write_table(
        folder / "differences.csv", difference_table(found, found.convention()), found.convention()
    )
    write_table(
        folder / "strengths.csv",
        strength_table(found, found.convention(), overall=False),
        found.convention(),
    )
    account = {
        "p_value": found.p_value,
        "score_tests": asdict(found.tests.any),
        "strength_p_value": found.strength_p_value,
        "overall_strength": rows_of(strength_table(found, found.convention(), overall=True)),
        "groups": dict(zip(found.groups, found.sizes, strict=True)),
        "fdr": found.fdr,
        "convention": found.convention().label,
        "summary": found.summary,
        "warnings": found.warnings,
        "version": __version__,
    }
    write_lines(folder / "comparison.json", [json.dumps(account, indent=2)], "utf-8")
    write_lines(folder / "report.html", [render_comparison(found, command)], "utf-8")
