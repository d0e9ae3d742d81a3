"""One table of yes and no, written in every way that the reader knows.

A spelling takes a DataFrame of booleans and a path, writes the file, and gives the options to use.
"""

import csv

import h5py
import numpy as np
import pandas as pd
import pyreadstat
import rdata
from scipy import io, sparse

NAMES = ["sleep", "low mood", "worry", "pain", "fatigue", "guilt", "panic"]
PAIRS = [
    ("0", "1"), ("-1", "1"), ("No", "Yes"), ("Unchecked", "Checked"), ("WT", "Mut"), ("No", "Aye"),
    ("Wrong", "Correct"), ("Not detected", "Detected"), ("2. No", "1. Yes"), ("Нет", "Да"),
    ("Strongly disagree", "Strongly agree"), ("Seronegative", "Seropositive"), ("-ve", "+ve"),
    ("Absent", "Not absent"), ("Non-smoker", "Smoker"), ("No (2)", "Yes (1)"),
    ("I do not agree", "I agree"),
]  # fmt: skip
BIN = 0.02


def random_table(n_rows=120, n_columns=5, share=0.3, seed=0):
    present = np.random.default_rng(seed).random((n_rows, n_columns)) < share
    return pd.DataFrame(present, columns=NAMES[:n_columns])


def ids(table):
    return [f"P{k:03}" for k in range(len(table))]


def worded(table, no, yes):
    return table.map(lambda present: yes if present else no)


def with_ids(cells):
    return cells.set_axis(pd.Index(ids(cells), name="id")).reset_index()


def rows_of(cells):
    return [list(cells.columns), *cells.to_numpy().tolist()]


def own_labels(table):
    return table.apply(lambda column: column.map({True: column.name, False: ""}))


def lists(table):
    return [list(table.columns[row]) for row in table.to_numpy()]


def melted(cells):
    return with_ids(cells).melt("id", var_name="item", value_name="answer")


def alterations(table):
    kinds = np.resize(["MUT;", "AMP;", "MUT;AMP;", "HOMDEL;"], table.size).reshape(table.shape)
    return pd.DataFrame(np.where(table, kinds, " \xa0"), columns=table.columns)


def mixed(table):
    words = {name: PAIRS[2 + j] for j, name in enumerate(table)}
    return table.apply(lambda column: worded(column, *words[column.name]))


def qualtrics(table):
    own = ["StartDate", "Finished", "Duration (in seconds)"]
    return [
        [*own, *table],
        [*own, *(f"Any trouble with {name}?" for name in table)],
        [f'{{"ImportId":"QID{j}"}}' for j in range(len(own) + table.shape[1])],
        *(
            [f"2024-03-0{1 + k % 2} 09:00:00", k % 3 > 0, 100 + 7 * k % 50, *row]
            for k, row in enumerate(rows_of(worded(table, "No", "Yes"))[1:])
        ),
    ]


def survey_monkey(table):
    questions = ["Respondent ID", "What troubles you?", *[""] * (table.shape[1] - 1)]
    body = [[9000 - 13 * k, *row] for k, row in enumerate(rows_of(own_labels(table))[1:])]
    return [questions, ["", *table], *body]


def ratings(table):
    return 3 * table + np.arange(table.size).reshape(table.shape) // 3 % 2 + 1


def redcap(table):
    cells = worded(table, "Unchecked", "Checked").assign(
        form_complete=np.arange(len(table)) % 2 * 2
    )
    return rows_of(cells.set_axis(pd.RangeIndex(len(table), name="record_id")).reset_index())


def choices(table, separator):
    rows = zip(ids(table), lists(table), strict=True)
    return [["id", "What troubles you?"], *([name, separator.join(row)] for name, row in rows)]


def turned(cells):
    return rows_of(cells.set_axis(ids(cells)).T.rename_axis("gene").reset_index())


def presences(table):
    rows = zip(ids(table), lists(table), strict=True)
    return [["id", "item"], *([name, item] for name, row in rows for item in row or [""])]


TICKS = {"positive": "x"}
# Rows of cells, for text and for sheets, and the options that they need.
GRIDS = {
    **{f"{no}/{yes}": (lambda t, p=(no, yes): rows_of(worded(t, *p)), {}) for no, yes in PAIRS},
    "a pair to each column": (lambda t: rows_of(with_ids(mixed(t))), {}),
    "ticks": (lambda t: rows_of(worded(t, "", "x")), TICKS),
    "ticks with ids": (lambda t: rows_of(with_ids(worded(t, "", "x"))), TICKS),
    "ones or blank": (lambda t: rows_of(with_ids(worded(t, "", "1"))), {"positive": "1"}),
    "own labels": (lambda t: rows_of(own_labels(t)), {}),
    "own labels with ids": (lambda t: rows_of(with_ids(own_labels(t))), {}),
    "own labels or 0": (lambda t: rows_of(own_labels(t).replace("", "0")), {}),
    "alterations or WT": (lambda t: rows_of(with_ids(alterations(t).where(t, "WT"))), {}),
    "alterations": (lambda t: rows_of(with_ids(alterations(t))), {}),
    "genes in rows": (lambda t: turned(alterations(t)), {"transpose": True}),
    "ratings": (lambda t: rows_of(ratings(t)), {"threshold": 3}),
    "qualtrics": (qualtrics, {}),
    "surveymonkey": (survey_monkey, {}),
    "redcap": (redcap, {}),
    "long": (lambda t: rows_of(melted(worded(t, "no", "yes"))), {"long": "id,item,answer"}),
}  # fmt: skip
# In these, a variable that is never present leaves no trace.
LISTS = {
    "choices": (lambda t: choices(t, ";"), {}),
    "choices with commas": (lambda t: choices(t, ", "), {}),
    "choices on lines": (lambda t: choices(t, "\n"), {}),
    "choices or none": (lambda t: [[i, c or "None of the above"] for i, c in choices(t, ";")], {}),
    "bracketed choices": (lambda t: [["id", "troubles"], *zip(ids(t), lists(t), strict=True)], {}),
    "items": (lists, {"format": "items"}),
    "items with ids": (
        lambda t: [[i, *row] for i, row in zip(ids(t), lists(t), strict=True)],
        {"format": "items"},
    ),
    "presences": (presences, {"long": "id,item"}),
}  # fmt: skip


def write_text(rows, path, delimiter=",", encoding="utf-8", case=str, title=False):
    with path.open("w", encoding=encoding, newline="") as file:
        file.write("# Exported: today\n" * title)
        csv.writer(file, delimiter=delimiter).writerows([case(str(c)) for c in row] for row in rows)


def write_sheet(rows, path, engine):
    with path.open("wb") as file:
        pd.DataFrame(rows).to_excel(file, header=False, index=False, engine=engine)


def write_xls(table, path):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("answers")
    for i, row in enumerate(rows_of(table.astype(int))):
        for j, cell in enumerate(row):
            sheet.write(i + 2, j + 1, cell)
    book.save(path)


def labelled(write):
    def spell(table, path):
        numbers = worded(table, 2, 1).rename(columns=lambda name: name.replace(" ", "_"))
        write(numbers, path, variable_value_labels={n: {1: "Yes", 2: "No"} for n in numbers})

    return spell


def for_sas(table):
    return table.astype(float).rename(columns={"low mood": "low_mood"})


def factors(table):
    return worded(table, "seldom", "often").astype(pd.CategoricalDtype(["seldom", "often"]))


def spikes(table):
    """One at the very start of its bin, and one inside it."""
    rows, units = np.nonzero(table.to_numpy())
    return np.repeat(units, 2), np.round(
        BIN * (np.repeat(rows, 2) + np.tile([0, 0.6], len(rows))), 6
    )


def write_kilosort(table, path):
    units, times = spikes(table)
    path.mkdir()
    np.save(path / "spike_times.npy", np.round(30000 * times).astype(np.uint64)[:, None])
    np.save(path / "spike_clusters.npy", units.astype(np.int32))
    (path / "params.py").write_text("raise SystemExit\nsample_rate = 30000.\nhp_filtered = False\n")


def write_nwb(table, path):
    units, times = spikes(table)
    with h5py.File(path, "w") as file:
        file["units/spike_times"] = times[np.argsort(units, kind="stable")]
        file["units/spike_times_index"] = np.bincount(units).cumsum().astype(np.uint16)
        file["units/id"] = np.arange(units.max() + 1)
        file["acquisition/lfp"] = np.zeros((4, 4))


def write_mat(table, path):
    raster = sparse.csc_array(table.to_numpy(float))
    io.savemat(path, {"x": raster, "names": np.array(list(table), object)}, appendmat=False)


BINARY = {
    "xls": write_xls,
    "ods": lambda t, path: write_sheet(rows_of(t.astype(int)), path, "odf"),
    "sav": labelled(pyreadstat.write_sav),
    "dta": labelled(pyreadstat.write_dta),
    "xpt": lambda t, path: pyreadstat.write_xport(for_sas(t), path),
    "por": lambda t, path: pyreadstat.write_por(for_sas(t), path),
    "parquet": lambda t, path: t.set_axis(ids(t)).to_parquet(path),
    "feather": lambda t, path: factors(t).to_feather(path),
    "rds": lambda t, path: rdata.write_rds(path, factors(t)),
    "mat": write_mat,
}  # fmt: skip
RECORDINGS = {
    "table": lambda t, path: write_text([["unit", "time"], *zip(*spikes(t), strict=True)], path),
    "kilosort": write_kilosort,
    "nwb": write_nwb,
}
