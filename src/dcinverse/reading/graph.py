"""A user's graph, in any of its usual forms, as an adjacency matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dcinverse.base.errors import InputError, suggestion
from dcinverse.base.model import Booleans
from dcinverse.reading.formats.decoding import Lines
from dcinverse.reading.formats.sources import is_file, name_of, opened
from dcinverse.reading.formats.text import rows_of
from dcinverse.reading.options import ReadOptions

_FORMS = (
    "an adjacency matrix, pairs of names or of indices from 0, a networkx graph, or the path of "
    "a file with one pair on each line"
)


def adjacency(graph: Any, names: Sequence[str]) -> Booleans:
    """Symmetric, with an empty diagonal."""
    try:
        matrix = _matrix(graph, names)
        if matrix is None:
            matrix = _from_pairs(_pairs(graph, names), names)
    except InputError as error:
        raise InputError(
            f"graph{f' {name_of(graph)}' if is_file(graph) else ''}: {error}"
        ) from None
    matrix = matrix | matrix.T
    np.fill_diagonal(matrix, False)
    return matrix


def _matrix(graph: Any, names: Sequence[str]) -> Booleans | None:
    if is_file(graph) or hasattr(graph, "edges"):
        return None
    if hasattr(graph, "loc") and set(map(str, graph.columns)) == set(names):
        graph = graph.rename(columns=str, index=str)
        rows = list(names) if set(graph.index) == set(names) else graph.index
        graph = graph.loc[rows, list(names)]
    try:
        array = np.asarray(graph.toarray() if hasattr(graph, "toarray") else graph)
    except ValueError:
        return None
    if array.dtype.kind not in "biuf" or array.ndim != 2:
        return None
    if array.shape == (len(names),) * 2 and not np.isnan(array).any():
        return array != 0
    if array.shape[1] != 2 or array.dtype == bool:
        raise InputError(
            f"an adjacency matrix must be {len(names)} × {len(names)} and hold no NaN, and this "
            f"one is {array.shape[0]} × {array.shape[1]}."
        )
    return None


def _pairs(graph: Any, names: Sequence[str]) -> list[tuple[str, ...]]:
    if is_file(graph):
        return _pairs_in_file(graph, names)
    if hasattr(graph, "edges"):
        graph = graph.edges()
    elif hasattr(graph, "iloc"):
        graph = graph.iloc[:, :2].to_numpy()
    try:
        return [(pair,) if isinstance(pair, str) else tuple(map(str, pair)) for pair in graph]
    except TypeError:
        raise InputError(f"it must be {_FORMS}.") from None


def _pairs_in_file(path: Any, names: Sequence[str]) -> list[tuple[str, ...]]:
    """Files number their nodes from 0 or from 1, so the numbers themselves must show which."""
    with opened(path) as file:
        rows = [cells for _, cells in rows_of(iter(Lines(file, None)), ReadOptions())]
    pairs = [tuple(map(str.strip, cells[:2])) for cells in rows if not cells[0].startswith("#")]
    if len(pairs) > 1 and not any(end in names or end.isdecimal() for end in pairs[0]):
        del pairs[0]  # A header, such as source,target.
    ends = {end for pair in pairs for end in pair}
    if len(pairs) > 2 and ends <= {"0", "1"}:
        raise InputError("this looks like a matrix; list one pair on each line instead.")
    if ends <= set(names) or "0" in ends or not all(map(str.isdecimal, ends)):
        return pairs
    if max(map(int, ends)) < len(names):
        raise InputError("its numbers could count from 0 or from 1. Use the variables' names.")
    return [tuple(str(int(end) - 1) for end in pair) for pair in pairs]


def _from_pairs(pairs: Sequence[tuple[str, ...]], names: Sequence[str]) -> Booleans:
    if odd := next((pair for pair in pairs if len(pair) != 2), None):
        raise InputError(f"{', '.join(odd)!r} is not a pair. Give {_FORMS}.")
    ends = dict.fromkeys(end for pair in pairs for end in pair)
    index = {name: j for j, name in enumerate(names)}
    if not ends.keys() <= index.keys() and all(map(str.isdecimal, ends)):
        index = {end: int(end) for end in ends}
        if (largest := max(index.values())) >= len(names):
            raise InputError(f"indices run from 0 to {len(names) - 1}, but one is {largest}.")
    if (unknown := next((end for end in ends if end not in index), None)) is not None:
        raise InputError(f"there is no variable {unknown!r}. {suggestion(unknown, names)}")
    matrix = np.zeros((len(names), len(names)), bool)
    for first, second in pairs:
        matrix[index[first], index[second]] = True
    return matrix
