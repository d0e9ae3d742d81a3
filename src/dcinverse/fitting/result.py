"""What `fit` returns. The writers and their libraries are slow to import, so each waits for use."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from dcinverse.analysis.family import Family
from dcinverse.base.categorical import Model
from dcinverse.base.conventions import find_convention, of_fields
from dcinverse.base.errors import listing, whole_number
from dcinverse.base.model import Booleans, Effects, Floats, Uncertainty
from dcinverse.base.text import counted
from dcinverse.fitting.later_work import later_work
from dcinverse.fitting.questions import Questions
from dcinverse.fitting.training import Training
from dcinverse.output.family_tables import contact_table, mutation_table
from dcinverse.output.file_names import FILES
from dcinverse.output.folder import check_writable
from dcinverse.output.frames import frame_of
from dcinverse.output.record import Record
from dcinverse.output.tables import edge_pairs, edge_table, field_table, graph_of

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from dcinverse.assessment.goodness import Goodness

T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Questions):
    """A fitted model, with its variables' names and an account of how it was found.

    Arrays are for spins s = ±1. Tables, graphs and files take a `convention`: "pm1" for those
    spins, or "01" for variables x = (s + 1) / 2. Errors and goodness of fit can take longer than
    the fit did, so each is worked out when first used. `source` is the file that was read,
    and `reading` says what each of its columns was taken for.

    Ratings have one coupling a pair and a field for each level. The `couplings` of categories are
    strengths without a sign, of the `model.blocks`. Neither has a choice of convention.

    `communities`, wherever it is taken, replaces those that were found by your own. It is
    {name: label}, {label: names}, lists of names, a label for each variable in turn, or the path
    of a table with a name and a label on each line.
    """

    model: Model
    names: tuple[str, ...]
    method: str
    n_samples: float | None
    summary: str
    options: Mapping[str, Any]
    details: Mapping[str, Any]
    warnings: tuple[str, ...]
    _find_uncertainty: Callable[[], Uncertainty | None] = field(repr=False)
    _find_goodness: Callable[[], "Goodness | None"] = field(repr=False)
    source: str | None = None
    reading: Mapping[str, Any] | None = None
    effects: Effects | None = None
    _training: Training | None = field(default=None, repr=False)
    _stored: Record | None = field(default=None, repr=False)
    _family: Family | None = field(default=None, repr=False)
    _threads: int | None = field(default=None, repr=False)

    @property
    def couplings(self) -> Floats:
        """J: symmetric, with a zero diagonal, in the order of `names`."""
        return self.model.couplings

    @property
    def fields(self) -> Floats:
        """h, in the order of `names`."""
        return self.model.fields

    @cached_property
    @later_work("Finding errors")
    def uncertainty(self) -> Uncertainty | None:
        """None where errors cannot be had, as from exact moments."""
        return self._find_uncertainty()

    @cached_property
    @later_work("Checking the fit")
    def goodness(self) -> "Goodness | None":
        """The model's statistics against the data's; None where the model is too large."""
        return self._find_goodness()

    @property
    def coupling_errors(self) -> Floats | None:
        """The standard errors of `couplings`."""
        return None if self.uncertainty is None else self.uncertainty.coupling_errors

    @property
    def field_errors(self) -> Floats | None:
        """The standard errors of `fields`."""
        return None if self.uncertainty is None else self.uncertainty.field_errors

    @property
    def supported(self) -> Booleans | None:
        """For each pair, whether the data support an edge."""
        return None if self.uncertainty is None else self.uncertainty.supported

    @property
    def edge_probabilities(self) -> Floats | None:
        """For each pair, the chance of an edge with the coupling's sign, if the method gives it."""
        return None if self.uncertainty is None else self.uncertainty.probabilities

    def couplings_frame(self, *, convention: str = "pm1") -> "pd.DataFrame":
        """The square matrix, with names on both axes."""
        import pandas as pd

        chosen, names = self._convention(convention), list(self.names)
        frame = pd.DataFrame(chosen.scale * self.couplings, index=names, columns=names)
        frame.attrs["convention"] = chosen.label
        return frame.rename_axis(columns=chosen.label)

    def fields_frame(self, *, convention: str = "pm1") -> "pd.DataFrame":
        """`field` and, for ±1 spins, `standard_error`, indexed by name and by any level."""
        chosen = self._convention(convention)
        table = field_table(self._record(), chosen)
        return frame_of(table, of_fields(chosen)).set_index(
            ["name", "level"] if "level" in table else "name"
        )

    def edges_frame(self, *, convention: str = "pm1", all_pairs: bool = False) -> "pd.DataFrame":
        """The edges that the data support, or `all_pairs`, strongest first."""
        chosen = self._convention(convention)
        record = self._record()
        pairs = edge_pairs(record, all_pairs=all_pairs)
        return frame_of(edge_table(record, chosen, pairs), chosen)

    def contacts(self, separation: int = 1) -> "pd.DataFrame":
        """Of an alignment: the sites `i` < `j` that are at least so far apart, best first."""
        return frame_of(contact_table(self._record(), whole_number(separation, "separation", 1)))

    def mutation_effects(self) -> "pd.DataFrame":
        """Of an alignment: the `effect` on ln p of each single change of the first sequence."""
        return frame_of(mutation_table(self._record()))

    def to_networkx(self, *, convention: str = "pm1", all_pairs: bool = False) -> "nx.Graph":
        """Every variable, joined by the edges that the data support, or by `all_pairs`.

        An edge's `coupling` has the sign. Its `weight` is the absolute value, because layouts,
        paths and communities need weights to be positive.
        """
        chosen = self._convention(convention)
        return graph_of(self._record(), chosen, all_pairs=all_pairs)

    @later_work("Saving")
    def save(self, path: str | PathLike[str]) -> None:
        """Write one HDF5 file, from which `dcinverse.load` gives this fit back."""
        from dcinverse.output.model_file import save

        place = Path(path).expanduser()
        check_writable(place.parent, [place.name])
        save(record_of(self), place)

    @later_work("Writing the report")
    def write_results(
        self,
        directory: str | PathLike[str],
        *,
        convention: str = "pm1",
        all_pairs: bool = False,
        communities: Any = None,
    ) -> None:
        """Write the files of `dcinverse fit`, report.html among them: all of them, or none."""
        from dcinverse.output.results import write_results

        place = Path(directory).expanduser()
        # Any refusal comes before the slow work on errors and goodness.
        find_convention(convention)
        check_writable(place, FILES)
        write_results(
            record_of(self, communities), place, convention=convention, all_pairs=all_pairs
        )

    def _record(self, *, with_goodness: bool = False) -> Record:
        return Record(
            **{name: getattr(self, name) for name in _SHARED},
            uncertainty=self.uncertainty,
            family=self._family,
            goodness=self.goodness if with_goodness else None,
        )

    @property
    def _heading(self) -> str:
        if self._family:
            sites, sequences = (
                counted(len(self.names), "site"),
                counted(self.n_samples or 0, "sequence"),
            )
            return f"Fit of {sites} to {sequences}, by {self.method}"
        source = "exact moments" if self.n_samples is None else counted(self.n_samples, "sample")
        return f"Fit of {counted(len(self.names), 'variable')} to {source}, by {self.method}"

    def _repr_html_(self) -> str:
        from dcinverse.output.report.notebook import render_summary

        return render_summary(self._record(), self._heading)

    def __repr__(self) -> str:
        lines = [
            self._heading,
            f"  names:   {listing(self.names)}",
            f"  data:    {self.summary}",
        ]
        if reason := self.details.get("reason"):
            lines.append(f"  method:  {reason}")
        lines += [f"  warning: {warning}" for warning in self.warnings]
        views = f".couplings, .fields ({self._convention('pm1').label}), .edges_frame()"
        views = ".contacts(), .mutation_effects(), .plot()" if self._family else views
        return "\n".join([*lines, f"  see:     {views}, .write_results()"])


def load(path: str | PathLike[str]) -> Fit:
    """Read back a saved fit, from its model.h5 or from the folder that holds it."""
    from dcinverse.output import model_file

    record = model_file.load(path)
    return Fit(
        **{name: getattr(record, name) for name in _SHARED},
        _find_uncertainty=partial(_known, record.uncertainty),
        _find_goodness=partial(_known, record.goodness),
        _stored=record,
        _family=record.family,
    )


def record_of(fit: Fit, communities: Any = None) -> Record:
    """All that is written about a fit, which sets off the slow work on errors and goodness."""
    from dcinverse.assessment.verdict import shortfall

    record = fit._grouped(communities, with_goodness=True)
    if (warning := shortfall(record.goodness)) and warning not in record.warnings:
        record = replace(record, warnings=(*record.warnings, warning))
    # Predictability is free where goodness has held rows out, and would cost a refit elsewhere.
    cheap = record.goodness is not None or fit._stored is not None
    return replace(record, predictability=fit._predictability) if cheap else record


_SHARED = [item.name for item in fields(Fit) if item.name in Record.__dataclass_fields__]


def _known(value: T) -> T:
    return value
