"""Vibration, fire, and CSA O86."""

import numpy as np
import pytest
from panels import lines, strip

import clt_fem
from clt_fem import InputError, check, solve
from clt_fem.design.vibration.floor import Modes
from clt_fem.design.vibration.walking import walk
from clt_fem.studies.optimise import with_layers

G, Q = {"value": "1.5 kPa", "action": "permanent"}, {"value": "2 kPa", "action": "imposed"}


def floor(length=4500, width=1000, layup="40-20-40-20-40", base="C24", loads=(G, Q), **tables):
    wood = {"spruce": {"base": base, "density": 450}}
    return strip(length, layup, False, width, materials=wood, loads=list(loads), **tables)


def vibration(case, **keys):
    return check(case.changed({"design.vibration": keys}), "timoshenko").vibration


def fire(case, method="timoshenko", **keys):
    return check(case.changed({"design.fire": keys}), method)


def test_a_narrow_strip_vibrates_and_sags_like_a_beam():
    case = floor(width=80)
    found = vibration(case).to_dict()
    section = clt_fem.section(case).to_dict()
    EI, S = 80 * section["EI"]["x"], 80 * section["S"]["x"]
    assert found["w_1kN"] == pytest.approx(1e3 * (4500**3 / 48 / EI + 4500 / 4 / S), rel=0.02)
    assert found["f1"] == pytest.approx(
        solve(case.changed({"analysis.modes": 1})).frequencies[0], rel=0.005
    )


def test_the_softest_place_is_found_and_has_no_dent():
    supports, joints = lines(x=(0, 4500), y=(0, 4000)), [{"y": 1300, "type": "open"}]
    case = floor(width=4000, supports=supports, joints=joints, design={"vibration": {}})
    own, fine = (check(case.changed({"mesh.refine": r}), "plate").vibration for r in (0.5, 1))
    w, at = fine.floor.softest
    assert at == pytest.approx((2250, 1300), abs=1)
    assert own.floor.softest[0] == pytest.approx(w, rel=0.02)
    with pytest.raises(InputError, match="hand formulas need"):
        check(case.changed({"design.vibration.decides": "formula", "mesh.refine": 0.3}), "plate")


def test_a_screed_adds_weight_mass_and_stiffness():
    screed = {"thickness": 60, "type": "cement", "density": 2000}
    bare, topped = (floor(design={"vibration": keys}) for keys in ({}, {"screed": screed}))
    bare, topped = check(bare, "timoshenko"), check(topped, "timoshenko")
    stiffer, mass = 1 + 25000 * 60**3 / 12 / 3.344e9, 72 + 1500 / 9.81
    ratio = np.sqrt(stiffer * mass / (mass + 120))
    assert topped.vibration.span.f1 / bare.vibration.span.f1 == pytest.approx(ratio)
    assert topped.vibration.floor.f1 / bare.vibration.floor.f1 == pytest.approx(ratio, rel=0.01)
    added = topped.supports[0].largest - bare.supports[0].largest
    assert added == pytest.approx(1.35 * 120 * 9.81 * 2.25)


def test_eurocodes_velocity_by_hand():
    found = vibration(floor(4000, 3000), criterion="en1995", a=1, decides="formula").to_dict()
    mass = 72 + 1500 / 9.81
    f1 = np.pi / 32 * np.sqrt(3.344e6 / mass)
    n40 = (((40 / f1) ** 2 - 1) * 0.75**4 * 3.344e6 / 4.1067e5) ** 0.25
    assert found["v"] == pytest.approx(4 * (0.4 + 0.6 * n40) / (mass * 12 + 200), rel=1e-4)
    assert found["v_limit"] == pytest.approx(120 ** (0.01 * f1 - 1))


def test_a_rule_that_does_not_apply_does_not_pass():
    slow = floor(6500, 3000, "40-40-40-40-40")
    assert not vibration(slow, criterion="en1995", a=4).passed
    assert "not built in" in vibration(slow, floor_class=1).findings[0].text
    assert vibration(slow, floor_class=1, response_limit=99).criteria[0].value < 1
    balcony = floor(supports=lines(x=(0, 3500)), base="E1")
    assert "overhang" in vibration(balcony, criterion="csa-o86").objections[0]
    with pytest.raises(InputError, match="response_limit"):
        vibration(slow, criterion="walking")


def test_the_canadian_span():
    found = vibration(floor(layup="35-35-35-35-35", base="E1"), criterion="csa-o86").to_dict()
    # PRG 320 tabulates 4166e9 N mm2 per metre.
    assert found["span_limit"] == pytest.approx(0.11 * 4.166e6**0.29 / 78.75**0.12, rel=1e-3)


def test_walking_on_a_single_mode():
    mass, damping = 3000.0, 0.02
    found = walk(Modes(np.array([6.0]), np.array([[mass**-0.5]])), damping, 2.0)
    force = 746 * 0.007 * (6 + 5.2)
    assert found.acceleration[0] == pytest.approx(force / (2 * damping * mass) / 2**0.5, rel=0.01)
    decay, start = 2 * damping * 2 * np.pi * 6 * 0.5, 42 * 2**1.43 / 6**1.3 / mass
    assert found.velocity[0] == pytest.approx(
        start * np.sqrt(-np.expm1(-decay) / 2 / decay), rel=0.01
    )


def test_the_modal_mass_of_a_strip_is_half_its_mass():
    shapes = vibration(floor()).floor.lowest.shapes
    assert abs(shapes[0]).max() ** -2 == pytest.approx((72 + 1500 / 9.81) * 4.5 / 2, rel=0.01)


@pytest.mark.parametrize(
    ("layup", "keys", "depth", "remaining"),
    [
        ("40-40-40-40", {"minutes": 10}, 6.5, [40, 40, 40, 30]),
        ("40-40-40-40", {"minutes": 90}, 65 + 0.65 * (90 - 52.5 / 0.65), [40, 40, 40 - 38]),
        ("40-40-20+20", {"minutes": 40}, 20 + 1.3 * (40 - 20 / 0.65), [40, 40, 1]),
        ("40-30-40", {"minutes": 40, "protection": 30}, 13, [40, 30, 20]),
        ("40-30-35", {"minutes": 30, "side": "top"}, 19.5, [13.5, 30, 35]),
        ("40-30-35", {"minutes": 30, "side": "both"}, 19.5, [13.5, 30, 8.5]),
    ],
)
def test_charring(layup, keys, depth, remaining):
    found = fire(floor(layup=layup), **keys).fire.burnt
    assert next(iter(found.faces.values())).char_depth == pytest.approx(depth)
    assert found.remaining[found.remaining > 0] == pytest.approx([t for t in remaining if t >= 6])


@pytest.mark.parametrize("method", ["timoshenko", "plate", "solid"])
def test_the_remaining_section_by_hand(method):
    case = floor(layup="40-20-40", analysis={"self_weight": True}, mesh={"refine": 0.5})
    verdict = fire(case.changed({"panel.edge_glued": True}), method, minutes=60)
    moment = (1.5 + 0.5 * 2 + 45 * 9.81e-3) * 1e-3 * 4500**2 / 8
    expected = moment / (40**2 / 6) / (1.15 * 24)
    assert verdict.ratios["fire M-N-0"] == pytest.approx(expected, rel=0.01)
    assert verdict.ratios["fire M-N-90"] < 0.1


@pytest.mark.parametrize("method", ["gamma", "solid"])
def test_the_minutes_that_it_lasts(method):
    case = floor(mesh={"divisions": [8, 2]})
    lasts = fire(case, method, minutes=30).fire.lasts
    assert [fire(case, method, minutes=lasts + n).fire.passed for n in (0, 1)] == [True, False]
    assert fire(case, "gamma", minutes=200).fire.lasts == pytest.approx(lasts, abs=2)


@pytest.mark.parametrize("keys", [{"minutes": 200}, {"minutes": 55, "side": "both"}])
def test_a_section_that_has_burnt_through_says_so(keys):
    verdict = fire(floor(1500, layup="40-30-40"), **keys)
    assert not verdict.passed
    assert "burnt through" in verdict.objections[0]
    assert verdict.to_dict()["fire"]["burnt_through"]


def canadian(dead, live, method="timoshenko", action="live", **tables):
    loads = [{"value": f"{dead} kPa", "action": "dead"}, {"value": f"{live} kPa", "action": action}]
    case = floor(5000, layup="35-35-35-35-35", base="E1", loads=loads, **tables)
    return check(case.changed({"design.code": "csa-o86"}), method)


@pytest.mark.parametrize(
    ("dead", "live", "action", "load", "k_d"),
    [
        (2, 2.4, "live", 1.25 * 2 + 1.5 * 2.4, 1.0),
        (4, 2, "live", 1.25 * 4 + 1.5 * 2, 1 - 0.5 * np.log10(2)),
        (6, 0.1, "live", 1.4 * 6, 0.65),
        (1, 3, "wind", 1.25 + 1.4 * 3, 1.15),
        (1, 3, "storage", 1.25 + 1.5 * 3, 0.65),
    ],
)
def test_canadian_strength_by_hand(dead, live, action, load, k_d):
    ratios = canadian(dead, live, action=action).ratios
    assert ratios["M-x"] == pytest.approx(load * 25 / 8 / (87.8 * k_d), rel=1e-3)
    assert ratios["V-x"] == pytest.approx(load * 2.5 / (52.5 * k_d), rel=1e-3)


def test_canadian_deflections_and_the_weak_direction():
    verdict = canadian(2, 3, "solid", supports=lines(y=(0, 1000)), mesh={"divisions": [4, 12]})
    assert verdict.ratios["M-y"] == pytest.approx(7 / 8 / (0.9 * 12.41), rel=0.02)
    assert verdict.ratios["V-y"] == pytest.approx(3.5 / 31.5, rel=0.02)
    total, live, permanent = (d.w for d in verdict.deflections)
    assert (total, live) == pytest.approx((3.5 * permanent, 1.5 * permanent))


def test_canadian_grades_never_get_a_european_verdict_in_silence():
    assert any("csa-o86" in text for text in check(floor(base="E1"), "gamma").warnings)


def test_the_search_respects_fire_and_vibration():
    design = {"fire": {"minutes": 75}, "vibration": {"criterion": "en1995", "a": 2.2}}
    case = floor(3000, 600, design=design, mesh={"divisions": [8, 2], "per_layer": 1})
    offer = [("C24", 30, 400), ("C24", 45, 400)]
    optimum = clt_fem.optimise(case, offer, layer_counts=[3], count=4)
    verdicts = {c.layers: check(with_layers(case, c)) for c in optimum.candidates}
    assert [c.layers for c in optimum.best] == [k for k, v in verdicts.items() if v.passed]
    assert 0 < len(optimum.best) < sum(v.deflections[-1].value < 1 for v in verdicts.values())


def test_the_command_shows_every_step_and_draws(cli, tmp_path):
    cli("init")
    with (tmp_path / "case.toml").open("a") as file:
        file.write("\n[design.fire]\nminutes = 60\n")
    status, out, _ = cli("check", "case.toml", "--method", "plate", "--out", "out")
    assert status == 0
    assert all(words in out for words in ("The real floor decides", "0.65 × 60.0", "Eq. 27"))
    assert {p.name for p in (tmp_path / "out").iterdir()} == {
        "check.json",
        "fire.png",
        "walking.png",
    }
