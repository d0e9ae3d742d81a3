"""What `compare` returns."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dcinverse.analysis.comparison.findings import Findings
from dcinverse.base.conventions import find_convention
from dcinverse.base.errors import InputError, listing, suggestion
from dcinverse.base.text import counted, shortened
from dcinverse.fitting.analyses import COMPARISON_FILES
from dcinverse.output.analysis_tables import difference_table, strength_table
from dcinverse.output.folder import replace_together
from dcinverse.output.frames import frame_of
from dcinverse.output.report.numbers import p_text
from dcinverse.output.tables import rows_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_ROWS_PLOTTED = 20


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Findings):
    """Whether and where groups' couplings differ.

    Each table has a row for each pair of groups, smallest p-value first. A `difference` is the
    second group's value less the first's, from `low` to `high` with 95% confidence. It is called
    `different` if its `q_value` is at most `fdr`. Values are 0/1 weights by default, or the
    couplings θ of ratings.
    """

    def edges_frame(self, *, convention: str = "01") -> "pd.DataFrame":
        """The difference in the coupling of every pair of variables."""
        chosen = self.convention(find_convention(convention))
        return frame_of(difference_table(self, chosen), chosen)

    def variables_frame(self, *, convention: str = "01") -> "pd.DataFrame":
        """The difference in each variable's strength."""
        chosen = self.convention(find_convention(convention))
        return frame_of(strength_table(self, chosen, overall=False), chosen)

    def strength_frame(self, *, convention: str = "01") -> "pd.DataFrame":
        """The difference in the strength of the whole network."""
        chosen = self.convention(find_convention(convention))
        return frame_of(strength_table(self, chosen, overall=True), chosen)

    def plot(self, group: Any = None, ax: "Axes | None" = None) -> "Axes":
        """The clearest differences or, for a `group`, its network, laid out as the others' are."""
        from dcinverse.output.plots.canvas import canvas
        from dcinverse.output.plots.groups import group_overviews
        from dcinverse.output.plots.intervals import draw_intervals, height_for, set_caption
        from dcinverse.output.plots.network import draw_network, side_for

        if group is not None:
            if str(group) not in self.groups:
                raise InputError(f"there is no group {group!r}. {suggestion(group, self.groups)}")
            shared, overviews = group_overviews(self)
            axes = canvas(ax, 1.2 * side_for(shared), 1.1 * side_for(shared))
            draw_network(axes, overviews[self.groups.index(str(group))], placed_as=shared)
            set_caption(axes, shortened(str(group), 30))
            return axes
        rows = rows_of(difference_table(self, self.convention()))[:_ROWS_PLOTTED]
        labels = [f"{shortened(row['source'], 8)} – {shortened(row['target'], 8)}" for row in rows]
        first, second = (shortened(label, 12) for label in self.groups[:2])
        direction = f"{second} less {first}"
        if len(self.groups) > 2:
            ends = [f" ({row['first_group']} → {row['second_group']})" for row in rows]
            labels, direction = list(map(str.__add__, labels, ends)), "second group less first"
        axes = canvas(ax, 6.5, height_for(len(rows)))
        colours = ["black" if row["different"] else "white" for row in rows]
        draw_intervals(axes, rows, "difference", labels, colours)
        note = f"{direction} ({self.convention().label}); filled if q ≤ {self.fdr:g}"
        set_caption(axes, "The clearest differences, with 95% intervals", note)
        return axes

    def write_results(self, directory: str | PathLike[str], *, command: str | None = None) -> None:
        """Write the files of `dcinverse compare`, or none. The report quotes `command`."""
        from dcinverse.output.comparison_files import write_comparison

        with replace_together(Path(directory).expanduser(), COMPARISON_FILES) as scratch:
            write_comparison(self, scratch, command)

    @property
    def answers(self) -> dict[str, str]:
        """The three main findings, in words."""
        rows = rows_of(difference_table(self, self.convention()))
        edges = [row for row in rows if row["different"]]
        pairs = listing(dict.fromkeys(f"{row['source']}–{row['target']}" for row in edges), 4)
        if not edges and self.p_value <= 0.05:
            pairs = f"none for sure, but likeliest {rows[0]['source']}–{rows[0]['target']}"
        return {
            "any difference": f"p {p_text(self.p_value)}",
            "overall strength": f"p {p_text(self.strength_p_value)}",
            "edges that differ": f"{pairs or 'none'} (false-discovery rate {self.fdr:g})",
        }

    def __repr__(self) -> str:
        groups = listing(f"{g} ({n:,})" for g, n in zip(self.groups, self.sizes, strict=True))
        lines = [f"Comparison of {counted(len(self.names), 'variable')} in the groups {groups}"]
        lines += [f"  {label + ':':19}{answer}" for label, answer in self.answers.items()]
        return "\n".join([*lines, *(f"  warning: {warning}" for warning in self.warnings)])
