"""Tables and figures hide nothing real, and agree with one another."""

import numpy as np
import pytest
import pyvista
from output.drawn import COARSE, labelled, marks, timber
from panels import lines

import clt_fem
from clt_fem.output.pictures.cuts import cut_figure
from clt_fem.output.pictures.lettering import told_apart
from clt_fem.output.pictures.render import scenes_of
from clt_fem.output.pictures.scene import peak_label
from clt_fem.output.tables.inputs import input_tables
from clt_fem.output.tables.results import result_tables
from clt_fem.output.tables.table import degrees, number
from clt_fem.output.vtu import as_mesh

MESH = {"divisions": [6, 2], "per_layer": 1}
HELD = [*lines("pinned", x=(0,)), *lines(x=(3000,))]


def panel(**tables):
    keys = {"width": 1200, "loads": [{"value": "3 kPa"}], "mesh": MESH}
    return timber(3000, "40-20-40", **keys | tables)


def rows(result, title):
    (table,) = (table for table in result_tables(result) if table.title.startswith(title))
    return {name: cells for name, *cells in table.rows}


def titles(result, kind):
    return [axes.get_title() for axes in result.plot(kind).axes]


def scenes(result):
    return scenes_of(pyvista.from_meshio(as_mesh(result)))


def turned():
    corners = np.array([[0, 0], [3000, 0], [3000, 1200], [0, 1200]]) @ [[1, 1], [-1, 1]] / 2**0.5
    supports = [{"line": corners[ends].tolist(), "type": "simple"} for ends in ([0, 3], [1, 2])]
    shape = {"panel.length": None, "panel.width": None, "panel.outline": corners.tolist()}
    return panel().changed(shape | {"panel.angle": 45, "supports": supports, "mesh": COARSE})


def racked():
    supports = [*lines("pinned", y=(0,)), *lines(y=(2800,))]
    loads = [
        {"value": "-100 kN/m", "y": 2800, "direction": "y"},
        {"value": "20 kN", "y": 2800, "direction": "x"},
    ]
    mesh = {"divisions": [4, 4], "per_layer": 1}
    wall = timber(3000, "30-30-30", width=2800, supports=supports, loads=loads, mesh=mesh)
    return wall.changed({"panel.angle": 90})


def test_profiles_and_sections_of_a_turned_panel_reach_the_tables_peaks():
    result = clt_fem.solve(turned(), "plate")
    peaks = {key: value for key, (value, _) in result.headline().items()}
    assert peaks["sigma_max"] == pytest.approx(2.04, rel=0.03)
    keys = "sigma_max", "tau_rolling_max"
    for axes, key in zip(result.plot("profiles").axes, keys, strict=True):
        drawn = labelled(axes)["plate"].get_xdata()
        assert np.nanmax(abs(drawn)) == pytest.approx(peaks[key], rel=0.01)
    for key in ("tau_max", "tau_rolling_max"):
        drawn = cut_figure(result, key).axes[0].collections[0].get_array()
        assert abs(drawn).max() == pytest.approx(peaks[key], rel=0.02)


def test_a_narrow_panel_loaded_off_centre_shows_its_peak():
    loads = [{"value": "5 kN", "x": [2900, 3100], "y": [0, 200]}]
    result = clt_fem.solve(timber(6000, "40-20-40", width=2380, loads=loads, mesh=COARSE), "plate")
    peak = result.forces["mx"].largest.value / 1e3
    assert peak > 8
    assert titles(result, "forces")[0].startswith(f"mx: peak {peak:.4g} kNm/m")


def test_a_small_shear_force_stays_beside_a_large_axial_one():
    loads = [{"value": "-600 kN/m", "x": 3000, "direction": "x"}, {"value": "0.7 kPa"}]
    result = clt_fem.solve(panel(supports=HELD, loads=loads), "plate")
    forces = rows(result, "Forces per metre")
    assert list(forces) == ["mx [kNm/m]", "vx [kN/m]", "nx [kN/m]"]
    assert forces["vx [kN/m]"][2].startswith("1.050")
    _, shear, axial = titles(result, "forces")
    assert "1.05 kN/m" in shear and axial.startswith("nx: peak -600 kN/m")


def test_a_joints_moment_stays_beside_its_tension():
    pulls = [{"value": f"{q} kN/m", "y": y, "direction": "y"} for q, y in ((-40, 0), (40, 2400))]
    loads = [{"value": "2 kN/m", "y": 1200}, *pulls]
    joints = [{"y": 1200, "rotational_stiffness": 5000}]
    case = panel(width=2400, supports=HELD, loads=loads, joints=joints, mesh=COARSE)
    result = clt_fem.solve(case, "plate")
    moment = result.to_dict()["joints"][0]["moment"] / 1e3
    assert 0.01 < abs(moment) < 0.04
    assert number(moment) in rows(result, "Largest forces in joints")["J1"]


def test_numbers_and_angles():
    assert [number(value) for value in (9999.4, 9999.7, -9999.7)] == ["9999", "10000", "-10000"]
    assert [degrees(angle) for angle in (180, -180, -45, 225)] == ["0°", "0°", "-45°", "45°"]
    assert "2: 30 mm, 0°, C24" in rows(clt_fem.solve(racked(), "plate"), "Largest stresses")


def named(*names):
    places = np.linspace(0, 3000, len(names)).tolist()
    supports = [{"x": x, "type": "simple", "name": n} for x, n in zip(places, names, strict=True)]
    return panel(supports=supports, loads=[{"value": "2 kN/m", "x": 1000, "name": "L2"}])


def test_the_drawing_and_the_inputs_name_things_as_the_results_do():
    case = named("S2", "S1")
    tags = clt_fem.solve(case, "gamma").plot("panel").axes[0].texts
    assert {tag.get_text(): tag.xy[0] for tag in tags} == {"S2": 0, "S1": 3000, "L2": 1000}
    assert [row[0] for row in input_tables(case)[-1].rows] == ["S2", "S1", "L2"]


def test_long_names_stay_apart():
    names = [f"Wall on grid {letter}" for letter in "ABC"]
    bars = clt_fem.solve(named(*names), "plate").plot("reactions").axes[0]
    assert [tick.get_text().replace("\n", " ") for tick in bars.get_xticklabels()] == names
    assert told_apart(names, 8) == ["Wall…d A", "Wall…d B", "Wall…d C"]
    assert len(set(told_apart(["the wall A of the hall", "the wall B of the hall"], 8))) == 2


def test_the_3d_deflection_has_the_tables_peak_and_flag():
    loads = [{"value": "5 kN", "x": 1500, "y": 600}]
    result = clt_fem.solve(panel(supports=lines("bearing", x=(0, 3000)), loads=loads))
    scene, _ = scenes(result)["w"]
    assert "w_max" in result.mesh_dependent and "mesh-dependent" in scene.caution
    assert peak_label(scene.grid["w"], "mm") == f"peak at the nodes {result.w_max:.4g} mm"
    assert not scenes(clt_fem.solve(panel()))["w"][0].caution
    assert peak_label(np.array([-0.609, 0.609]), "mm") == "peak at the nodes ±0.609 mm"
    assert peak_label(np.array([-2.0, 1.0]), "mm") == "peak at the nodes -2 mm"


def test_a_racked_wall_leads_with_its_drift():
    result = clt_fem.solve(racked())
    name, (cell,) = next(iter(rows(result, "Result").items()))
    assert name == "largest displacement along x"
    assert float(cell.split()[0]) == pytest.approx(0.47, abs=0.01)
    drift = result.plot("plan").axes[0]
    assert drift.get_title().startswith("displacement along x\npeak 0.47")
    assert marks(drift, "o")[0, 1] == 2800
    assert not any("deflection" in title for title in titles(result, "plan"))
    assert scenes(result)["w"][0].field == "u_y"


def test_html_writes_control_codes_out():
    html = clt_fem.solve(panel(title="<b>\x1b[2J"), "gamma")._repr_html_()
    assert "\x1b" not in html and r"&lt;b&gt;\x1b[2J" in html


@pytest.mark.parametrize("method", ["plate", "solid"])
def test_round_off_is_not_mesh_dependent_in_a_convergence_study(method):
    case = timber(2000, "40", True, loads=[{"moisture": [3, 3]}], mesh={"divisions": [2, 2]})
    for found in clt_fem.converge(case, method).to_dict()["quantities"][1:]:
        assert (found["mesh_dependent"], found["extrapolated"]) == (None, 0)
