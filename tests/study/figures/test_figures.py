import io

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from tallies import tally

from dcinverse.inference.registry import METHODS
from dcinverse.output.plots.style import look_of
from dcinverse.study.evaluation import Point
from dcinverse.study.figures.curves import best_of, curves_of, draw_curve, scale_errors
from dcinverse.study.figures.figures import Layout, Panel, draw_figure
from dcinverse.study.figures.means import means_table


def curve(*tallies):
    means = means_table({Point("a", "dc", beta, 0): tally for beta, tally in enumerate(tallies)})
    return curves_of(means, "beta", "delta_j")


def figure_of(summary, title="", quick=False, **layout):
    names = list(dict.fromkeys(point.method for point in summary))
    methods = {name: {"label": name, "place": 0} for name in names}
    figure = draw_figure(
        means_table(summary), [Panel("a", title, 10, names)], Layout(**layout), methods, quick
    )
    figure.savefig(io.BytesIO(), dpi=30)
    return figure


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_the_line_rules_of_the_paper():
    axes = Figure().subplots()
    counts = [10, 10, 9, 6, 5, 0]
    draw_curve(axes, curve(*(tally(1, physical) for physical in counts)), look_of("sp", 0))

    def reach(lines):
        return {x for line in lines for x, y in line.get_xydata() if np.isfinite(y)}

    assert reach(line for line in axes.lines if line.get_marker() != "None") == {0, 1}
    assert reach(line for line in axes.lines if line.is_dashed()) == {1, 2, 3}


def test_a_band_is_one_standard_error_wide_and_never_bridges_a_gap():
    axes = Figure().subplots()
    points = curve(tally(1), tally(2), tally(9, physical=0), tally(4)).assign(error=0.25)
    draw_curve(axes, points, look_of("dc", 0))
    band, bar = ({*map(tuple, shape.get_paths()[0].vertices)} for shape in axes.collections)
    assert band == {(0, 0.75), (0, 1.25), (1, 1.75), (1, 2.25)}
    assert bar == {(3, 3.75), (3, 4.25)}
    assert axes.lines[0].get_xydata().tolist() == [[0, 1], [1, 2]]


def test_a_diverging_method_does_not_flatten_the_others():
    axes = Figure().subplots()
    scale_errors(axes, pd.Series([0.1, 0.9, 1, 1e9]), False)
    to_axes = axes.transData + axes.transAxes.inverted()
    low, high = to_axes.transform([(0, 0.1), (0, 0.9)])[:, 1]
    assert high - low > 0.15


def test_the_best_of_several_ignores_those_that_are_not_always_physical():
    rivals = [curve(tally(3), tally(1)), curve(tally(2), tally(0.5, physical=9))]
    assert best_of(pd.concat(rivals), highest=False).y.tolist() == [2, 1]
    assert best_of(pd.concat(rivals), highest=True).y.tolist() == [3, 1]


def test_every_method_has_its_own_colour_and_marker():
    looks = [look_of(name, place) for place, name in enumerate([*METHODS, "a", "b", "c", "d"])]
    assert len({look.color for look in looks}) == len(looks)
    assert len({(look.marker, look.filled) for look in looks}) == len(looks)


def test_quick_figures_and_unmixed_chains_are_marked():
    summary = {Point("a", "dc", beta, 50): tally(1, mixed=9) for beta in (0.1, 0.2)}
    figure = figure_of(summary, quick=True, insets_below=0.2)
    assert "Quick" in figure.get_suptitle()
    assert legend_of(figure) == ["dc", "some chains not mixed"]
    assert [len(axes.child_axes) for axes in figure.axes] == [1, 1]
    assert not figure_of(summary).get_suptitle()


def test_several_sample_sizes_give_error_and_auc_at_each_beta():
    summary = {Point("a", "dc", b, size): tally(0.5) for b in (1.0, 2.0) for size in (10, 100)}
    figure = figure_of(summary)
    assert [axes.get_title("left") for axes in figure.axes] == ["β = 1", "β = 2", "", ""]
    assert figure.axes[2].get_ylabel() == "AUC"
    assert list(figure.axes[0].lines[1].get_xdata()) == [45, 45]


def test_an_empty_panel_says_why_and_a_title_stays_text():
    figure = figure_of({Point("a", "sp", 1.0, 0): tally(1, physical=0)}, title=r"$\nonsense$")
    assert figure.axes[0].texts[0].get_text() == "no physical solution"


def test_a_long_legend_stays_on_the_page():
    figure = figure_of({Point("a", f"a method of number {k}", 1.0, 0): tally(1) for k in range(7)})
    assert figure.legends[0].get_window_extent().width < figure.bbox.width
