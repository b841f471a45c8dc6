"""A few figures against stored images, without text or layout, which vary with Matplotlib.

After a deliberate change, look at the new image that the failure names, and copy it to images/.
"""

from pathlib import Path

import matplotlib.style
import pytest
from matplotlib.testing.compare import compare_images
from matplotlib.text import Text
from output.drawn import beam, floor, sheared_board, solved

from clt_fem.output.pictures.charts import board_figure
from clt_fem.output.pictures.cuts import cut_figure
from clt_fem.output.pictures.drawing import case_figure

TOLERANCE = 6  # the root mean square over all pixels, of 255
FIGURES = {
    "board": lambda: board_figure(sheared_board()),
    "deflection": lambda: solved(floor).plot("plan"),
    "section": lambda: cut_figure(solved(beam), "tau_max"),
    "drawing": lambda: case_figure(floor().changed({"loads.1.x": [2200, 2600]})),
}


def save_first_axes(figure, path):
    """Save what lies within the first axes, stretched over an image of a fixed size."""
    axes, *others = figure.axes
    for artist in (*others, *axes.child_axes, *figure.legends, *figure.findobj(Text)):
        artist.set_visible(False)
    figure.set(layout_engine="none", size_inches=(3, 2))
    axes.set(position=(0, 0, 1, 1), aspect="auto")
    axes.set_axis_off()
    figure.savefig(path, dpi=80, metadata={"Software": None})


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_looks_as_stored(name, tmp_path):
    stored, new = Path(__file__).parent / "images" / f"{name}.png", tmp_path / f"{name}.png"
    with matplotlib.style.context("default"):
        save_first_axes(FIGURES[name](), new)
    assert compare_images(str(stored), str(new), TOLERANCE) is None
