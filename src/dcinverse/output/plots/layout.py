"""Where the nodes of a network and their labels go, in pixels from the top left."""

from dataclasses import dataclass

import numpy as np

from dcinverse.base.model import Floats, Integers
from dcinverse.base.text import short_labels, text_width
from dcinverse.output.plots.overview import Overview

_LABEL_EMS = 12
_MOST_ON_A_RING, _MOST_WITH_LONERS = 8, 24
_DIRECTIONS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


@dataclass(frozen=True, eq=False)
class Layout:
    """`nodes` are the positions in the overview that are drawn.

    A label is on the left (-1), in line with (0) or on the right (1) of its node, by its `sides`.
    It is placed by the end nearest the node, so that a wider font grows away from it.
    """

    nodes: Integers
    points: Floats
    labels: list[str]
    label_points: Floats
    sides: Integers
    labels_inside: bool
    radius: float
    font: float


def lay_out(overview: Overview, width: float, height: float) -> Layout:
    """Arrays have a row for each variable of the overview, drawn or not."""
    n = len(overview.names)
    linked = np.unique(overview.edges)
    # In a crowd, nodes without edges would squeeze the network and say nothing.
    nodes = linked if n > _MOST_WITH_LONERS and len(linked) else np.arange(n)
    room = np.sqrt(width * height / len(nodes))
    font = float(np.clip(room / 6.5, 9.5, 15 if n <= _MOST_ON_A_RING else 13))
    labels = short_labels(overview.names, _LABEL_EMS)
    sizes = font * np.array([(text_width(labels[node]), 1.2) for node in nodes])
    inside = sizes[:, 0].max() <= 2.6 * font
    radius = float(np.clip(room / 12, 5, 16))
    if inside:
        radius = max(sizes[:, 0].max() / 2 + 2, font, 1.4 * radius)
    frame = np.array([width, height])
    margin = radius + (
        np.full(2, font) if inside else np.array([np.median(sizes[:, 0]) / 2 + 12, 2 * font])
    )

    if len(nodes) <= _MOST_ON_A_RING:
        placed = _ring(len(nodes), frame, margin)
    else:
        distances = _graph_distances(overview)[np.ix_(nodes, nodes)]
        placed = _fitted(_least_stress(distances), frame, margin)
    least_gap = np.clip(0.75 * np.median(sizes[:, 0]), 0.55 * room, 0.75 * room)
    placed = _spread(placed, max(2 * radius + 6, least_gap), frame, margin)
    points, label_points = np.zeros((2, n, 2))
    points[nodes] = label_points[nodes] = placed
    sides = np.zeros(n, int)
    if not inside:
        label_points[nodes] = _label_centres(placed, sizes, radius, points[overview.edges], frame)
        offsets = label_points[nodes, 0] - placed[:, 0]
        sides[nodes] = np.sign(offsets) * (np.abs(offsets) > sizes[:, 0] / 2)
        label_points[nodes, 0] -= sides[nodes] * sizes[:, 0] / 2
    return Layout(nodes, points, labels, label_points, sides, bool(inside), radius, font)


def _ring(n: int, frame: Floats, margin: Floats) -> Floats:
    """A few nodes read best so, since no edge can pass through a third node."""
    angles = 2 * np.pi * np.arange(n) / n - np.pi / 2 + np.pi / n * (n % 2 == 0)
    points = 0.92 * (frame / 2 - margin).min() * np.column_stack([np.cos(angles), np.sin(angles)])
    return frame / 2 + _centred(points)


def _graph_distances(overview: Overview) -> Floats:
    """Shortest paths, along edges that are short if strong and long between groups."""
    first, second = overview.edges.T
    lengths = np.maximum(np.abs(overview.edge_shares), 0.1) ** -0.2
    lengths *= np.where(overview.groups[first] == overview.groups[second], 1, 1.5)
    distances = np.full(overview.couplings.shape, np.inf)
    distances[first, second] = distances[second, first] = lengths
    np.fill_diagonal(distances, 0)
    for via in range(len(distances)):
        np.minimum(distances, distances[:, [via]] + distances[via], out=distances)
    apart = np.isinf(distances)
    distances[apart] = 0.6 * distances[~apart].max() + 1
    return distances


def _least_stress(distances: Floats) -> Floats:
    """Stress majorization, from classical scaling. The long axis ends up horizontal."""
    n = len(distances)
    centring = np.eye(n) - 1 / n
    values, vectors = np.linalg.eigh(-centring @ distances**2 @ centring / 2)
    points = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    points += np.random.default_rng(0).normal(0, 0.05, points.shape)
    closeness = 1 / (distances + np.eye(n)) - np.eye(n)
    weights = closeness**2
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / n)
    for _ in range(150):
        pull = closeness / (_gaps(points) + 1e-9)
        points = solver @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return points @ np.linalg.svd(points, full_matrices=False)[2].T


def _fitted(points: Floats, frame: Floats, margin: Floats) -> Floats:
    """Fill the frame, but do not stretch one axis much more than the other."""
    scales = (frame - 2 * margin) / np.maximum(np.ptp(points, axis=0), 1e-9)
    scales = np.minimum(scales, min(1.6 * scales.min(), frame[0] / 2))
    return frame / 2 + scales * _centred(points)


def _spread(points: Floats, least_gap: float, frame: Floats, margin: Floats) -> Floats:
    for _ in range(40):
        gaps = _gaps(points) + np.eye(len(points)) * least_gap
        push = np.maximum(least_gap - gaps, 0) / (gaps + 1e-9) / 3
        points = points + push.sum(axis=1)[:, None] * points - push @ points
        points = np.clip(points, margin, frame - margin)
    return points


def _label_centres(
    points: Floats, sizes: Floats, radius: float, lines: Floats, frame: Floats
) -> Floats:
    """Each label takes the side of its node where it covers the least."""
    steps = np.linspace(0, 1, 24)[:, None, None]
    ink = (lines[:, 0] * steps + lines[:, 1] * (1 - steps)).reshape(-1, 2)
    outward = _DIRECTIONS / np.linalg.norm(_DIRECTIONS, axis=1, keepdims=True)
    centres = points.copy()
    for node in [*range(len(points))] * 3:
        half = sizes[node] / 2
        options = points[node] + outward * (radius + 3) + _DIRECTIONS * half
        options = np.clip(options, half + 1, frame - half - 1)
        others = np.arange(len(points)) != node
        cost = _overlap(options, half, centres[others], sizes[others] / 2 + 2)
        cost += 2 * _overlap(options, half, points, np.full(2, radius))
        cost += _overlap(options, half, ink, np.full(2, 2))
        centres[node] = options[cost.argmin()]
    return centres


def _overlap(centres: Floats, half: Floats, others: Floats, other_halves: Floats) -> Floats:
    """The area that a box at each of `centres` shares with the other boxes."""
    low = np.maximum(centres[:, None] - half, others - other_halves)
    high = np.minimum(centres[:, None] + half, others + other_halves)
    sides = np.maximum(high - low, 0)
    return (sides[..., 0] * sides[..., 1]).sum(axis=1)


def _centred(points: Floats) -> Floats:
    return points - (points.max(axis=0) + points.min(axis=0)) / 2


def _gaps(points: Floats) -> Floats:
    x, y = points.T
    return np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)
