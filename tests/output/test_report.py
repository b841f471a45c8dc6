"""The reports in a real browser, and the viewer in a real window."""

import io
import re
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
from panels import STRIP_FILE, strip
from PIL import Image

import clt_fem
from clt_fem.output.pictures.cuts import cut_figure
from clt_fem.output.pictures.scene import Scene, read_result
from clt_fem.output.vtu import write_vtu

HOSTILE = '</script><img src=x onerror="console.error(1)"> $\\frac$ {{ 1 }}'


@pytest.fixture
def browse(program):
    """Open a file in Chromium; afterwards, nothing may have failed or left the file."""
    from playwright.sync_api import sync_playwright

    problems = []
    with sync_playwright() as playwright:
        flags = ["--enable-unsafe-swiftshader", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=program("chromium"), args=flags)

        def open_file(path):
            page = browser.new_page()
            page.on(
                "console", lambda message: message.type == "error" and problems.append(message.text)
            )
            page.on("pageerror", lambda error: problems.append(error))
            own = (path.as_uri(), "data:", "blob:")
            page.on(
                "request",
                lambda request: request.url.startswith(own) or problems.append(request.url),
            )
            page.goto(path.as_uri())
            return page

        yield open_file
        browser.close()
    assert problems == []


@pytest.mark.slow
def test_the_report_of_the_benchmark_strip(tmp_path, browse):
    changes = {
        "title": HOSTILE,
        "probes": {HOSTILE: [0, 0, 0]},
        "loads.1.name": HOSTILE,
        "loads.1.action": "imposed",
        "materials.spruce.base": "C24",
    }
    clt_fem.report(clt_fem.read_case(STRIP_FILE).changed(changes), tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 10e6
    page = browse(tmp_path / "report.html")
    assert page.inner_text("h1") == HOSTILE
    text = page.inner_text("body")
    assert all(
        words in text
        for words in ("11.822", "shear-analogy", "M-N-0", "Not checked", clt_fem.__version__)
    )

    assert not re.search(r"self_weight =|effective_length|True|False", text)
    assert text.index("governing check") < text.index("Factors")

    def picture():
        page.wait_for_timeout(700)
        return np.asarray(
            Image.open(io.BytesIO(page.locator("#view").screenshot())).convert("RGB"), dtype=int
        )[:, :700]

    views = [picture()]
    page.select_option("#field", "tau_23")
    views.append(picture())
    assert page.evaluate("document.getElementById('view').layout.coloraxis.cmax") == pytest.approx(
        0.089, abs=1e-3
    )
    page.select_option("#layer", "1")
    views.append(picture())
    for before, after in pairwise(views):
        assert (abs(after - before).max(axis=2) > 40).mean() > 0.02


@pytest.mark.slow
def test_the_verification_report(tmp_path, browse):
    clt_fem.report(clt_fem.bench(["plate-strip", "popovski"]), tmp_path / "suite.html")
    page = browse(tmp_path / "suite.html")
    text = page.inner_text("body")
    assert all(
        words in text
        for words in ("24 of 24 targets", "Four digits are printed", "Inferred", "11.774")
    )
    assert page.locator("img").count() == 8


def test_a_result_in_a_notebook():
    result = clt_fem.solve(strip(title=HOSTILE, analysis={"modes": 2}), "plate")
    html = result._repr_html_()
    assert "<table>" in html and "11.82" in html and "<img" not in html
    assert [len(result.plot(kind).axes) for kind in ("plan", "profiles", "modes", "panel")] == [
        4,
        2,
        2,
        2,
    ]


@pytest.fixture
def stored(tmp_path):
    write_vtu(
        clt_fem.solve(strip(mesh={"divisions": [12, 4]}, analysis={"modes": 1})),
        tmp_path / "result.vtu",
    )
    return tmp_path / "result.vtu"


def test_a_section_cut_keeps_the_jump_between_layers(stored):
    surface = Scene(read_result(stored), "sigma_x", window=((2400, 4800), (0, 1000))).surface()
    on_cut = np.isclose(surface.points[:, 0], 2400)
    z, sigma = surface.points[on_cut, 2], surface["shown"][on_cut]
    assert surface.bounds[0] == 2400
    assert abs(sigma[(z > 17) & (z < 47)]).max() < 1e-3
    assert np.ptp(sigma[np.isclose(z, 48)]) == pytest.approx(2.53, abs=0.05)


DRIVE_THE_VIEWER = """
import sys
from pathlib import Path
from clt_fem.output.pictures.scene import Scene, read_result
from clt_fem.output.pictures.viewer import Viewer

viewer = Viewer(Scene(read_result(Path(sys.argv[1]))))
plotter = viewer.plotter
plotter.show(interactive_update=True, auto_close=False)
assert plotter.render_window.GetClassName() == "vtkXOpenGLRenderWindow"

def press(key):
    plotter.iren.interactor.SetKeySym(key)
    plotter.iren.interactor.InvokeEvent("KeyPressEvent")

def slide(index):
    plotter.slider_widgets[index].GetRepresentation().SetValue(0.5)
    plotter.slider_widgets[index].InvokeEvent("EndInteractionEvent")

before = plotter.screenshot().astype(int)
keys = ("Left", "Right", "Right", "Down")
for act, argument in [*((slide, n) for n in range(4)), *((press, key) for key in keys)]:
    act(argument)
    after = plotter.screenshot().astype(int)
    if argument != "Right" or viewer.scene.field != "w":
        assert (abs(after - before)[150:650].max(axis=2) > 20).mean() > 0.002, argument
    print(viewer.scene.field, viewer.scene.layers)
    before = after
"""


@pytest.mark.slow
def test_every_control_of_the_viewer_changes_the_window(stored, program):
    command = [
        program("xvfb-run"),
        "-a",
        "-s",
        "-screen 0 1280x800x24",
        sys.executable,
        "-c",
        DRIVE_THE_VIEWER,
        stored,
    ]
    run = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
    assert run.stdout.splitlines()[-4:] == [
        "mode_1 None",
        "w None",
        "sigma_11 None",
        "sigma_11 (1,)",
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_viewer_points_to_the_report(cli, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    status, _, error = cli("view", STRIP_FILE)
    assert (status, "clt-fem report" in error) == (2, True)


def test_a_field_of_one_sign_gets_a_sequential_scale_over_its_range():
    result = clt_fem.solve(strip(mesh={"divisions": [40, 2]}))
    close_up = cut_figure(result, "tau_rolling_max", close_up=True).axes[0].collections[0]
    # The shear force falls by a fifth over the 480 mm shown.
    assert close_up.get_clim() == pytest.approx((0.0727, 0.0889), rel=0.01)
    whole = cut_figure(result, "tau_max").axes[0].collections[0]
    assert whole.get_clim() == pytest.approx((-0.0973, 0.0973), rel=0.01)
    deflection = result.plot().axes[0].collections[0]
    assert deflection.get_clim() == pytest.approx((0, 11.82), rel=1e-3)


def test_loads_on_one_spot_share_a_label():
    result = clt_fem.solve(strip(loads=[{"value": "1 kPa"}, {"value": "2 kPa"}]), "gamma")
    assert "L1, L2" in [text.get_text() for text in result.plot("panel").axes[0].texts]
