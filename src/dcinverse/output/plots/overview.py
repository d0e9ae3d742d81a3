"""What a picture of a fit shows: which variables, in what order, and which edges."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from dcinverse.analysis.communities import Communities
from dcinverse.base.model import Floats, Integers
from dcinverse.output.record import Record
from dcinverse.output.tables import edge_pairs

MOST_SHOWN = 200
POSITIVE, NEGATIVE, UNSIGNED = "#2563a8", "#d1522b", "#5b4791"
_GROUP_COLOURS = (
    *("#f6cf71", "#8fd3c3", "#c9b3e8", "#f5b0c5", "#b5d97f"),
    *("#9fd0f0", "#d9b99b", "#b4bcf2", "#f9b489", "#d6d98c"),
)
_NO_GROUP_COLOUR = "#dde3ea"


@dataclass(frozen=True, eq=False)
class Overview:
    """`spins` in clustered order. All else is indexed by position in that order.

    `groups` index `group_labels`, and -1 is none. `edges` are the strongest of the network's
    `n_edges`, strongest first. Colours and line widths stop growing at the coupling `limit`.
    """

    spins: Integers
    names: list[str]
    couplings: Floats
    groups: Integers
    group_labels: list[str]
    edges: Integers
    n_edges: int
    limit: float
    signed: bool = True

    def colour_of(self, coupling: float) -> str:
        return UNSIGNED if not self.signed else POSITIVE if coupling > 0 else NEGATIVE

    @property
    def colours(self) -> list[str]:
        return [_GROUP_COLOURS[group] if group >= 0 else _NO_GROUP_COLOUR for group in self.groups]

    @property
    def legend(self) -> list[tuple[str, str]]:
        return list(zip(self.group_labels, _GROUP_COLOURS, strict=False))

    @property
    def edge_shares(self) -> Floats:
        """Each edge's coupling, as a share of the limit between -1 and 1."""
        return np.clip(self.couplings[tuple(self.edges.T)] / self.limit, -1, 1)


def overview_of(record: Record) -> Overview:
    edges = np.column_stack(edge_pairs(record))
    shown = _most_coupled(record.couplings, edges)
    position = np.full(len(record.names), -1)
    position[shown] = np.arange(len(shown))
    inside = position[edges]
    inside = inside[(inside >= 0).all(axis=1)][: max(40, 3 * len(shown))]
    couplings = record.couplings[np.ix_(shown, shown)]
    groups, group_labels = _groups(record.communities, shown)
    order = _clustered_order(np.abs(couplings), groups)
    return Overview(
        spins=shown[order],
        names=[record.names[spin] for spin in shown[order]],
        couplings=couplings[np.ix_(order, order)],
        groups=groups[order],
        group_labels=group_labels,
        edges=np.argsort(order)[inside],
        n_edges=len(edges),
        limit=max(_limit(np.abs(couplings)), _noise_floor(record, shown)),
        signed=record.signed,
    )


def _most_coupled(couplings: Floats, edges: Integers) -> Integers:
    """The ends of the strongest edges, and then the spins with the strongest couplings."""
    by_strength = np.argsort(-np.abs(couplings).max(axis=1), kind="stable")
    ranked, first_seen = np.unique(np.append(edges, by_strength), return_index=True)
    return np.sort(ranked[np.argsort(first_seen)][:MOST_SHOWN])


def community_colours(record: Record, overview: Overview) -> list[str]:
    """Of every variable, shown or not, as in the picture of the network."""
    colours, communities = dict(overview.legend), record.communities
    return [colours.get(communities.labels[code], _NO_GROUP_COLOUR) for code in communities.codes]


def _groups(communities: Communities, shown: Integers) -> tuple[Integers, list[str]]:
    """There are colours for the communities with the most variables shown, but not for loners."""
    codes, groups = communities.codes[shown], np.full(len(communities.labels), -1)
    sizes = np.bincount(codes)
    coloured = np.sort(np.argsort(-sizes, kind="stable")[: len(_GROUP_COLOURS)])
    coloured = coloured[sizes[coloured] > (communities.modularity is not None)]
    groups[coloured] = np.arange(len(coloured))
    return groups[codes], [communities.labels[code] for code in coloured]


def _clustered_order(strengths: Floats, groups: Integers) -> Integers:
    """Average linkage on |J|, with the members of each group kept together."""
    if len(strengths) < 3 or not strengths.any():
        return np.arange(len(strengths))
    distances = squareform(strengths.max() - strengths, checks=False)
    order = leaves_list(linkage(distances, "average", optimal_ordering=True))
    rank = np.where(groups < 0, len(_GROUP_COLOURS), groups)
    return order[np.argsort(rank[order], kind="stable")]


def _noise_floor(record: Record, shown: Integers) -> float:
    """Couplings that are only noise should not get the full colour."""
    if record.uncertainty is None:
        return 0.0
    errors = record.uncertainty.coupling_errors[np.ix_(shown, shown)]
    return 3 * float(np.median(errors[np.isfinite(errors)]))


def _limit(strengths: Floats) -> float:
    """The largest |J|, unless a few giants would wash out all the rest."""
    peaks = strengths.max(axis=1)
    if not peaks.any():
        return 1.0
    largest = peaks.max()
    return float(min(largest, 3 * np.quantile(peaks[peaks > largest / 50], 0.7)))
