"""The resultants across cuts, against statics."""

import numpy as np
import pytest
from walls import DEAD, FOOT, HEAD, RACKING, WIND, wall

from clt_fem import Cut, InputError, solve

METHODS = ["plate", "solid"]
DOOR = {"x": [600, 1600], "y": [0, 2100]}


def close(values):
    return pytest.approx(values, rel=1e-3, abs=1)


@pytest.mark.parametrize("method", METHODS)
def test_a_level_cut_through_the_elements(method):
    loads = [DEAD | {"eccentricity": 20}, RACKING, WIND]
    cut = solve(wall(loads=loads, cuts=[Cut(y=1000)]), method).cuts[0]
    # The eccentric 12 kN sag the head by 0.24 kNm, of which a third is left here.
    expected = [-12e3, 40e3, -80e6, 2400 * 0.5 + 80, 2.4e6 + 0.08e6]
    assert cut.forces[:5] == close(expected)
    assert cut.twisting == pytest.approx(0, abs=1e3)
    assert (cut.name, cut.length, cut.centre, cut.balanced) == ("C1", 2400, (1200, 1000), True)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("y", [2100, 2099, 777])
def test_piers_add_up_even_at_the_corners_of_a_door(method, y):
    cuts = [{"y": y}, {"y": y, "x": [0, 600]}, {"line": [[2400, y], [1600, y]]}]
    supports = [FOOT, HEAD | {"x": 1200}]  # one prop, so that statics gives the twisting too
    case = wall(openings=[DOOR], supports=supports, loads=[DEAD, RACKING, WIND], cuts=cuts)
    whole, *piers = solve(case, method).cuts
    offset = whole.centre[0] - 1200
    moment = -40e3 * (3000 - y) + 12e3 * offset
    assert whole.forces[:5] == close([-12e3, 40e3, moment, 2.4 * (1500 - y), 1.2 * y * (3000 - y)])
    assert whole.twisting == pytest.approx(offset * whole.transverse_shear, rel=1e-3)
    arms = [pier.centre[0] - whole.centre[0] for pier in piers]
    assert sum(p.moment + p.normal * arm for p, arm in zip(piers, arms, strict=True)) == close(
        moment
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_lintel_balances_the_pier_beside_it(method):
    supports = [FOOT | {"x": [0, 600]}, FOOT | {"x": [1600, 2400]}, HEAD]
    case = wall(openings=[DOOR], supports=supports, loads=[DEAD, RACKING], cuts=[{"x": 600}])
    result = solve(case, method)
    (along_x, along_y), moment = result.supports[0].in_plane, result.supports[0].in_plane_moment
    turning = moment - 300 * along_y + 2550 * along_x + 300 * 3000 - 450 * 10e3
    assert result.cuts[0].forces[:3] == close([-along_x - 10e3, 3000 - along_y, turning])


@pytest.mark.parametrize("method", METHODS)
def test_a_cut_across_supports_takes_their_share(method):
    """In cylindrical bending, nothing passes from strip to strip."""
    case = wall(
        loads=[DEAD, WIND], cuts=[{"x": 830}], analysis={"gravity": "-y", "self_weight": True}
    )
    forces = solve(case, method).cuts[0].forces
    assert np.divide(forces, [1, 1, 1e3, 1, 1e3, 1e3]) == pytest.approx([0] * 6, abs=2)


def test_a_skew_cut_on_a_free_mesh_beside_a_joint():
    outline = [[0, 0], [2400, 0], [2400, 3000], [0, 3600]]
    case = wall(
        outline=outline,
        supports=[FOOT | {"type": "clamped"}],
        loads=[
            {"value": "1 kN", "x": 2400, "y": 3000, "direction": "x"},
            {"value": "1 kN", "x": 2400, "y": 3000},
        ],
        joints=[{"x": 1000, "rotational_stiffness": "500 kNm/rad/m"}],
        cuts=[{"line": [[0, 500], [2400, 2300]]}],
    )
    # The normal is (-0.6, 0.8), the tangent (0.8, 0.6), and the loads' arm (1200, 1600).
    assert solve(case, "plate").cuts[0].forces == close([-600, 800, -1.6e6, 1000, -0.56e6, -1.92e6])


@pytest.mark.parametrize("method", METHODS)
def test_free_swelling_passes_no_force(method):
    case = wall(
        loads=[{"moisture": [3, -3]}], supports=[FOOT | {"type": "clamped"}], cuts=[{"y": 700}]
    )
    assert solve(case, method).cuts[0].forces == pytest.approx([0] * 6, abs=1)


@pytest.mark.parametrize("method", ["plate", "timoshenko"])
def test_a_cut_that_ends_within_the_panel_reads_the_stresses(method):
    case = wall(loads=[WIND], analysis={}, cuts=[{"y": 1000, "x": [500, 1500]}], mesh={})
    result = solve(case, method)
    assert result.cuts[0].forces[3:5] == pytest.approx([500, 1e6], rel=0.01)
    assert ("cut-from-stresses" in [f.code for f in result.findings]) == (method == "plate")


def test_cuts_change_nothing_else():
    plain = wall(openings=[DOOR], loads=[DEAD, WIND])
    with_cut = plain.changed({"cuts": [{"line": [[0, 2200], [2400, 2900]]}]})
    first, second = (solve(case, "plate").to_dict() for case in (plain, with_cut))
    assert first == second | {"cuts": []}


@pytest.mark.parametrize(
    ("cut", "words"),
    [
        ({}, "a cut is a line"),
        ({"x": 100, "y": 100}, "a cut is a line"),
        ({"y": 3500}, "outside the panel"),
        ({"x": 0}, "along the panel's edge"),
        ({"y": 500, "x": [700, 1500]}, "wholly in an opening"),
        ({"line": [[0, 100], [300, 400], [600, 100]]}, "one straight line"),
        ({"line": "outline"}, "one straight line"),
        ({"y": 2500}, r"loads\[1\] acts right on it"),
    ],
)
def test_a_bad_cut_is_refused(cut, words):
    with pytest.raises(InputError, match=rf"cuts\[1\].*{words}"):
        wall(openings=[DOOR], loads=[DEAD | {"y": 2500}], cuts=[cut])
