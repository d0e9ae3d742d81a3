"""The shapes of the network and of the coupling matrix, for the templates to set as SVG."""

from itertools import groupby
from typing import Any

import numpy as np

from dcinverse.base.model import Uncertainty
from dcinverse.base.text import short_labels, text_width
from dcinverse.output.plots.layout import lay_out
from dcinverse.output.plots.overview import Overview
from dcinverse.output.report.evidence import standing
from dcinverse.output.report.numbers import decimals_for, signed

# Up to this many variables, the two pictures sit side by side.
MOST_SIDE_BY_SIDE = 24
_HALF_PAGE, _PAGE = 500, 1040
_SHADES = 16
_MOST_WITH_TOOLTIPS = 40


def network_picture(
    overview: Overview, scale: int, matrix_height: int, placed_as: Overview | None = None
) -> dict[str, Any]:
    n = len(overview.names)
    beside = n <= MOST_SIDE_BY_SIDE
    width, height = (_HALF_PAGE, matrix_height) if beside else (_PAGE, min(460 + 3 * n, 860))
    layout = lay_out(placed_as or overview, width, height)
    thickest, colours = min(6.5, 0.55 * layout.radius), overview.colours
    decimals = decimals_for(scale * overview.limit)
    edges = [
        {
            "ends": (i, j),
            "line": layout.points[[i, j]].round(1).ravel().tolist(),
            "colour": overview.colour_of(share),
            "dashed": share < 0,
            "width": round(0.6 + thickest * abs(share) ** 1.3, 1),
            "opacity": round(0.35 + 0.55 * abs(share), 2),
            "value": signed(scale * overview.couplings[i, j], decimals, plus=overview.signed),
        }
        for (i, j), share in zip(overview.edges.tolist(), overview.edge_shares, strict=True)
    ]
    nodes = [
        {
            "number": node,
            "point": layout.points[node].round(1).tolist(),
            "label": layout.labels[node],
            "label_point": layout.label_points[node].round(1).tolist(),
            "anchor": ("end", "middle", "start")[layout.sides[node] + 1],
            "colour": colours[node],
        }
        for node in layout.nodes.tolist()
    ]
    return {
        "width": width,
        "height": height,
        "edges": edges[::-1],
        "nodes": nodes,
        "radius": round(layout.radius, 1),
        "font": round(layout.font, 1),
        "labels_inside": layout.labels_inside,
        "left_out": [
            overview.names[i] for i in np.argsort(overview.spins) if i not in layout.nodes
        ],
    }


def matrix_picture(
    overview: Overview, scale: int, uncertainty: Uncertainty | None
) -> dict[str, Any]:
    n = len(overview.names)
    width = _HALF_PAGE if n <= MOST_SIDE_BY_SIDE else _PAGE
    font = min(12.5 if n <= MOST_SIDE_BY_SIDE else 11.5, 0.8 * width / n)
    labels = short_labels(overview.names, 9)
    longest = font * max(map(text_width, labels))
    left = longest + 16
    cell = min((width - left - 2) / n, 72 if n <= MOST_SIDE_BY_SIDE else 15)
    upright = longest < cell - 2
    return {
        "width": width,
        "height": round(n * cell + (font if upright else longest) + 20),
        "left": round(left + (width - left - n * cell) / 2 - 1, 1),
        "cell": round(cell, 3),
        "font": round(min(font, cell), 1),
        "upright": upright,
        "labels": labels,
        "shades": _shades(overview),
        "blocks": _blocks(overview),
        "cells": _cells(overview, scale, uncertainty) if n <= _MOST_WITH_TOOLTIPS else [],
        "with_values": cell >= 27,
        "with_all_values": cell >= 40,
        "limit": signed(scale * overview.limit, decimals_for(scale * overview.limit))[1:],
        "clipped": bool(np.abs(overview.couplings).max() > overview.limit),
    }


def _shades(overview: Overview) -> list[dict[str, Any]]:
    """The upper triangle as one path for each shade, which takes nine bytes a cell."""
    levels = np.rint(np.clip(np.triu(overview.couplings) / overview.limit, -1, 1) * _SHADES)
    return [
        {
            "colour": overview.colour_of(level),
            "opacity": abs(level) / _SHADES,
            "path": "".join(f"M{j} {i}h1" for i, j in np.argwhere(levels == level).tolist()),
        }
        for level in np.unique(levels[levels != 0]).tolist()
    ]


def _blocks(overview: Overview) -> list[dict[str, Any]]:
    blocks, colours = [], overview.colours
    for group, run in groupby(range(len(colours)), key=lambda node: overview.groups[node]):
        members = list(run)
        if group >= 0:
            blocks.append(
                {"start": members[0], "size": len(members), "colour": colours[members[0]]}
            )
    return blocks


def _cells(overview: Overview, scale: int, uncertainty: Uncertainty | None) -> list[dict[str, Any]]:
    decimals = decimals_for(scale * overview.limit)
    spins, couplings = overview.spins, overview.couplings
    return [
        {
            "row": i,
            "column": j,
            "value": signed(scale * couplings[i, j], decimals, plus=overview.signed),
            "standing": standing(uncertainty, spins[i], spins[j]),
            "dark": abs(couplings[i, j]) > 0.65 * overview.limit,
        }
        for i, j in np.argwhere(couplings).tolist()
    ]
