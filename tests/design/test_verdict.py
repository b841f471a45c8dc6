"""Utilisations that the mesh does not decide, and compression across the grain."""

import numpy as np
import pytest
from panels import lines, strip

import clt_fem
from clt_fem import check, solve
from clt_fem.studies.optimise import with_layers


def floor(length, width, layup, *loads, glued=False, **tables):
    tables |= {"loads": list(loads), "materials": {"spruce": {"base": "C24"}}}
    return strip(length, layup, glued, width, analysis={"self_weight": True}, **tables)


def pads(*middles, width=100):
    return lines("bearing", x=[[x - width / 2, x + width / 2] for x in middles])


G, Q = {"value": "1.5 kPa", "action": "permanent"}, {"value": "2 kPa", "action": "imposed"}
HATCH = [{"x": [1200, 1800], "y": [400, 800]}]


@pytest.mark.parametrize(
    ("case", "method"),
    [
        (floor(3000, 1200, "30-30-30", G, openings=HATCH, mesh={"per_layer": 1}), "solid"),
        (floor(3000, 1200, "30-30-30", G, openings=HATCH), "plate"),
        (floor(3000, 1600, "30-30-30", G, supports=lines(x=(0, 3000), y=(0, 1600))), "plate"),
        (floor(3000, 1200, "30-30-30", {"value": "5 kN", "x": 1500, "y": 600}), "plate"),
    ],
)
def test_a_finer_mesh_gives_the_same_verdict(case, method):
    own, fine = (check(case.changed({"mesh.refine": r}), method).ratios for r in (1, 1.6))
    for name in ("M-N-0", "V-T", "Vr-N"):
        assert own[name] == pytest.approx(fine[name], rel=0.05)


def test_the_second_layer_is_resolved_under_a_narrow_load():
    load = {"value": "10 kN", "x": 400, "y": 300}
    case = floor(800, 600, "30-30-30-30-30", load)
    # Three elements per layer and twice as many in plan give 0.45, at its underside.
    assert check(case).ratios["M-N-0"] == pytest.approx(0.45, rel=0.05)
    # The squeezing at its top is no bending, however many rows resolve it.
    assert check(case.changed({"mesh.per_layer": 4})).utilisations[0].at[2] == pytest.approx(15)


@pytest.mark.slow
def test_a_column_beside_a_corner_does_not_read_its_peak():
    head = {"x": [3500, 3700], "y": [600, 800], "type": "bearing"}
    tables = {
        "supports": [*pads(60, 4640, width=120), head],
        "openings": [{"x": [2650, 3450], "y": [550, 1050]}],
    }
    case = floor(4700, 1600, "40-30-40-30-40", {"value": "5 kPa"}, **tables)
    own, fine = (check(case.changed({"mesh.refine": r}), "plate").ratios for r in (1, 2))
    assert own["V-T"] == pytest.approx(fine["V-T"], rel=0.03)


def test_single_boards_are_flagged_only_where_they_twist():
    for walls, flagged in (({}, False), ({"y": (0, 450)}, True)):
        tables = {"supports": lines(x=(0, 600), **walls), "boards": {"width": 150}}
        verdict = check(floor(600, 450, "30-30-30", G, mesh={"refine": 0.6}, **tables))
        doubts = {u.mesh_dependent for u in verdict.utilisations}
        assert ("boards with open joints" in doubts) == flagged


def test_bending_over_a_pad_is_resolved():
    loads = {"value": "6 kPa"}, {"value": "7.3 kPa", "action": "imposed", "pattern": False}
    case = floor(8000, 600, "40-20-40-20-40", *loads, supports=pads(50, 4000, 7950))
    # Eight elements per layer and twice as many in plan give 1.02.
    assert check(case).ratios["M-N-0"] == pytest.approx(1.02, rel=0.03)
    for method, warns in (("plate", True), ("gamma", True), ("shear-analogy", False)):
        assert any("Use the solid" in text for text in check(case, method).warnings) == warns


def test_the_cap_under_a_point_load_against_the_closed_form():
    wood = {"E1": 1e4, "E2": 1e4, "E3": 1e4, "G12": 5e3, "G13": 5e3, "G23": 5e3}
    load = {"value": "10 kN", "x": 1000, "y": 1000}
    case = strip(2000, "120", True, 2000, supports=lines("diaphragm", x=(0, 2000), y=(0, 2000)))
    result = solve(case.changed({"materials.spruce": wood, "loads": [load]}), "plate")
    found = result.averaged["layer 1 tau_max"]
    # The shear force is F/(2 pi r) outwards; its mean is over an ellipse of 60 by 150 mm.
    x, y = np.meshgrid(*[np.arange(-199.75, 200, 0.5)] * 2)
    bell = (1 - ((x + 1000 - found.at[0]) / 60) ** 2 - (y / 150) ** 2).clip(0) ** 2
    shear = 1e4 / (2 * np.pi) * abs(x) / (x**2 + y**2)
    mean = np.average(shear.clip(max=2 * 1.1 * np.average(shear, weights=bell)), weights=bell)
    assert "point load" in found.basis
    assert found.value == pytest.approx(1.1 * 1.5 * mean / 120, rel=0.1)


def test_a_small_patch_is_compression_and_no_bending():
    patch = {"value": "4 kN", "action": "imposed", "x": [1475, 1525], "y": [575, 625]}
    case = floor(3000, 1200, "40-20-40-20-40", patch, glued=True, mesh={"refine": 0.6})
    verdict = check(case)
    assert verdict.passed
    assert verdict.ratios["C-90"] == pytest.approx(6000 / (50 * 110) / 1.6)
    bare = check(case.changed({"design.contact_spread": 0}), "timoshenko")
    assert bare.ratios["C-90"] == pytest.approx(6000 / 2500 / 1.6)


def test_a_wall_above_crushes_the_bearing():
    wall = {"value": "120 kN", "action": "permanent", "x": [0, 60]}
    case = floor(4000, 1200, "40-30-40-30-40", G, wall, supports=pads(30, 3970, width=60))
    pressure = 1.35 * (120e3 / 1200 + (1.5 + 0.18 * 420 * 9.81e-3) * 2) / 60
    assert check(case, "plate").ratios["C-90"] == pytest.approx(pressure / 1.2, rel=1e-3)
    assert any("bearing_width" in x for x in check(floor(4000, 900, "90", G), "gamma").not_checked)


def test_the_search_keeps_what_only_the_beam_fails():
    loads = ({"value": "46 kPa", "action": "imposed"},)
    supports, mesh = pads(150, 1650, width=300), {"divisions": [18, 2], "per_layer": 1}
    case = floor(1800, 400, "40-30-40", *loads, supports=supports, mesh=mesh)
    offer = [("C24", t, 400) for t in (30, 40, 45)]
    optimum = clt_fem.optimise(case, offer, layer_counts=[3], count=9)
    passing = [c.layers for c in optimum.candidates if check(with_layers(case, c)).passed]
    assert [c.layers for c in optimum.best] == passing
    assert max(c.screened for c in optimum.best) > 1.25


def test_a_sweep_gives_the_utilisations(tmp_path):
    case, values = floor(4000, 1000, "40-20-40", G, Q), {"panel.layup": "30-20-30,40-40-40-40-40"}
    plain, rows = (
        clt_fem.sweep(case, values, tmp_path / "a.csv", method="gamma", check=asked, jobs=1)
        for asked in (False, True)
    )
    assert "passed" not in plain[0]
    assert [row["passed"] for row in rows] == [False, True]
    verdict = check(case.changed({"panel.layup": "30-20-30"}), "gamma")
    assert rows[0]["utilisation_M-N-0"] == pytest.approx(verdict.ratios["M-N-0"])
