"""No load is lost, none bypasses the panel unseen, and a wall's ends get their anchors."""

import numpy as np
import pytest
from walls import DEAD, FOOT, HEAD, PANEL, RACKING, WIND, wall

from clt_fem import Case, check, solve
from clt_fem.design.actions import load_groups, load_parts
from clt_fem.design.layout.description import layout_of
from clt_fem.design.load_balance import carried_loads, lost_load_findings
from clt_fem.design.load_paths import sitting_load_findings
from clt_fem.output.summary import summarise
from clt_fem.output.tables.forces import design_force_tables

WINDOW = {"x": [400, 1400], "y": [900, 2100]}
PINNED_HEAD = HEAD | {"type": "pinned"}


def codes(verdict):
    return {finding.code: finding.level for finding in verdict.findings}


def test_what_is_carried_reaches_the_supports():
    beyond = {"value": "1 kN/m2", "outline": [[2000, 0], [3000, 0], [3000, 1000], [2000, 1000]]}
    loads = [WIND, beyond, {"value": "1 kN/m", "y": 1500}, {"value": "2 kN", "y": 1000}]
    case = wall(loads=loads, openings=[WINDOW], analysis={"self_weight": True})
    weight = 420 * 0.09 * 9.81 * 6
    _, given, carried, _ = zip(*carried_loads(case), strict=True)
    assert given == pytest.approx([7200, 1000, 2400, 2000, weight])
    assert carried == pytest.approx([6000, 400, 1400, 2000, weight])
    assert solve(case, "plate").reaction == pytest.approx(sum(carried))
    assert "L1 1.2 kN" in lost_load_findings(case)[0].text


def test_a_shaped_panel_loses_nothing_of_a_load_without_a_place():
    case = wall(outline=[[0, 0], [2400, 0], [2000, 3000], [400, 3000]], loads=[WIND, DEAD])
    assert lost_load_findings(case) == []


def test_a_bay_that_is_all_glass_keeps_its_wind():
    supports = [FOOT, HEAD, *({"x": x, "type": "simple"} for x in (400, 1400))]
    supports += [{"y": y, "type": "simple"} for y in (900, 2100)]
    case = wall(openings=[WINDOW], supports=supports, loads=[WIND])
    parts = load_parts(case, load_groups(case), layout_of(case).bays)
    assert len(parts) > 1
    assert sum(part.loads[0].total(case.outline) for part in parts) == pytest.approx(7200)


def test_a_check_lists_a_screed_and_keeps_its_cuts_in_fire():
    screed = {"thickness": 50, "density": 2000, "E": 25000}
    case = wall(
        panel=PANEL | {"length": 2400, "width": 3000, "layup": "40-40-40"},
        openings=[WINDOW | {"covered": True}],
        loads=[{"value": "1 kN/m2", "action": "imposed"} | WINDOW],
        analysis={"self_weight": True},
        cuts=[{"y": 1500}],
        design={"vibration": {"screed": screed}, "fire": {"minutes": 15}},
    )
    verdict, weight = check(case, "plate"), 9.81 * 6
    expected = {"L1": 1200, "screed": 100 * weight, "self-weight": 50.4 * weight}
    assert {x.name: x.carried for x in verdict.loads} == pytest.approx(expected)
    assert "load-lost" not in codes(verdict)
    burning = verdict.fire.burning.case
    assert burning.cuts == case.cuts
    assert sum(x.carried for x in carried_loads(burning)) == pytest.approx(sum(expected.values()))
    low, high = verdict.cuts[0].bending
    dead = 150.4 * 9.81e-6 * (2400 * 3000**2 / 8 - 1.2e6 * (750 - 150))
    assert [low, high] == pytest.approx([dead, 1.35 * dead + 1.5 * 1200 * 600], rel=1e-3)


PIECES = [DEAD | {"x": [x, x + 600]} for x in range(0, 2400, 600)]
POINT = {"value": "-9 kN", "x": 1200, "y": 3000, "direction": "y"}


@pytest.mark.parametrize(
    ("head", "loads"),
    [
        (PINNED_HEAD, [DEAD]),
        (PINNED_HEAD, [DEAD | {"y": 2900}]),
        (PINNED_HEAD, [DEAD | {"y": 2200}]),
        (PINNED_HEAD, [DEAD | {"y": [2700, 3000], "value": "-9 kN"}]),
        (PINNED_HEAD, PIECES),
        (PINNED_HEAD, [POINT]),
        (PINNED_HEAD, [POINT | {"y": 2800}]),
        (HEAD | {"type": "clamped"}, [DEAD]),
        (HEAD | {"type": "guide", "direction": "y"}, [DEAD]),
        (HEAD | {"type": "guide", "direction": "x"}, [DEAD, RACKING]),
        (HEAD | {"type": "diaphragm"}, [DEAD, RACKING]),
        (HEAD | {"type": "diaphragm"}, [DEAD, RACKING | {"x": 0, "y": 2850}]),
        (HEAD, [DEAD | {"y": 0}]),
    ],
)
def test_a_load_that_sits_on_a_support_fails(head, loads):
    found = sitting_load_findings(wall(supports=[FOOT, HEAD, head], loads=loads))
    assert [finding.level for finding in found] == ["failure"]


SIDES = [{"x": x, "type": "diaphragm"} for x in (0, 2400)]


@pytest.mark.parametrize(
    ("supports", "loads"),
    [
        ([FOOT, HEAD], [DEAD, RACKING, DEAD | {"y": 200}]),
        ([FOOT, HEAD | {"type": "diaphragm"}], [DEAD]),
        ([FOOT, HEAD, *SIDES], [DEAD, RACKING]),
        ([HEAD, *SIDES], [DEAD | {"x": [0, 30]}, DEAD | {"x": [30, 2400]}]),
        ([HEAD, *SIDES], [POINT | {"x": x} for x in range(0, 2401, 600)]),
        ([HEAD, *SIDES], [POINT | {"x": 200}]),
        ([FOOT, PINNED_HEAD], [WIND | {"direction": "x"}]),
    ],
)
def test_ordinary_walls_lintels_and_diaphragms_do_not(supports, loads):
    assert sitting_load_findings(wall(supports=supports, loads=loads)) == []


def test_a_wall_that_hangs_from_its_head_says_so():
    case = wall(supports=[FOOT, PINNED_HEAD], loads=[DEAD | {"y": 1500}])
    verdict = check(case, "plate")
    assert verdict.passed
    assert any("hangs up to 8.1 kN from S2" in text for text in verdict.warnings)
    assert not check(case.changed({"loads.1.y": 3000}), "plate").passed


SHEAR_WALL = (180 - 12 * 0.96) / 2.16 * 1e3  # about a toe 240 mm from the tip; 69 kN about the tip


@pytest.mark.parametrize(
    "feet",
    [
        [FOOT],
        [FOOT | {"type": "clamped"}],
        [FOOT | {"x": [0, 1200]}, FOOT | {"x": [1200, 2400]}],
        [FOOT | {"type": "diaphragm"}, FOOT | {"type": "guide", "direction": "y"}],
    ],
)
def test_the_anchor_of_a_shear_wall(feet):
    verdict = check(wall(supports=[*feet, HEAD], loads=[DEAD, RACKING]), "plate")
    worst = max(verdict.supports, key=lambda support: support.anchor)
    assert (worst.anchor, worst.anchor_at) == (pytest.approx(SHEAR_WALL), (0, 0))
    assert codes(verdict)["anchor"] == "warning"
    assert design_force_tables(verdict)


def test_a_wall_on_two_points_or_under_weight_alone():
    points = [FOOT | {"x": 0}, FOOT | {"x": 2400}, HEAD]
    assert check(wall(supports=points, loads=[DEAD, RACKING]), "plate").supports[
        0
    ].anchor == pytest.approx(69e3)
    assert "anchor" not in codes(check(wall(), "plate"))


@pytest.mark.parametrize("feet", [[FOOT], [FOOT | {"x": [0, 1200]}, FOOT | {"x": [1200, 2400]}]])
@pytest.mark.parametrize("method", ["plate", "solid"])
def test_each_panel_of_a_jointed_wall_tips_by_itself(feet, method):
    case = wall(supports=[*feet, HEAD], loads=[DEAD, RACKING], joints=[{"x": 1200, "type": "open"}])
    by_hand = (1.5 * 20e3 * 3000 - 0.4 * 1200 * 6e3) / (0.9 * 1200)
    anchors = [support.anchor for support in check(case, method).supports[:-1]]
    assert anchors == pytest.approx([by_hand] * len(feet), rel=1e-3)


@pytest.mark.parametrize("method", ["plate", "solid"])
@pytest.mark.parametrize(
    ("foot", "lever"),
    [({}, 1500), ({"y": [0, 100]}, 1450), ({"x": [1100, 1300], "y": [0, 200]}, 1400)],
)
def test_a_clamp_has_a_fixing_moment(method, foot, lever):
    loads = [DEAD, WIND | {"pattern": False}]
    verdict = check(wall(supports=[FOOT | {"type": "clamped"} | foot], loads=loads), method)
    assert verdict.supports[0].fixing_moment == pytest.approx(1.5 * 7200 * lever, rel=5e-3)
    assert "fixing moment" in summarise(verdict).forces[0]


@pytest.mark.parametrize("method", ["timoshenko", "shear-analogy", "plate"])
def test_a_clamp_between_two_overhangs_takes_the_difference(method):
    case = wall(supports=[{"y": 1000, "type": "clamped"}], loads=[WIND], analysis={})
    assert solve(case, method).supports[0].fixing_moment == pytest.approx(7200 * 500, rel=1e-3)


def test_a_weight_without_its_direction_or_its_sign():
    across = {"value": "60 kN/m", "y": 3000, "action": "permanent"}
    assert codes(check(wall(loads=[across]), "plate"))["load-sits-on-support"] == "failure"
    assert check(wall(loads=[DEAD, across | {"action": "wind"}]), "plate").passed
    assert "load-pulls-up" in codes(check(wall(loads=[DEAD | {"value": "5 kN/m"}]), "plate"))


def test_a_loose_overhang_names_static_equilibrium():
    supports = [{"y": y, "type": "simple", "lift_off": True} for y in (0, 2200)]
    loads = [{"value": "1 kN/m2", "action": "permanent"}]
    verdict = check(wall(supports=supports, loads=loads, analysis={}), "timoshenko")
    assert "equilibrium" in codes(verdict)
    assert "static equilibrium (EQU)" in verdict.not_checked


def test_a_thin_sill_does_not_tie_two_piers_together():
    def anchor(sill, feet=(FOOT,)):
        openings = [{"x": [600, 3000], "y": [sill, 2200]}] * (sill is not None)
        case = wall(3600, openings=openings, supports=[*feet, HEAD], loads=[DEAD, RACKING], mesh={})
        return max(support.anchor for support in check(case, "plate").supports)

    door, window = anchor(0), anchor(900)
    assert anchor(20) == pytest.approx(door, rel=0.02)
    assert anchor(None) < window < door
    pieces = [FOOT | {"x": x} for x in ([0, 600], [600, 2000], [2000, 3600])]
    assert anchor(900, pieces) == pytest.approx(window, rel=0.03)


def test_a_small_hole_hardly_changes_the_anchor():
    for x in (200, 1200, 2000):
        case = wall(openings=[{"x": [x, x + 50], "y": [2500, 2550]}], loads=[DEAD, RACKING])
        assert check(case, "plate").supports[0].anchor == pytest.approx(SHEAR_WALL, rel=0.05)


def test_wind_that_blows_one_way_only():
    assert "one-way-wind" in codes(check(wall(loads=[DEAD, RACKING]), "plate"))
    both = wall(loads=[DEAD, RACKING, RACKING | {"value": "-40 kN"}])
    assert "one-way-wind" not in codes(check(both, "plate"))


@pytest.mark.parametrize("kind", [{"type": "simple"}, {"type": "pinned"}, {"stiffness": 1e6}])
def test_a_wide_support_clamps_and_gives_its_moment(kind):
    band = {"y": [0, 300], "type": "simple"} | kind
    verdict = check(wall(supports=[band], loads=[WIND | {"pattern": False}], analysis={}), "plate")
    assert verdict.supports[0].fixing_moment == pytest.approx(1.5 * 7200 * 1350, rel=1e-3)
    assert verdict.supports[0].fixing_per_length == pytest.approx(1.5 * 3 * 1350, rel=0.05)
    assert "wide-support-clamps" in codes(verdict)


def test_a_loose_panel_rocks_onto_the_edge_of_a_wide_support():
    def verdict(*places):
        supports = [{"y": y, "type": "simple", "lift_off": True} for y in places]
        loads = [{"value": "1 kN/m2", "action": "permanent"}]
        return check(wall(supports=supports, loads=loads, analysis={}, mesh={}), "plate")

    wide, edges = verdict([0, 200], [2800, 3000]), verdict(200, 2800)
    assert 1 <= wide.deflections[0].w / edges.deflections[0].w < 1.1
    assert "tips" in codes(verdict([0, 200], [1200, 1400]))
    assert "tips" not in codes(verdict([0, 200], [1500, 1700]))


@pytest.mark.parametrize("method", ["plate", "timoshenko"])
def test_the_moments_of_two_panels_on_one_clamp_do_not_cancel(method):
    supports, joints = [{"y": 1500, "type": "clamped"}], [{"y": 1500, "type": "hinge"}]
    verdict = check(wall(supports=supports, joints=joints, loads=[WIND], analysis={}), method)
    assert verdict.supports[0].fixing_per_length == pytest.approx(1.5e-3 * 1500**2 / 2, rel=0.02)
    assert verdict.supports[0].fixing_moment == pytest.approx(1.5 * 7200 * 750, rel=0.01)


def test_a_short_clamp_closes_equilibrium_and_makes_no_tiny_span():
    panel = PANEL | {"length": 1200, "width": 1200, "layup": "40-20-40-20-40"}
    supports = [{"y": 0, "x": [0, 500], "type": "clamped"}]
    case = wall(panel=panel, supports=supports, loads=[WIND], analysis={}, mesh={})
    verdict = check(case, "plate")
    assert verdict.supports[0].hold_down >= 1.5 * 1440 * 100 / 500
    assert verdict.deflections[0].span >= 6 * 160


def test_the_crossings_name_the_wind_that_shears_them():
    case = wall(supports=[FOOT | {"type": "clamped"}], loads=[DEAD, WIND], openings=[WINDOW])
    (crossings,) = (u for u in check(case, "plate").utilisations if u.name == "crossings")
    assert "1.5 Q2" in crossings.combination


@pytest.mark.parametrize("kind", [{"type": "simple"}, {"type": "bearing", "stiffness": 1e5}])
@pytest.mark.parametrize(("imposed", "tips"), [(0.40, False), (0.43, True)])
def test_a_panel_tips_over_the_ends_of_its_walls_as_statics_says(kind, imposed, tips):
    # About y = 1800, G holds with 3.6 kN x 0.3 m, and 1.5 Q tips it from 0.417 kN/m2 on.
    supports = [{"x": x, "y": [0, 1800], "lift_off": True} | kind for x in (0, 2400)]
    loads = [
        {"value": "0.5 kN/m2", "action": "permanent"},
        {"value": f"{imposed} kN/m2", "action": "imposed", "y": [1800, 3000], "pattern": False},
    ]
    case = wall(supports=supports, loads=loads, analysis={})
    coarse, usual = (check(each, "plate") for each in (case, case.changed({"mesh": None})))
    assert ("tips" in codes(coarse)) == ("tips" in codes(usual)) == tips
    assert bool(usual.supports[0].hold_down) == tips


def test_suction_pulls_a_wall_off_a_loose_head():
    case = wall(
        supports=[FOOT, HEAD | {"lift_off": True}], loads=[DEAD, WIND | {"value": "-1 kPa"}]
    )
    verdict = check(case, "plate")
    assert codes(verdict)["tips"] == "failure"
    assert verdict.supports[1].smallest == pytest.approx(-1.5 * 3600)


def test_the_pattern_that_tips_is_found_among_many():
    columns = [
        {"x": [x - 75, x + 75], "y": [y - 75, y + 75], "type": "bearing", "lift_off": True}
        for x in (1000, 2000)
        for y in (600, 2400)
    ]
    loads = [{"value": "1 kPa", "action": "permanent"}, {"value": "3 kPa", "action": "imposed"}]
    case = wall(3000, supports=columns, loads=loads, analysis={})
    loose = check(case, "plate")
    held = check(case.changed({"supports": [c | {"lift_off": False} for c in columns]}), "plate")
    assert "tips" in codes(loose)
    assert loose.supports[0].hold_down == pytest.approx(held.supports[0].hold_down)


@pytest.mark.parametrize(
    "middle", [{"y": 1500}, {"y": 1500, "stiffness": 2e4}, {"y": [1450, 1550], "type": "bearing"}]
)
def test_a_neighbour_s_weight_holds_nothing_down_across_an_open_joint(middle):
    loads = [
        {"value": "1 kPa", "action": "permanent"},
        {"value": "-1 kPa", "action": "wind", "y": [0, 1500]},
    ]
    supports = [HEAD | {"y": 0}, HEAD | middle, HEAD]
    case = wall(supports=supports, joints=[{"y": 1500, "type": "open"}], loads=loads, analysis={})
    pulls = [support.hold_down for support in check(case, "plate").supports]
    assert pulls == pytest.approx([900, 900, 0], rel=0.03)


@pytest.mark.parametrize(
    ("middle", "width"),
    [({"y": 2400, "bearing_width": 60}, 30), ({"y": [2380, 2480], "type": "bearing"}, 20)],
)
def test_each_panel_bears_on_its_own_part_of_a_support(middle, width):
    supports, joints = [HEAD | {"y": 0}, HEAD | middle, HEAD], [{"y": 2400, "type": "open"}]
    case = wall(supports=supports, joints=joints, loads=[{"value": "5 kPa"}], analysis={})
    pressure = 1.35 * 5e-3 * 1200 / width
    assert check(case, "plate").ratios["C-90"] == pytest.approx(pressure / 1.2, rel=0.01)
    assert "beam-shared-support" in codes(check(case, "timoshenko"))
    along = case.changed({"joints": [{"x": 700, "type": "open"}]})
    whole = check(case.changed({"joints": None}), "plate").ratios["C-90"]
    assert check(along, "plate").ratios["C-90"] == pytest.approx(whole, rel=0.02)


def test_piers_have_anchors_that_the_mesh_does_not_decide():
    case = wall(openings=[{"x": [700, 1700], "y": [0, 2100]}], loads=[DEAD, RACKING])
    coarse, fine = (
        check(case.changed({"mesh.divisions": [n, n]}), "plate").supports[0].anchor for n in (7, 14)
    )
    assert coarse == pytest.approx(fine, rel=0.02)
    assert fine > 69e3


@pytest.mark.parametrize("method", ["plate", "solid"])
def test_reactions_in_the_plane_have_a_moment_and_a_course(method):
    foot = solve(wall(loads=[DEAD, RACKING]), method).to_dict()["supports"][0]
    assert (foot["in_plane_moment"], foot["centre"]) == (pytest.approx(120e6), [1200, 0])
    course = foot["in_plane_course"]
    lengths = np.diff(course["along"])
    assert [lengths @ course[axis] for axis in "xy"] == pytest.approx([-40e3, 12e3])
    assert course["y"][0] < 0 < course["y"][-1]


def test_skew_supports_balance_the_loads():
    corners = [[0, 0], [2400, 600], [1200, 3000]]
    lines = [[corners[n], corners[n - 1]] for n in range(3)]
    case = Case(
        panel=PANEL | {"outline": corners},
        supports=[{"line": line, "type": "diaphragm"} for line in lines[:2]]
        + [{"line": lines[2], "type": "pinned"}],
        loads=[{"value": "3 kN", "direction": "x"}],
        mesh={"divisions": [4, 4]},
    )
    supports = solve(case, "plate").supports
    arms = [np.subtract(s.hold.centre, (1200, 1200)) for s in supports]
    moments = [
        s.in_plane_moment + x * s.in_plane[1] - y * s.in_plane[0]
        for s, (x, y) in zip(supports, arms, strict=True)
    ]
    assert sum(moments) == pytest.approx(0, abs=100)
    assert sum(s.in_plane_course.amounts.sum(axis=1) for s in supports) == pytest.approx(
        [-3000, 0], abs=0.1
    )
