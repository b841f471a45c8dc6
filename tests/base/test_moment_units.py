import pytest

from clt_fem import InputError, Joint, Load, Support


@pytest.mark.parametrize(
    ("text", "newtons"),
    [
        *((f"2 {unit}", 2000) for unit in ("kNm/rad/m", "kNm/m", "kN m/m/rad", "kN*m/(rad m)")),
        *((f"2 {unit}", 2000) for unit in ("kN·m/rad per m", "kN/rad", "kN", "KNM/M")),
        ("2 Nmm/rad/mm", 2),
        ("2 kNcm/m", 20),
        ("2 kip-ft/ft", 8896.443),
        ("2 in-lb/rad/ft", 0.741370),
    ],
)
def test_a_rotational_stiffness_takes_a_moment_per_length(text, newtons):
    assert Joint(y=1, rotational_stiffness=text).rotational_stiffness == pytest.approx(newtons)


@pytest.mark.parametrize("unit", ["kNm/rad", "kNm", "kNm/deg/m", "kNm/m2", "mNm/m", "kg m/m"])
def test_a_rotational_stiffness_refuses_other_kinds(unit):
    with pytest.raises(InputError):
        Joint(y=1, rotational_stiffness=f"2 {unit}")


@pytest.mark.parametrize("unit", ["kNm/m", "kN m/m", "kNm/m2", "kip-ft/ft", "kN/rad", "Nmm"])
def test_a_moment_is_no_load(unit):
    with pytest.raises(InputError, match="is a moment"):
        Load(value=f"2 {unit}")


def test_a_moment_is_no_spring():
    with pytest.raises(InputError, match="is a moment"):
        Support(x=0, type="simple", stiffness="2 kNm/m2")
