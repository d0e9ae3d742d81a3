"""The questions that a `Fit` answers. Each imports its maths when it is asked."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from dcinverse.analysis.communities import Communities
from dcinverse.analysis.family import Family
from dcinverse.base.categorical import Model, binary
from dcinverse.base.conventions import Convention, convention_on, find_convention
from dcinverse.base.errors import InputError, caution, positive_number, whole_number
from dcinverse.base.model import Effects, Ising
from dcinverse.fitting.community_file import communities_of
from dcinverse.fitting.later_work import later_work
from dcinverse.fitting.refits import predictability_of, refits_without
from dcinverse.fitting.rows import Rows, rows_for
from dcinverse.fitting.training import Training
from dcinverse.output.analysis_tables import intervention_table, node_table
from dcinverse.output.frames import frame_of
from dcinverse.output.record import Record
from dcinverse.output.tables import effect_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from dcinverse.analysis.centrality import Measure
    from dcinverse.analysis.information import Information
    from dcinverse.fitting.answers import Stability

_LOWEST_CEILING = 0.9
_DEPENDENT_ROWS = ("cluster", "ordered", "sampling_weights", "bin")


class Questions:
    model: Model
    names: tuple[str, ...]
    n_samples: float | None
    source: str | None
    options: Mapping[str, Any]
    reading: Mapping[str, Any] | None
    effects: Effects | None
    _training: Training | None
    _stored: Record | None
    _family: Family | None

    def _record(self, *, with_goodness: bool = False) -> Record:
        raise NotImplementedError

    def communities(self) -> "pd.Series":
        """Each variable's community, by Louvain's method on the edges; 1 is the largest."""
        import pandas as pd

        found = self._communities
        labels = (
            found.codes + 1 if found.modularity is not None else np.take(found.labels, found.codes)
        )
        series = pd.Series(labels, pd.Index(self.names, name="name"), name="community")
        series.attrs["modularity"] = found.modularity
        return series

    @later_work("Finding centralities")
    def centrality(self, communities: Any = None, *, convention: str = "01") -> "pd.DataFrame":
        """Strength, expected influence, their bridge forms and predictability, by name.

        Each has the ends of its 95% interval beside it, as in `strength_low` and `strength_high`.
        The sums are of 0/1 weights, as in bootnet and qgraph, unless `convention="pm1"`.
        """
        chosen = self._convention(convention)
        record = replace(self._grouped(communities), predictability=self._predictability)
        frame = frame_of(node_table(record, chosen), chosen).set_index("name")
        if communities is None:
            frame["community"] = self.communities()
        return frame

    @later_work("Dropping cases")
    def stability(self, communities: Any = None, *, refits: int = 50, seed: int = 0) -> "Stability":
        """The case-dropping coefficients, from `refits` at each share of rows that decides one."""
        from dcinverse.analysis.stability import case_dropping
        from dcinverse.fitting.answers import Stability

        refits, seed = whole_number(refits, "refits", 1), whole_number(seed, "seed", 0)
        if self._family:
            raise InputError("stability is for tables, and this is a fit to an alignment.")
        refit = refits_without(self._training, len(self.names))
        if len(self.names) < 3:
            raise InputError("stability is a correlation over variables, and needs three or more.")
        codes = self._grouped(communities).communities.codes
        return Stability(**vars(case_dropping(self.model.couplings, codes, refit, refits, seed)))

    def effects_frame(self, *, convention: str = "pm1") -> "pd.DataFrame":
        """How far one unit of each covariate shifts each field; with "01", the log-odds."""
        chosen = self._convention(convention)
        return frame_of(effect_table(self._record(), chosen), chosen)

    @later_work("Predicting")
    def predict(self, data: Any = None, *, seed: int = 0) -> "pd.DataFrame":
        """For each value, missing ones too, the probability of +1 given the rest of its row.

        `data` are coded as the fitted data were, which are also the default.
        """
        import pandas as pd

        from dcinverse.analysis.conditionals import chances

        model = binary(self.model, "predict")
        seed, rows = whole_number(seed, "seed", 0), self._rows(data)
        values = chances(model, rows.samples.spins, rows.shifts, seed)
        return pd.DataFrame(values, rows.index, list(self.names))

    @later_work("Scoring rows")
    def log_likelihood(self, data: Any = None, *, seed: int = 0, effort: float = 1) -> "pd.Series":
        """For each row, ln of the probability of its observed values. `data` are as for `predict`.

        `attrs["error"]` is the largest standard error that an estimate of ln Z gives a row.
        """
        import pandas as pd

        from dcinverse.analysis.conditionals import log_likelihoods
        from dcinverse.analysis.partition.log_partition import warn_of_few_chains

        seed, effort = whole_number(seed, "seed", 0), positive_number(effort, "effort")
        model, rows = binary(self.model, "log_likelihood"), self._rows(data)
        values, errors, sure = log_likelihoods(model, rows.samples.spins, rows.shifts, seed, effort)
        if not sure:
            warn_of_few_chains()
        series = pd.Series(values, rows.index, name="log_likelihood")
        series.attrs["error"] = float(errors.max())
        return series

    @later_work("Finding entropies")
    def multi_information(self, data: Any = None, *, seed: int = 0) -> "Information":
        """The `share` of the dependence in the complete rows of `data` that pairs explain."""
        from dcinverse.analysis.information import multi_information
        from dcinverse.analysis.partition.log_partition import log_partition

        if self.effects is not None:
            raise InputError("the multi-information is of rows that are alike: fit no covariates.")
        model = binary(self.model, "multi_information")
        samples, log_z = self._rows(data).complete(), log_partition(model, seed=seed)
        fitted = data is None or (isinstance(data, str) and data == self.source)
        found = multi_information(model, samples, log_z, seed, fitted=fitted)
        if found.ceiling < _LOWEST_CEILING:
            message = (
                "The rows are too few to count the patterns: if pairs explained everything, the "
                f"share would still be only about {found.ceiling:.0%}. Use fewer variables."
            )
            caution(message)
        return found

    @later_work("Intervening")
    def interventions(self, amount: float = 1.0, *, seed: int = 0) -> "pd.DataFrame":
        """The change in the expected number at +1 when one variable is `lowered` or `raised`.

        Its log-odds move by `amount`, and all else stays. This describes the model, and is no
        evidence of what a treatment would do. Intervals are given if the rows were independent.
        """
        from dcinverse.analysis.interventions import interventions

        amount, seed = positive_number(amount, "amount", 30), whole_number(seed, "seed", 0)
        dependent = any(self.options.get(option) for option in _DEPENDENT_ROWS)
        model = binary(self.model, "interventions")
        found = interventions(model, amount, None if dependent else self.n_samples, seed)
        frame = frame_of(intervention_table(found, self.names)).set_index("name")
        frame.attrs |= {"expected": found.expected, "amount": amount}
        return frame

    @later_work("Drawing")
    def plot(
        self,
        kind: str | None = None,
        ax: "Axes | None" = None,
        *,
        communities: Any = None,
        convention: str | None = None,
    ) -> "Axes":
        """Draw one picture on `ax`, or on a new figure, and return the axes.

        The kinds are network, couplings, edges, fields, effects; centrality, or a column of it by
        name; the checks means, correlations, triplets and active; and interventions. An alignment
        has contacts, precision and mutations too. The default is its contacts, or else the network.
        """
        from dcinverse.output.plots import analyses, checks, family, pictures

        chosen = None if convention is None else find_convention(convention)
        kind = ("contacts" if self._family else "network") if kind is None else kind
        pictures.check_picture(kind, more=["interventions", *family.PICTURES])
        if kind in family.PICTURES:
            return family.PICTURES[kind](self._record(), ax)
        if kind == "interventions":
            return analyses.draw_interventions(
                self.interventions().reset_index().to_dict("list"), 1, ax
            )
        record = self._grouped(communities, with_goodness=kind in checks.TITLES)
        if kind == "predictability":
            record = replace(record, predictability=self._predictability)
        return pictures.draw_picture(record, kind, ax, chosen)

    @cached_property
    @later_work("Finding communities")
    def _communities(self) -> Communities:
        if self._stored is not None:
            return self._stored.communities
        return self._record().communities

    @cached_property
    def _predictability(self) -> "Measure | None":
        if self._stored is not None:
            return self._stored.predictability
        if not isinstance(self.model, Ising):
            return None
        return predictability_of(self.model, self.effects, self._training)

    def _convention(self, name: str) -> Convention:
        return convention_on(self.model.scale, find_convention(name))

    def _rows(self, data: Any) -> Rows:
        return rows_for(data, self.names, self.reading, self.effects, self._training)

    def _grouped(self, communities: Any, *, with_goodness: bool = False) -> Record:
        chosen = (
            self._communities if communities is None else communities_of(communities, self.names)
        )
        return replace(self._record(with_goodness=with_goodness), known_communities=chosen)
