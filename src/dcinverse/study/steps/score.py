"""Score one method on a data set's held-out rows: those of a second file, or of each fold."""

from collections.abc import Iterator
from dataclasses import fields

import numpy as np

from dcinverse.base.errors import InputError, NoPhysicalSolution, listing
from dcinverse.output.model_file import load
from dcinverse.reading.codebook import read_like
from dcinverse.reading.dataset import Dataset
from dcinverse.reading.options import ReadOptions
from dcinverse.reading.reader import naming_errors, read
from dcinverse.study.held_out import Columns, folds, samples_of, scores, units_of
from dcinverse.study.seeds import stream
from dcinverse.study.steps.fit_dataset import fit_by_method
from dcinverse.study.steps.runner import Job, run
from dcinverse.study.store import write_columns
from dcinverse.study.stored_fit import why_unsolved

_READ_OPTIONS = {option.name for option in fields(ReadOptions)}


def main(job: Job) -> None:
    options = job.settings["options"]
    reading = ReadOptions(**{name: options[name] for name in _READ_OPTIONS & options.keys()})
    dataset = read(job.settings["path"], reading)
    with naming_errors(job.settings["path"]):
        samples_of(dataset)  # Refuses moments.
    ordered = options.get("ordered", dataset.ordered)
    parts = list((_on_test if job.settings["test"] else _on_folds)(job, dataset, ordered))
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    if not columns["count"] @ columns["weight"]:
        place = job.settings["test"] or job.settings["path"]
        raise InputError(f"{place} has no value to score, of a variable that varies in training.")
    write_columns(job.outputs[0], "scores", job.settings, columns)


def _on_test(job: Job, train: Dataset, ordered: bool) -> Iterator[Columns]:
    assert train.record is not None
    test = read_like(job.settings["test"], train.record)
    doubts = [*test.warnings, *_doubts(train, test, job.settings["test"])]
    job.tell("\n".join([test.summary, *(f"Warning: {text}" for text in doubts)]))
    fit = None if why_unsolved(job.inputs[0]) else load(job.inputs[0])
    rows = np.arange(len(samples_of(test).spins))
    yield {**scores(fit, train, test), "row": rows, "unit": units_of(test, ordered=ordered)}


def _doubts(train: Dataset, test: Dataset, path: str) -> Iterator[str]:
    if train.covariates and not test.covariates:
        raise InputError(f"{path} needs the fitted covariates: {listing(train.covariates.names)}.")
    for option, trained, tested in [
        ("counts", samples_of(train).weights, samples_of(test).weights),
        ("cluster", train.clusters, test.clusters),
        ("sampling_weights", train.sampling_weights, test.sampling_weights),
    ]:
        if trained is not None and tested is None:
            yield f"{path} lacks the column of `{option}`, so each row is one independent sample."
    if shared := sorted({*train.cluster_labels} & {*test.cluster_labels}):
        yield f"{path} shares clusters with training, so scores are too kind: {listing(shared)}."


def _on_folds(job: Job, dataset: Dataset, ordered: bool) -> Iterator[Columns]:
    options = {name: v for name, v in job.settings["options"].items() if name not in _READ_OPTIONS}
    random = np.random.default_rng(stream(job.settings["seed"], 0, "folds"))
    units = units_of(dataset, ordered=ordered)
    with naming_errors(job.settings["path"]):
        parts = folds(dataset, job.settings["folds"], random, ordered=ordered)
    solved = not why_unsolved(job.inputs[0])
    for fold, (train, test, rows) in enumerate(parts, 1):
        try:
            fit = fit_by_method(job, train, options, f" without fold {fold}") if solved else None
        except NoPhysicalSolution as error:
            job.tell(f"Warning: {error}")
            fit, solved = None, False
        yield {**scores(fit, train, test), "row": rows, "unit": units[rows]}


if __name__ == "__main__":
    run(main)
