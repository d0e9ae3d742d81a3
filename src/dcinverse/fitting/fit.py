"""From a user's data to a fitted model: read, screen, fill in, infer."""

import os
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from dcinverse.base.errors import InputError, NoPhysicalSolution, caution
from dcinverse.base.model import Estimate, Uncertainty
from dcinverse.base.threads import computation
from dcinverse.fitting.options import options_of, recorded, sort_options
from dcinverse.fitting.preparation import prepare
from dcinverse.fitting.result import Fit
from dcinverse.fitting.screening import Constants, after_fit
from dcinverse.fitting.training import Training
from dcinverse.inference.dispatch import check_request, infer
from dcinverse.inference.support import FDR, checked_fdr
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.graph import adjacency
from dcinverse.reading.reader import read

if TYPE_CHECKING:
    from dcinverse.assessment.goodness import Goodness


@computation("Fitting")
def fit(
    data: Any,
    method: str = "auto",
    *,
    weights: Any = None,
    ordered: bool | None = None,
    graph: Any = None,
    fdr: float | None = None,
    structure: Any = None,
    threads: int | None = None,
    **options: Any,
) -> Fit:
    """Infer the couplings and fields of an Ising model.

    `data` is the path of a file, an array or a DataFrame with a sample in each row, or `Moments`.
    `weights` says how many samples each row counts for. `ordered` says that the rows are in time
    order, so that errors allow for the likeness of neighbours. `graph` confines the couplings to
    its edges: an adjacency matrix, pairs of names or of indices from 0, a networkx graph, or the
    path of a list of pairs. `fdr` is the share of the supported edges that may be expected to be
    false or wrongly signed, by default 0.05.

    `cluster` ties together rows that are not independent, such as one person's. `sampling_weights`
    are a survey's weights, and `covariates` shift the fields. Each names columns, or holds a value
    for each row.

    `scale="ordinal"` fits ratings, and `scale="categorical"` a Potts model. An alignment of
    sequences needs neither, and its contacts can be checked against a PDB file, `structure`.

    `threads` limits the cores that this call and the fit's later work use. The default is all
    that the process is granted, and results do not depend on it.

    Other `options` go to the reader (`columns`, `drop`, `counts`, `missing`, `threshold`,
    `transpose` and the rest of docs/data.md) or to the method.
    """
    given = {"weights": weights, "ordered": ordered, "graph": graph, "fdr": fdr, **options}
    given["structure"] = structure
    fdr = checked_fdr(FDR if fdr is None else fdr)
    read_options, method_options = sort_options(method, given)
    dataset = read(data, read_options, weights)
    if structure is not None and not dataset.alphabet:
        raise InputError(
            "a structure goes with an alignment of sequences, and these data are none."
        )
    if dataset.scale == "binary":
        parts = _parts_of_fit(dataset, method, method_options, ordered, graph, fdr)
    else:
        # Its compiled kernels and Biopython are slow to import.
        from dcinverse.fitting.levels import parts_of_fit

        parts = parts_of_fit(dataset, method, given)
    for note in parts["warnings"]:
        caution(note)
    source = os.fspath(data) if isinstance(data, str | os.PathLike) else None
    return Fit(
        **parts,
        method=method,
        options=recorded(given),
        _threads=threads,
        source=source,
        reading=dataset.record,
    )


def _parts_of_fit(
    dataset: Dataset,
    method: str,
    method_options: dict[str, Any],
    ordered: bool | None,
    graph: Any,
    fdr: float,
) -> dict[str, Any]:
    """The fields of a `Fit` of binary data."""
    if dataset.covariates is not None and method != "auto":
        raise InputError(f"the method {method!r} takes no covariates. Use 'auto'.")
    if ordered is None and dataset.ordered:
        ordered = True
        method_options |= {"ordered": True} if "ordered" in options_of(method) else {}
    ready = prepare(dataset, ordered, partial(check_request, method, **method_options))
    constants, varying = ready.constants, ready.constants.varying
    if graph is not None:
        method_options["graph"] = adjacency(graph, ready.names)[np.ix_(varying, varying)]
    try:
        estimate = infer(method, ready.data, **method_options)
    except NoPhysicalSolution as error:
        raise NoPhysicalSolution(" ".join([str(error), *ready.warnings()])) from None
    told = [*ready.caveats, *estimate.caveats]
    notes = ready.warnings(*estimate.caveats, *after_fit(estimate.model, told, method))

    # Refits are never sampled from, so they skip what only sampling needs.
    method_options |= {"calibrate": False} if "calibrate" in options_of(method) else {}
    refit = partial(infer, method, **method_options)
    training = Training(dataset, ready.data, varying, refit, bool(ordered))
    effects = None
    if estimate.effects is not None and dataset.covariates is not None:
        effects = constants.restored_to_effects(estimate.effects, dataset.covariates.names)
    return {
        "model": constants.restored_to(estimate.model),
        "names": ready.names,
        "n_samples": constants.n_samples,
        "summary": ready.summary,
        "details": estimate.details,
        "warnings": notes,
        "_find_uncertainty": partial(_uncertainty, method, estimate, training, constants, fdr),
        "_find_goodness": partial(_goodness, estimate, training),
        "effects": effects,
        "_training": training,
    }


def _uncertainty(
    method: str, estimate: Estimate, training: Training, constants: Constants, fdr: float
) -> Uncertainty | None:
    from dcinverse.assessment.uncertainty import find_uncertainty

    found = find_uncertainty(
        method, estimate, training.data, training.refit, ordered=training.ordered, fdr=fdr
    )
    return None if found is None else constants.restored_to_errors(found)


def _goodness(estimate: Estimate, training: Training) -> "Goodness | None":
    from dcinverse.assessment.goodness import goodness_of_fit
    from dcinverse.assessment.verdict import shortfall

    found = goodness_of_fit(
        estimate, training.data, lambda: training.trials, ordered=training.ordered
    )
    if warning := shortfall(found):
        caution(warning)
    return found
