import io

import fits
import numpy as np
import pytest

from dcinverse.fitting.result import record_of
from dcinverse.output.plots.fonts import Lettering
from dcinverse.output.plots.network import plot_fit


def test_rows_of_the_matrix_and_of_the_fields_follow_their_labels():
    fit = fits.three_spins()
    figure = plot_fit(record_of(fit), convention="01")
    network, matrix, fields, _ = figure.axes
    names = [label.get_text() for label in matrix.get_yticklabels()]
    expected = fit.couplings_frame(convention="01").loc[names, names]
    np.testing.assert_array_equal(matrix.collections[0].get_array(), expected)
    dots = fields.collections[-1].get_offsets()
    np.testing.assert_array_equal(dots[:, 0], fit.fields_frame(convention="01").field[names])
    assert len(network.collections[0].get_segments()) == 2
    assert "x = 0/1" in figure.get_suptitle()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("fit", "kind"), [(fits.ring(10, names=fits.AWKWARD_NAMES), "pdf"), (fits.ring(1), "png")]
)
def test_any_names_are_drawn_without_mathematics_or_missing_glyphs(fit, kind):
    file = io.BytesIO()
    plot_fit(record_of(fit)).savefig(file, format=kind)
    assert kind.upper().encode() in file.getvalue()[:8]


def test_a_character_that_no_font_has_is_spelt_out():
    assert Lettering.covering(["αЖ\U000e0fff"]).spelt("αЖ\U000e0fff") == "αЖ\\U000e0fff"
