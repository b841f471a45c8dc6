"""The design check against hand calculations."""

import numpy as np
import pytest
from panels import lines, plate, strip

from clt_fem import InputError, check, solve
from clt_fem.design.combinations import load_groups, ultimate
from clt_fem.design.factors import factors_for
from clt_fem.design.interaction import DesignStresses, design_stresses, utilisations

STRENGTHS = {
    "fm0": 20,
    "fm90": 0.4,
    "ft0": 10,
    "ft90": 0.5,
    "fc0": 16,
    "fc90": 2,
    "fv": 2.5,
    "fr": 0.8,
}
INERTIA = 3 * 32**3 / 12 + 2 * 32 * 64**2
FLOOR = [
    {"value": "2 kPa", "action": "permanent"},
    {"value": "3 kPa", "action": "imposed", "name": "Q"},
]


def c24(**tables):
    return strip(**{"materials": {"spruce": {"base": "C24"}}, "loads": FLOOR} | tables)


def by_name(items):
    return {item.name: item for item in items}


@pytest.mark.parametrize(
    ("stresses", "name", "expected"),
    [
        ({"axial_0": 2, "bending_0": -6}, "M-N-0", 0.2 + 0.3),  # Eq. 23
        ({"axial_90": 0.1, "bending_90": -0.1}, "M-N-90", 0.2 + 0.25),  # Eq. 24
        ({"axial_0": -8, "bending_0": 6}, "M-N-0", 0.25 + 0.3),  # Eq. 25
        ({"axial_90": -1.5, "bending_90": 0.1}, "M-N-90", 0.25 + 0.25),  # Eq. 26, k_c90 = 1.5
        ({"torsion": -0.5, "shear": 1, "rolling": 0.4}, "V-T", 0.36 + 0.25),  # Eq. 27
        ({"axial_90": 0.1, "rolling": -0.4}, "Vr-N", 0.2 + 0.5),  # Eq. 28
        ({"axial_90": -0.5, "rolling": 0.4}, "Vr-N", 0.25 + 0.5),  # Eq. 29
    ],
)
def test_interaction_equations(stresses, name, expected):
    given = DesignStresses(**dict.fromkeys(DesignStresses._fields, 0.0) | stresses)
    assert utilisations(given, STRENGTHS, k_c90=1.5)[name] == pytest.approx(expected)


def test_membrane_stress_is_told_from_bending():
    # Guides at the bottom face make the strip act as a flat arch.
    guides = [{"x": x, "z": -80, "type": "guide", "direction": "x"} for x in (0, 4800)]
    result = solve(c24(supports=lines(x=(0, 4800)) + guides))
    field = result.field
    z, sigma = field.profile(field.stress[..., 0], 2400, 500)
    axial = field.at(design_stresses(result).axial_0, 2400, 500, 70)
    assert axial < -0.1
    assert axial == pytest.approx(np.trapezoid(sigma, z) / 96, rel=1e-3)


@pytest.mark.parametrize(
    ("method", "tolerance"), [("timoshenko", 1e-6), ("plate", 2e-3), ("solid", 0.03)]
)
def test_a_floor_by_hand(method, tolerance):
    verdict, load = check(c24(), method), (1.35 * 2 + 1.5 * 3) / 1e3
    found = by_name(verdict.utilisations)
    bending = load * 4800**2 / 8 * 80 / INERTIA / (24 * 0.8 / 1.25)
    rolling = load * 2400 * 32 * 64 / INERTIA / (1 * 0.8 / 1.25)
    assert found["M-N-0"].value == pytest.approx(bending, rel=tolerance)
    assert found["Vr-N"].value == pytest.approx(rolling, rel=tolerance)
    assert (found["M-N-0"].combination, found["M-N-0"].k_mod, found["M-N-0"].at[0]) == (
        "1.35 G + 1.5 Q",
        0.8,
        2400,
    )
    assert (found["M-N-0"].layer, found["Vr-N"].layer) in ((1, 2), (5, 2))
    per_kpa, deflections = solve(c24(), "timoshenko").w_max / 5, by_name(verdict.deflections)
    expected = {"instantaneous": 5, "final": 2 * 1.8 + 3 * 1.24, "quasi_permanent": 1.8 * (2 + 0.9)}
    for name, kilopascals in expected.items():
        assert deflections[name].w == pytest.approx(per_kpa * kilopascals, rel=1e-3)
    assert deflections["instantaneous"].limit == pytest.approx(16)


def test_a_heavy_permanent_load_governs_alone():
    loads = [FLOOR[0], {"value": "0.2 kPa", "action": "wind"}]
    governing = check(c24(loads=loads), "timoshenko").utilisations[0]
    assert (governing.combination, governing.k_mod) == ("1.35 G", 0.6)


def test_combinations():
    case = c24(loads=[*FLOOR, {"value": "1 kPa", "action": "wind", "name": "W"}])
    found = {c.label: c.duration for c in ultimate(load_groups(case), case.design)}
    variable = {"": "permanent", " + 1.5 Q": "medium-term"}
    variable |= dict.fromkeys([" + 1.5 W", " + 1.5 Q + 0.9 W", " + 1.05 Q + 1.5 W"], "short-term")
    assert found == {f"{g} G{q}": duration for g in (1.35, 1) for q, duration in variable.items()}


def test_patterns_and_cantilever_limits():
    loads = [
        FLOOR[1] | {"x": [0, 3000], "name": "room"},
        FLOOR[1] | {"x": [3000, 4800], "name": "balcony"},
    ]
    tip = check(c24(supports=lines(x=(0, 3000)), loads=loads), "timoshenko").deflections[0]
    assert (tip.combination, tip.at[0], tip.span) == ("1 balcony", 4800, pytest.approx(3600))


def test_a_two_way_plate_is_measured_against_its_shorter_span():
    assert check(plate(materials={"spruce": {"base": "C24"}}), "plate").deflections[
        0
    ].span == pytest.approx(3000)


def test_factors_and_overrides():
    def factors(**design):
        return factors_for(c24(design=design))

    assert factors(k_sys="guide", laminations=4).k_sys == pytest.approx(1.1)
    assert factors(k_sys="guide", laminations=40).k_sys == 1.2
    assert factors(k_sys="thesis").k_sys == pytest.approx(1.1)
    assert (factors(service_class=2).k_def, factors(k_def=0).k_def) == (1.0, 0)
    assert factors(k_mod_by_duration={"Short term": 1.0}).k_mod["short-term"] == 1.0
    design = factors(k_sys=1.1, finger_jointed=True, gamma_M=1.3).design_strengths(
        dict.fromkeys(STRENGTHS, 1.3), "long-term"
    )
    assert list(design.values()) == pytest.approx([0.539, 0.77, 0.77, 0.77, 0.7, 0.7, 0.7, 0.7])


def test_csa_resistances_by_hand():
    case = strip(layup="35-35-35", loads=FLOOR).changed({"panel.material": "E1"})
    inertia = 2 * (35**3 / 12 + 35**3)
    found = check(case, "timoshenko").resistances
    assert found["M_r"] == pytest.approx(0.9 * 28.2 * inertia / 52.5)
    assert found["V_r"] == pytest.approx(0.9 * 1.5 * 2 / 3 * 105 * inertia / (105**3 / 12))


def test_a_singular_zone_gives_a_value_that_the_mesh_does_not_decide():
    case = c24(openings=[{"x": [2000, 2800], "y": [300, 700]}])
    plain = check(case, "plate").utilisations[0]
    clear = [
        check(case.changed({"design.singular_zone": 160, "mesh.refine": r}), "plate").utilisations[
            0
        ]
        for r in (1, 2)
    ]
    assert (plain.mesh_dependent, clear[0].mesh_dependent) == ("re-entrant corner", None)
    assert clear[0].value == pytest.approx(clear[1].value, rel=0.05)
    assert clear[0].value < plain.value


def test_strengths_are_never_guessed():
    with pytest.raises(InputError, match=r"materials\.spruce.*strengths"):
        check(strip())
