import pytest

from clt_fem import Case


def test_a_topping_does_not_stiffen_the_screws():
    concrete = dict.fromkeys(("E1", "E2", "E3"), 30000) | dict.fromkeys(
        ("G12", "G13", "G23"), 12500
    )
    screws = {"connection": "half-lap", "diameter": 8, "spacing": 200}
    case = Case(
        panel={"length": 4000, "width": 2000, "material": "C24", "edge_glued": False},
        materials={"concrete": concrete | {"density": 2400}},
        layers=[
            {"thickness": 80, "angle": 0, "material": "concrete"},
            *({"thickness": 40, "angle": angle} for angle in (0, 90, 0)),
        ],
        joints=[{"y": 1000, "fasteners": screws}],
    )
    assert case.joints[0].springs(case.layup).slip == pytest.approx(420**1.5 * 8 / 23 / 200)
