"""The records of stability and of a landscape, with their tables and pictures."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from dcinverse.analysis.landscape import Basins, find_basins
from dcinverse.analysis.stability import CaseDropping
from dcinverse.base.conventions import SPINS
from dcinverse.base.errors import caution, listing
from dcinverse.base.model import Ising
from dcinverse.base.text import counted
from dcinverse.base.threads import computation
from dcinverse.output.analysis_tables import barrier_table, minima_table, stability_table
from dcinverse.output.frames import frame_of
from dcinverse.statistics.conditioning import Named, model_and_names

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Stability(CaseDropping):
    """`coefficients` has the case-dropping coefficient of each measure of centrality."""

    @property
    def coefficient(self) -> float:
        """That of strength, which is the one usually reported."""
        return self.coefficients["strength"]

    def frame(self) -> "pd.DataFrame":
        """For each measure and share dropped, the mean and the 5% quantile of the correlations."""
        return frame_of(stability_table(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The correlations against the share of rows dropped."""
        from dcinverse.output.plots.analyses import draw_stability

        return draw_stability(self, ax)

    def __repr__(self) -> str:
        values = listing(f"{name} {value:.2f}" for name, value in self.coefficients.items())
        return f"Case-dropping coefficients: {values}"


@dataclass(frozen=True, eq=False, repr=False)
class Landscape(Basins):
    """The minima of E = −Σ h s − Σ J s s from the lowest up, their basins, and the barriers."""

    names: tuple[str, ...]

    def minima_frame(self) -> "pd.DataFrame":
        """By label: `energy`, `basin_size`, `probability`, and which variables are +1."""
        return frame_of(minima_table(self, self.names), SPINS).set_index("label")

    def barriers_frame(self) -> "pd.DataFrame":
        """For two minima, the energy at which they merge, and the climb to it from the `source`."""
        return frame_of(barrier_table(self), SPINS)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The disconnectivity graph."""
        from dcinverse.output.plots.analyses import draw_landscape

        return draw_landscape(self, self.names, ax)

    def __repr__(self) -> str:
        minima = listing(
            (f"{k} ({e:.4g})" for k, e in zip(self.labels, self.energies, strict=True)), 6
        )
        return f"{counted(len(self.energies), 'basin')}, with the minima (and energies) {minima}"


@computation("Mapping the landscape")
def landscape(model: Ising | Named, *, threads: int | None = None) -> Landscape:
    """The exact minima, basins and barriers of a model or a `Fit` of up to 24 variables."""
    model, names = model_and_names(model, "landscape")
    found = find_basins(model)
    if found.flat:
        message = "Some minima are flat: one state stands for its neighbours of the same energy."
        caution(message)
    names = names or [f"s{spin + 1}" for spin in range(model.n_spins)]
    return Landscape(**vars(found), names=tuple(names))
