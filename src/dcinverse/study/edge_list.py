"""Graphs as text: the two ends of an edge on each line, and comments after #."""

import re
from pathlib import Path

from dcinverse.base.errors import InputError


def read_numbered_edges(path: str | Path) -> tuple[int, list[tuple[int, int]]]:
    """The number of nodes and the distinct edges, with the nodes numbered from 0.

    Whole numbers keep their order, and one that is skipped is a node with no edge. Other labels
    are numbered as they first appear.
    """
    try:
        lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as that.") from None
    edges: list[list[str]] = []
    for number, line in enumerate(lines, start=1):
        ends = re.findall(r"[^\s,;]+", line.partition("#")[0])
        if not ends or (not edges and [end.lower() for end in ends] == ["source", "target"]):
            continue
        if len(ends) != 2 or ends[0] == ends[1]:
            raise InputError(f"{path}, line {number}: expected two different nodes, not {line!r}.")
        edges.append(ends)
    if not edges:
        raise InputError(f"{path} holds no edge. Put two nodes on each line.")
    labels = list(dict.fromkeys(end for edge in edges for end in edge))
    if all(label.isdecimal() for label in labels):
        first = min(1, *map(int, labels))
        index = {label: int(label) - first for label in labels}
    else:
        index = {label: place for place, label in enumerate(labels)}
    pairs = {(min(index[a], index[b]), max(index[a], index[b])) for a, b in edges}
    return max(index.values()) + 1, sorted(pairs)
