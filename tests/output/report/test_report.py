import re
from html.parser import HTMLParser

import fits
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dcinverse as dci
from dcinverse.assessment.goodness import Goodness
from dcinverse.base.conventions import SPINS, ZERO_ONE
from dcinverse.base.text import short_labels
from dcinverse.fitting.result import record_of
from dcinverse.output.plots.layout import lay_out
from dcinverse.output.plots.overview import MOST_SHOWN, overview_of
from dcinverse.output.report.page import render_report


class Page(HTMLParser):
    """A report's tags, and the text that a reader sees."""

    def __init__(self, fit, convention=SPINS, command=None):
        super().__init__()
        self.tags, self.text = [], ""
        self.html = render_report(record_of(fit), convention, command=command)
        self.feed(re.sub("(?s)<style>.*?</style>", "", self.html))
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += f" {data}"

    def count(self, tag):
        return sum(name == tag for name, _ in self.tags)


def test_the_report_tells_the_whole_story():
    page = Page(fits.three_spins(), command="dcinverse fit answers.csv -o out")
    for part in [
        "Ising network of answers.csv",
        "yes became +1",
        "Mind the gap.",
        "It was asked for.",
        "b – c −0.50 ± 0.05 a – b +0.25 ± 0.05",
        "c +0.30 ± 0.10 a +0.10 ± 0.10 b −0.20 ± 0.10",
        "Match to the data pairs only",
        "Frequencies good",
        "Number active at once poor",
        "By decree.",
        "By eye.",
        "±1 convention",
        "dcinverse fit answers.csv -o out",
        "dci.fit('data/answers.csv', method='pl', penalty='l2')",
    ]:
        assert part in page.text
    assert (page.count("circle"), page.count("line")) == (3, 2)


def test_pairs_are_sorted_into_present_absent_and_undecided():
    page = Page(fits.weighed())
    assert re.findall(r"(\d+) (present|undecided|absent)", page.text) == [
        ("2", "present"),
        ("2", "undecided"),
        ("2", "absent"),
    ]
    assert "b – c −0.50 ± 0.05 >99% a – b +0.25 ± 0.05 93%" in page.text
    assert "Probably none is false" in page.text
    undecided = page.text.partition("Undecided pairs")[2]
    assert re.findall(r"(\w – \w) \S+ ± \S+ (\d+%)", undecided) == [
        ("c – d", "62%"),
        ("a – c", "31%"),
    ]
    assert "a – d: 0.00, absent" in page.text


def test_a_supported_pair_is_never_also_counted_as_absent():
    page = Page(fits.weighed(supported=~np.eye(4, dtype=bool)))
    assert re.findall(r"(\d+) (?:present|undecided|absent)", page.text) == ["6", "0", "0"]
    assert "Expect about 3.1 of them" in page.text


def test_no_pair_is_called_absent_by_a_method_that_cannot_tell():
    page = Page(fits.three_spins())
    assert "a pair that is not supported is undecided" in page.text
    assert 'id="evidence"' not in page.html


@pytest.mark.parametrize(("score", "answer"), [(-0.6, "were not compared"), (-0.7, "No. It")])
def test_the_held_out_score_shows_without_any_sampled_check(score, answer):
    text = Page(fits.three_spins(goodness=Goodness({}, score, -0.65, None, None, "Large."))).text
    assert f"−{-score:.3f} against −0.650" in text
    assert answer in text


def test_the_other_convention_changes_numbers_and_labels_together():
    page = Page(fits.three_spins(), ZERO_ONE)
    assert "Strongest edges 0/1 convention" in page.text
    assert "b – c −2.00 ± 0.20" in page.text
    assert "c +1.56 b +0.10 a −0.34" in page.text
    assert "convention='01'" in page.text


def test_the_report_says_how_each_column_was_read_and_keeps_it_text():
    bait = fits.AWKWARD_NAMES[0]
    frame = pd.DataFrame({"id": range(4), bait: ["yes", "no", "no", None], "b": ["yes", "no"] * 2})
    page = Page(fits.three_spins(reading=dci.read(frame).record))
    assert f"{bait} variable yes no 33.3% 1" in page.text
    assert "b variable yes no 50.0% 0" in page.text
    assert not page.count("script")
    assert "How the data were read" not in Page(fits.three_spins()).text


def test_of_very_many_columns_the_report_keeps_those_set_aside_or_with_gaps():
    frame = pd.DataFrame(np.random.default_rng(0).integers(2, size=(1000, 900)) * 1.0)
    frame.iloc[0, 800] = np.nan
    reading = dci.read(frame.add_prefix("q"), drop="q850").record
    table = Page(fits.three_spins(reading=reading)).text.partition("300 of 900 columns")[2]
    assert re.findall(r"\bq(\d+) ", table) == [*map(str, range(298)), "800", "850"]


def test_names_stay_text_and_nothing_is_fetched_or_run():
    bait = fits.AWKWARD_NAMES[0]
    words = {"summary": bait, "warnings": (bait,), "details": {"reason": bait, bait: [bait]}}
    fit = fits.ring(10, names=fits.AWKWARD_NAMES, source=bait, options={"drop": bait}, **words)
    page = Page(fit, command=bait)
    assert all(name in page.text for name in fits.AWKWARD_NAMES if name.isprintable())
    assert "two\\nlines\\x00" in page.text
    assert not {"script", "link", "img", "iframe"} & {tag for tag, _ in page.tags}
    assert all(attributes.get("href", "#")[0] == "#" for _, attributes in page.tags)
    assert not re.search(r"url\(|@import|https?:", page.html)


@pytest.mark.parametrize(
    ("fit", "phrase"),
    [
        (fits.ring(1), "v0 −1.00 ± 0.10"),
        (fits.ring(2), "v0 – v1 +0.80"),
        (fits.three_spins(supported=np.zeros((3, 3), bool)), "The data support no edge"),
        (fits.three_spins(supported=None, n_samples=None, goodness=None), "Edges, untested 3"),
        (fits.made_fit(np.zeros((30, 30)), np.zeros(30)), "Every coupling is zero."),
        (fits.made_fit(1e-12 * (1 - np.eye(4)), np.full(4, 1e9)), "+1.0e+09"),
    ],
)
def test_thin_results_are_put_into_words(fit, phrase):
    page = Page(fit)
    assert phrase in page.text
    assert not re.search(r"\b(nan|inf|None)\b", page.html)


def test_a_large_dense_fit_makes_a_small_report_that_keeps_the_strongest_edge():
    upper = np.triu(np.random.default_rng(0).normal(0, 0.1, (700, 700)), 1)
    upper[650, 699] = 0.9
    page = Page(fits.made_fit(upper + upper.T, np.zeros(700)))
    assert len(page.html) < 700_000
    assert page.count("circle") == MOST_SHOWN
    assert "v650 – v699: +0.90" in page.text
    assert "up to the strongest 100,000" in page.text


def test_long_names_that_differ_only_at_the_end_get_different_labels():
    names = [
        "a long question about sleep, 1",
        "a long question about sleep, 2",
        "the other one is long",
    ]
    assert short_labels(names, 6) == ["a long…p, 1", "a long…p, 2", "the other…"]


def test_groups_are_found_kept_together_and_drawn_apart():
    group = np.random.default_rng(0).permutation(np.repeat(range(4), 6))
    couplings = 0.3 * (group[:, None] == group) * (1 - np.eye(24))
    overview = overview_of(record_of(fits.made_fit(couplings, np.zeros(24))))
    assert np.count_nonzero(np.diff(group[overview.spins])) == 3
    assert overview.groups.tolist() == np.repeat(range(4), 6).tolist()
    np.testing.assert_array_equal(overview.couplings[tuple(overview.edges.T)], 0.3)
    points = lay_out(overview, 500, 450).points
    centres = points.reshape(4, 6, 2).mean(axis=1)
    nearest = np.linalg.norm(points[:, None] - centres, axis=2).argmin(axis=1)
    np.testing.assert_array_equal(nearest, overview.groups)


@pytest.mark.parametrize("graph", [nx.star_graph(20), nx.path_graph(24), nx.empty_graph(9)])
def test_nodes_stay_in_the_frame_and_off_each_other(graph):
    fit = fits.made_fit(nx.to_numpy_array(graph), np.zeros(len(graph)))
    layout = lay_out(overview_of(record_of(fit)), 500, 450)
    gaps = np.linalg.norm(layout.points[:, None] - layout.points, axis=2)
    assert gaps[np.triu_indices(len(graph), 1)].min() > 2 * layout.radius
    assert (np.abs(layout.points - [250, 225]) <= np.array([250, 225]) - layout.radius).all()
