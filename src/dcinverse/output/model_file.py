"""model.h5: a whole fit in one file. Every later version must still read what this one writes."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from dcinverse.analysis.centrality import Measure
from dcinverse.analysis.communities import Communities
from dcinverse.analysis.family import Family
from dcinverse.assessment.goodness import Comparison, Goodness
from dcinverse.base import hdf5
from dcinverse.base.categorical import Model, Ordinal, Potts, level_mask
from dcinverse.base.conventions import SPINS
from dcinverse.base.errors import InputError
from dcinverse.base.model import Effects, Ising, Uncertainty
from dcinverse.base.text import legible
from dcinverse.output.record import Record

_KIND = "model"
_REMEDY = "Give the model.h5 that `dcinverse fit` wrote, or fit the data again."
_ACCOUNT = ("names", "method", "n_samples", "summary", "details", "warnings", "source", "reading")
_UNCERTAINTY_ARRAYS = ("coupling_errors", "field_errors", "supported")
# Not every method gives these, and the first release wrote neither.
_OPTIONAL_ARRAYS = ("probabilities", "absent")
_COMPARISON_ARRAYS = ("data", "model", "noise")
_SCORES = ("held_out_pseudolikelihood", "independent_pseudolikelihood", "entropy_bits", "log_z")
# The group of each plain record, with its place in a `Record`. The first release wrote none.
_PARTS: dict[str, tuple[str, type]] = {
    "effects": ("effects", Effects),
    "predictability": ("predictability", Measure),
    "communities": ("known_communities", Communities),
    "family": ("family", Family),
}


def save(record: Record, path: Path, origin: Mapping[str, Any] | None = None) -> None:
    """`origin` adds to the parameters that the file records."""
    options = json.loads(json.dumps(dict(record.options), default=_plain))
    parameters = {**(origin or {}), "method": record.method, "options": options}
    with hdf5.create(path, _KIND, parameters, 1 if isinstance(record.model, Ising) else 2) as file:
        file.attrs["convention"] = record.convention(SPINS).label
        _put_model(file, record.model)
        # For other programs. The names in the account are exact, since JSON holds any character.
        file["names"] = np.array([legible(name) for name in record.names], h5py.string_dtype())
        file["account"] = json.dumps(
            {key: getattr(record, key) for key in _ACCOUNT}, default=_plain
        )
        if record.uncertainty is not None:
            _put_uncertainty(file.create_group("uncertainty"), record.uncertainty)
        if record.goodness is not None:
            _put_goodness(file.create_group("goodness", track_order=True), record.goodness)
        for name, (attribute, _) in _PARTS.items():
            part = record.communities if name == "communities" else getattr(record, attribute)
            if part is not None:
                _put_part(file.create_group(name), part)


def load(path: str | PathLike[str]) -> Record:
    """Read back a saved fit, from its model.h5 or from the folder that holds it."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"expected the path of a model.h5, not {type(path).__name__}.")
    place = Path(path).expanduser()
    if place.is_dir():
        place /= "model.h5"
    with hdf5.read(place, _KIND, _REMEDY) as file:
        try:
            return _get_record(file)
        except (ValueError, TypeError) as error:
            raise InputError(f"{place} is damaged ({error}). {_REMEDY}") from None


def _get_record(file: h5py.File) -> Record:
    account = json.loads(file["account"][()])
    model = _get_model(file)
    if len(account["names"]) != model.n_spins:
        raise ValueError("its names do not match its fields")
    uncertainty = _get_uncertainty(file["uncertainty"]) if "uncertainty" in file else None
    goodness = _get_goodness(file["goodness"]) if "goodness" in file else None
    return Record(
        model=model,
        names=tuple(account["names"]),
        method=account["method"],
        n_samples=account["n_samples"],
        summary=account["summary"],
        options=hdf5.parameters_of(file)["options"],
        details=account["details"],
        warnings=tuple(account["warnings"]),
        source=account["source"],
        reading=account.get("reading"),
        uncertainty=uncertainty,
        goodness=goodness,
        **{
            key: _get_part(file[name], kind) for name, (key, kind) in _PARTS.items() if name in file
        },
    )


def _put_model(file: h5py.File, model: Model) -> None:
    _put(file, "couplings", model.couplings)
    _put(file, "fields", model.fields)
    if not isinstance(model, Ising):
        file.attrs["scale"] = model.scale
        file["levels"] = json.dumps(model.levels)
    if isinstance(model, Potts):
        file.attrs["alphabet"] = model.alphabet or ""
        _put(file, "blocks", model.blocks[np.triu_indices(model.n_spins, 1)])


def _get_model(file: h5py.File) -> Model:
    couplings, fields = file["couplings"][()], file["fields"][()]
    if "scale" not in file.attrs:
        return Ising(couplings, fields)
    levels = tuple(map(tuple, json.loads(file["levels"][()])))
    if not np.array_equal(level_mask(levels), np.isfinite(fields)):
        raise ValueError("its levels do not match its fields")
    if file.attrs["scale"] == Ordinal.scale:
        return Ordinal(couplings, fields, levels)
    (n, q), upper = fields.shape, file["blocks"][()]
    blocks, (first, second) = np.zeros((n, n, q, q), upper.dtype), np.triu_indices(n, 1)
    blocks[first, second], blocks[second, first] = upper, upper.mT
    return Potts(blocks, fields, levels, file.attrs["alphabet"] or None)


def _put_uncertainty(group: h5py.Group, uncertainty: Uncertainty) -> None:
    group.attrs["basis"] = uncertainty.basis
    for name in _UNCERTAINTY_ARRAYS + _OPTIONAL_ARRAYS:
        if (values := getattr(uncertainty, name)) is not None:
            _put(group, name, values)


def _get_uncertainty(group: h5py.Group) -> Uncertainty:
    arrays = {name: group[name][()] for name in _UNCERTAINTY_ARRAYS}
    arrays |= {name: group[name][()] for name in _OPTIONAL_ARRAYS if name in group}
    return Uncertainty(**arrays, basis=group.attrs["basis"])


def _put_goodness(group: h5py.Group, goodness: Goodness) -> None:
    group.attrs["basis"] = goodness.basis
    for name in _SCORES:
        if (score := getattr(goodness, name)) is not None:
            group.attrs[name] = score
    for statistic, comparison in goodness.comparisons.items():
        for name in _COMPARISON_ARRAYS:
            _put(group, f"{statistic}/{name}", getattr(comparison, name))


def _get_goodness(group: h5py.Group) -> Goodness:
    comparisons = {
        statistic: Comparison(**{name: arrays[name][()] for name in _COMPARISON_ARRAYS})
        for statistic, arrays in group.items()
    }
    scores = {name: float(group.attrs[name]) if name in group.attrs else None for name in _SCORES}
    return Goodness(comparisons=comparisons, **scores, basis=group.attrs["basis"])


def _put_part(group: h5py.Group, part: Any) -> None:
    for name, value in vars(part).items():
        if isinstance(value, np.ndarray):
            _put(group, name, value)
        else:
            group[name] = json.dumps(value)


def _get_part(group: h5py.Group, kind: type) -> Any:
    values = {
        name: data[()] if data.shape else json.loads(data[()]) for name, data in group.items()
    }
    return kind(**{name: tuple(v) if isinstance(v, list) else v for name, v in values.items()})


def _put(group: h5py.Group, name: str, values: np.ndarray) -> None:
    # The checksum turns a damaged number into an error, where it would be a wrong result.
    group.create_dataset(name, data=values, fletcher32=True)


def _plain(value: Any) -> Any:
    """What JSON should hold of a value that it has no form for."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, PathLike):
        return str(value)
    if hasattr(value, "edges"):
        return list(value.edges)
    return list(value) if hasattr(value, "__iter__") else str(value)
