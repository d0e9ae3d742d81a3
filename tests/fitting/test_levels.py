"""Ratings, categories and alignments, from the data to the files."""

import io
import pickle
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from Bio.SeqUtils import seq3
from categorical import chain, energy, ratings
from numpy.testing import assert_allclose, assert_array_equal

import dcinverse as dci
from dcinverse.cli import commands as cli
from dcinverse.output.plots.canvas import UNSHOWN

pytestmark = pytest.mark.filterwarnings("ignore::dcinverse.DcinverseWarning")

EXAMPLES = Path(__file__).parents[2] / "examples"
FAMILY, RATINGS = EXAMPLES / "family.fasta", EXAMPLES / "ratings.csv"
HAIRPIN = {(site, 31 - site) for site in range(1, 13)}


def run(*words):
    with pytest.raises(SystemExit) as ending:
        cli.main([str(word) for word in words])
    return ending.value.code


def write_hairpin(path, sequence):
    """Only the partners are close. The chain is numbered from 101, and lacks the first site."""
    lines = []
    for site, letter in list(enumerate(sequence, 1))[1:]:
        x, y = 10 * min(site, 31 - site), 5 * (site > 15)
        lines.append(
            f"ATOM  {site:5d}  CA  {seq3(letter).upper()} A{100 + site:4d}    "
            f"{x:8.3f}{y:8.3f}{0:8.3f}  1.00  0.00           C\n"
        )
    path.write_text("".join(lines))
    return path


@pytest.fixture(scope="module")
def family_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("family")
    consensus = pd.DataFrame(map(list, FAMILY.read_text().split()[1::2])).mode().iloc[0]
    structure = write_hairpin(folder / "hairpin.pdb", consensus)
    assert run("fit", FAMILY, "--structure", structure, "-o", folder) == 0
    return folder


def test_an_alignment_needs_no_flag_and_gives_its_contacts(family_folder):
    contacts = pd.read_csv(family_folder / "contacts.csv")
    assert list(contacts) == ["i", "j", "score", "distance"]
    assert len(contacts) == 30 * 29 / 2
    assert contacts["score"].is_monotonic_decreasing
    assert set(zip(contacts["i"][:12], contacts["j"][:12], strict=True)) == HAIRPIN
    distances = contacts[:12].set_index("i")["distance"].sort_index()
    assert_array_equal(distances, [np.nan, *[5] * 11])
    assert "<b>11 are in contact</b>" in (family_folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize("method", ["pl", "mf"])
def test_the_other_methods_find_the_hairpin(method):
    best = dci.fit(FAMILY, method).contacts()[:12]
    assert set(zip(best["i"], best["j"], strict=True)) == HAIRPIN


def test_a_mutation_effect_is_a_difference_of_energies(family_folder):
    fit = dci.load(family_folder)
    effects, first = fit.mutation_effects(), FAMILY.read_text().split()[1]
    assert len(effects) == 19 * len(first.replace("-", ""))
    for row in effects[::101].itertuples():
        assert row.mutation == f"{first[row.position - 1]}{row.position}{row.mutant}"
        changed = first[: row.position - 1] + row.mutant + first[row.position :]
        new, old = ([*map(fit.model.alphabet.index, letters)] for letters in (changed, first))
        assert row.effect == pytest.approx(
            energy(fit.model, new) - energy(fit.model, old), abs=1e-3
        )


def test_samples_of_a_family_are_an_alignment(family_folder, tmp_path):
    quick = ["-n", 40, "--thin", 2, "--burn-in", 20, "--given", "3=W"]
    assert run("sample", family_folder, *quick, "-o", tmp_path / "new.fasta") == 0
    found = dci.read(tmp_path / "new.fasta")
    assert found.spins.shape == (40, 30)
    assert {found.alphabet[place - 1] for place in found.spins[:, 2]} == {"W"}


def test_the_structure_of_an_odd_first_sequence_is_paired_with_it(tmp_path):
    odd = FAMILY.read_text().split()[1][::-1].replace("-", "A")
    family = io.BytesIO(f">odd\n{odd}\n{FAMILY.read_text()}".encode())
    fit = dci.fit(family, "mf", structure=write_hairpin(tmp_path / "odd.pdb", odd))
    assert_array_equal(fit.contacts().set_index(["i", "j"])["distance"][[(2, 29), (9, 22)]], 5)


def test_a_structure_of_something_else_is_refused(tmp_path):
    with pytest.raises(dci.InputError, match=r"other\.pdb: no chain"):
        dci.fit(FAMILY, structure=write_hairpin(tmp_path / "other.pdb", "G" * 30))


@pytest.mark.parametrize("scale", ["ordinal", "categorical"])
def test_a_table_is_written_and_comes_back_whole(scale, tmp_path):
    table = pd.read_csv(RATINGS).iloc[:300, 1:6].replace("Often", "<i>Often")
    levels = ["Never", "Rarely", "Sometimes", "<i>Often", "Always"] * (scale == "ordinal")
    fit = dci.fit(table.assign(same="Never"), scale=scale, levels=levels)
    fit.write_results(tmp_path, convention="01")
    again = dci.load(tmp_path)
    assert_array_equal(pickle.loads(pickle.dumps(fit)).couplings, fit.couplings)
    assert again.model.levels == fit.model.levels
    assert_array_equal(again.model.blocks, fit.model.blocks)
    assert_array_equal(again.fields, fit.fields)
    pd.testing.assert_frame_equal(again.centrality(), fit.centrality())
    assert ("expected_influence" in again.centrality()) == (scale == "ordinal")
    assert_allclose(pd.read_csv(tmp_path / "couplings.csv", index_col=0), fit.couplings, atol=1e-9)
    assert fit.supported.any()
    assert not fit.supported[-1].any()
    assert fit.goodness.held_out_pseudolikelihood > fit.goodness.independent_pseudolikelihood
    with h5py.File(tmp_path / "model.h5") as file:
        assert file.attrs["format_version"] == 2
    report = (tmp_path / "report.html").read_text("utf-8") + fit._repr_html_()
    assert "<i>Often" not in report
    assert ("tend to agree" in report) == (scale == "ordinal")
    assert fit.plot("fields", UNSHOWN).get_yticklabels()

    given = f"{table.columns[0]}=always"
    assert run("sample", tmp_path, "-n", 30, "--given", given, "-o", tmp_path / "new.csv") == 0
    drawn = pd.read_csv(tmp_path / "new.csv")
    assert set(drawn.iloc[:, 0]) == {"Always"}
    assert set(drawn.iloc[:, 1]) <= set(table.iloc[:, 1])


def test_binary_data_give_the_ising_fit_on_either_scale():
    table = pd.read_csv(EXAMPLES / "symptoms.csv").iloc[:500, :6]
    ising, ordinal, potts = (dci.fit(table, scale=s) for s in (None, "ordinal", "categorical"))
    assert_allclose(ordinal.couplings, 4 * ising.couplings)
    assert_allclose(ordinal.fields[:, 1], ising.fields_frame(convention="01")["field"])
    assert_allclose(ordinal.edge_probabilities, ising.edge_probabilities)
    assert_allclose(potts.model.blocks[:, :, 0, 0], ising.couplings)


def test_ratings_show_more_true_edges_than_the_best_cut_in_two():
    truth = ratings(chain(16, 0.2), [5] * 16)
    rows, real = dci.sample(truth, 400, seed=0, thin=5), truth.couplings != 0
    cuts = [dci.fit(rows, threshold=cut, as_is=True).supported[real].mean() for cut in range(4)]
    assert dci.fit(rows, scale="ordinal").supported[real].mean() > max(cuts) + 0.1


def test_groups_of_ratings_differ_where_they_were_made_to():
    found = dci.compare(RATINGS, "wave", scale="ordinal")
    edges = found.edges_frame().query("different")
    assert found.p_value < 0.05
    assert [{row.source, row.target} for row in edges.itertuples()] == [{"worry", "insomnia"}]
    assert edges["low"].item() < 0.6 < edges["high"].item()


def test_two_levels_are_compared_as_spins_are():
    table = pd.read_csv(EXAMPLES / "symptoms.csv").iloc[:600, :5]
    table = table.assign(half=[0, 1] * 300, person=np.arange(600) // 3)
    for cluster in (None, "person"):
        options = {"cluster": cluster, "drop": None if cluster else "person"}
        spins, steps = (dci.compare(table, "half", scale=s, **options) for s in (None, "ordinal"))
        for column in ("difference", "standard_error"):
            assert_allclose(steps.edges_frame()[column], spins.edges_frame()[column], atol=0.01)


def test_the_pseudolikelihood_of_wenchuan_is_the_recomputed_one(public_data):
    rows = dci.read(public_data("Wenchuan.rda"), scale="ordinal").spins[:, :5]
    fit = dci.fit(rows[rows.all(axis=1)], "pl", scale="ordinal", strength=0)
    expected = [0.668, 0.357, 0.214, 0.204, 0.515, 0.198, 0.102, 0.116, 0.280, 0.731]
    assert_allclose(fit.couplings[np.triu_indices(5, 1)], expected, atol=0.002)


def test_the_contacts_of_1atza_are_better_than_those_of_plmc(public_data):
    fit = dci.fit(public_data("1atzA.fas"), structure=public_data("1atzA.pdb"))
    right = fit.contacts(separation=6)["distance"] < 8
    assert right.sum() == 120
    assert fit.details["effective_sequences"] == pytest.approx(1149.4, abs=0.1)
    assert right[:75].mean() > 0.507
    assert right[:150].mean() > 0.307


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: dci.fit(FAMILY, "dc"), "'dc' is for binary data"),
        (lambda: dci.fit(FAMILY, fdr=0.1), "fdr does not apply to an alignment"),
        (lambda: dci.fit(io.BytesIO(b">a\nACD\n>b\nACD\n")), "all the sequences are the same"),
        (lambda: dci.fit(RATINGS, scale="ordinal", covariates="wave"), "covariates does not"),
        (lambda: dci.fit(RATINGS, scale="ordinal", structure="a.pdb"), "goes with an alignment"),
        (lambda: dci.fit(RATINGS, "mf", scale="ordinal").predict(), "this one is ordinal"),
        (lambda: dci.fit(RATINGS, "mf", scale="ordinal").contacts(), "need a fit to an alignment"),
        (lambda: dci.landscape(dci.fit(FAMILY, "mf")), "this one is categorical"),
        (lambda: dci.IsingEstimator().fit(pd.read_csv(RATINGS)), "Only dcinverse.fit takes a"),
        (lambda: dci.IsingEstimator("mf").fit(dci.read(RATINGS, scale="ordinal")), "is ordinal"),
        (lambda: dci.compare(RATINGS, "wave", scale="categorical"), "binary data and ratings"),
    ],
)
def test_what_a_scale_cannot_do_is_refused(ask, message):
    with pytest.raises(dci.InputError, match=message):
        ask()
