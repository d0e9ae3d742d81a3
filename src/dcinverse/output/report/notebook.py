"""A fit in a few lines of HTML, for a notebook."""

from dcinverse.base.conventions import SPINS
from dcinverse.output.family_tables import finding
from dcinverse.output.record import Record
from dcinverse.output.report.environment import environment
from dcinverse.output.tables import edge_pairs, edge_table, rows_of

_ROWS = 5


def render_summary(record: Record, heading: str) -> str:
    if record.family:
        return (
            environment()
            .get_template("notebook.html")
            .render(record=record, heading=heading, finding=finding(record))
        )
    first, second = edge_pairs(record)
    template = environment().get_template("notebook.html")
    return template.render(
        record=record,
        heading=heading,
        kind="untested edge" if record.supported is None else "supported edge",
        label=record.convention(SPINS).label.replace("-", "−"),
        n_edges=len(first),
        edges=rows_of(
            edge_table(record, record.convention(SPINS), (first[:_ROWS], second[:_ROWS]))
        ),
    )
