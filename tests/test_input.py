"""Input as people type it, and the refusal of what is wrong."""

import json

import numpy as np
import pint
import pytest
from panels import SPRUCE, STRIP_FILE, lines, plate, strip

import clt_fem
from clt_fem import InputError
from clt_fem.model.layup_text import parse_layup, read_catalogue
from clt_fem.model.units import UNITS, convert

TEXT = STRIP_FILE.read_text(encoding="utf-8")


def test_every_unit_agrees_with_pint():
    registry = pint.UnitRegistry()
    derived = {
        "plf": "lbf/ft",
        "klf": "kip/ft",
        "psf": "lbf/ft**2",
        "ksf": "kip/ft**2",
        "pcf": "lb/ft**3",
    }
    for name, (factor, (force, length, mass)) in UNITS.items():
        base = registry.N**force * registry.mm**length * registry.kg**mass
        assert factor == pytest.approx(
            registry.Quantity(1, derived.get(name, name)).m_as(base), rel=1e-12
        )


@pytest.mark.parametrize(
    "text", ["5 kN/m2", "5kN/m²", "5 KN/M^2", "5\u00a0kPa", "5e3 Pa", "0.5 N/cm**2"]
)
def test_spellings_of_a_pressure(text):
    assert convert(text, "MPa") == pytest.approx(0.005)


@pytest.mark.parametrize(
    "text",
    [
        "40-20-40",
        "40/20/40",
        " 40  20 40",
        "40 – 20 – 40",
        "40L 20T 40L",
        "40 l/20 t/40 l",
        "4-2-4 cm",
        "20+20 20 20 + 20",
        "40, 20, 40",
        "40 mm | 20 mm | 40 mm",
    ],
)
def test_spellings_of_a_layup(text):
    assert parse_layup(text) == [(40, 0), (20, 90), (40, 0)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("40,5-20", "comma"),
        ("40 -20 40", "negative"),
        ("40--20", "negative"),
        ("-40-20", "negative"),
        ("40-0-40", "zero"),
        ("40L 20 40", "only some"),
        ("1 3/8 in", "fraction"),
        ("", "cannot read"),
        ("40-x", "cannot read"),
    ],
)
def test_ambiguous_layups_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_layup(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding):
    text = TEXT.replace("Floor strip", "Decke über EG").replace("m2", "m²")
    (tmp_path / "clean.toml").write_text(text, encoding="utf-8")
    (tmp_path / "saved.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert clt_fem.read_case(tmp_path / "saved.toml") == clt_fem.read_case(tmp_path / "clean.toml")


def test_names_in_any_case_and_lengths_in_any_unit():
    typed = strip(4876.8).changed(
        {
            "panel.length": "16 FT",
            "panel.material": "SPRUCE",
            "supports.2.type": "Simple",
            "materials.spruce.E1": "11.6 GPa",
        }
    )
    assert (
        clt_fem.solve(typed, "Shear_Analogy").w_max
        == clt_fem.solve(strip(4876.8), "shear-analogy").w_max
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("32-32-32-32-32", "32 -32 32", ["layup", "negative"]),
        ("E2 = 387", "E2 = 0", ["materials.spruce.E2", "edge_glued = false"]),
        ("length =", "lenght =", ['"lenght"', 'did you mean "length"']),
        ('"5 kN/m2"', "5", ["loads[1].value", "no unit"]),
        ('"5 kN/m2"', '"5 kN/m"', ["loads[1].value", "does not fit an area"]),
        ('"5 kN/m2"', '"5,5 kN/m2"', ["decimal comma"]),
        ("length = 4800", "length = 4800,5", ["line 6", "decimal comma"]),
        ("length = 4800", "length = nan", ["panel.length", "finite"]),
        ("width = 1000", "width = inf", ["panel.width", "finite"]),
        ("width = 1000", "width = true", ["panel.width", "not a number"]),
        ("width = 1000", 'width = "1 kN"', ["panel.width", "wrong kind"]),
        ("edge_glued = false", "", ["panel.edge_glued", "missing"]),
        ('material = "spruce"', 'material = "spruse"', ['did you mean "spruce"']),
        ("G23 = 72", "G23 = 72\nnu23 = 1.2", ["positive definite"]),
        ("x = 4800", "x = 4900", ["supports[2]", "outside"]),
        ("x = 4800", "x = 0", ["tip"]),
        ("-80]", "-81]", ["probes.bottom", "outside"]),
        ("format = 1", "format = 2", ["format", "upgrade"]),
        ("[mesh]", "[analysis]\nmodes = 2\n[mesh]", ["density"]),
        ("[mesh]", "[[openings]]\nx = [100, 200]\n[mesh]", ["cut loose"]),
        ("[40, 12]", "[40000, 12000]", ["memory", "divisions = ["]),
        ("[[loads]]", "[loads]", ["[[loads]]"]),
    ],
)
def test_bad_input_gives_one_message_and_no_files(cli, tmp_path, old, new, words):
    assert old in TEXT
    (tmp_path / "bad.toml").write_text(TEXT.replace(old, new), encoding="utf-8")
    status, out, error = cli("run", "bad.toml", "--out", "out", "--json")
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert all(word in error for word in ["bad.toml", *words]), error
    assert [path.name for path in tmp_path.iterdir()] == ["bad.toml"]


@pytest.mark.parametrize(
    "supports",
    [
        [],
        lines("bearing", x=([0, 200],)),
        [{"x": x, "y": 500, "type": "simple"} for x in (0, 2400, 4800)],
        [{"x": [x, x + 200], "y": [400, 600], "type": "bearing"} for x in (0, 4600)],
    ],
)
@pytest.mark.parametrize("method", ["solid", "plate", "gamma"])
def test_a_mechanism_is_refused(supports, method):
    with pytest.raises(InputError, match=r"fall|tip"):
        clt_fem.solve(strip(supports=supports), method)


def test_pieces_that_touch_at_a_corner_are_loose():
    with pytest.raises(InputError, match="cut loose"):
        strip(openings=[{"x": [1000, 2000], "y": [0, 500]}, {"x": [2000, 3000], "y": [500, 1000]}])


def test_nothing_may_sit_in_an_opening():
    hole = [{"x": [1000, 2000], "y": [200, 800]}]
    with pytest.raises(InputError, match=r"loads\[1\].*opening"):
        strip(openings=hole, loads=[{"value": "1 kN", "x": 1500, "y": 500}])
    with pytest.raises(InputError, match=r"probes\.p.*opening"):
        strip(openings=hole, probes={"p": [1500, 500, 0]})


def test_the_mesh_that_the_refusal_names_is_accepted(monkeypatch):
    monkeypatch.setattr("clt_fem.fe.cost.available_memory", lambda: 450e6)
    with pytest.raises(InputError, match="will fit") as refusal:
        clt_fem.solve(plate(mesh={"divisions": [200, 200]}))
    divisions = json.loads(str(refusal.value).split("divisions = ")[1].removesuffix(" will fit"))
    result = clt_fem.solve(plate(mesh={"divisions": divisions}), symmetry=False)
    assert 200e6 < result.details["memory_estimate"] < 450e6


def test_warnings():
    def warnings(case):
        return " ".join(clt_fem.solve(case, "plate").warnings)

    assert warnings(strip()) == warnings(plate()) == ""
    assert "4.8 mm: a unit slip" in warnings(strip(4.8))
    assert "E1" in warnings(strip(materials={"spruce": SPRUCE | {"E1": 11.6}}))
    assert "coarse along x" in warnings(strip(mesh={"divisions": [4, 2]}))
    assert warnings(strip(mesh={"divisions": [20, 2]})) == ""
    assert "spans two ways" in warnings(plate().changed({"panel.edge_glued": False}))


def test_changing_a_base_changes_all_but_the_tables_own_keys():
    case = strip(materials={"spruce": {"base": "C24", "g12": 690}})
    changed = case.changed({"materials.spruce.base": "C16"}).materials["spruce"]
    assert (changed.E1, changed.G12, changed.G13) == (8000, 690, 500)


def test_grades():
    c24 = clt_fem.Material(base="c24")
    assert (c24.E1, c24.E2, c24.E3, c24.G12, c24.G13, c24.G23, c24.density) == (
        11000,
        370,
        370,
        690,
        690,
        69,
        420,
    )
    plies = strip().changed({"panel.material": "e1"}).layup.plies
    assert [ply.material.E1 for ply in plies] == [11700, 9000, 11700, 9000, 11700]
    assert plies[1].material.G23 == 9000 / 160


@pytest.mark.parametrize(
    "text",
    [
        "name,layers_mm\nMine,30 20 30\n",
        "\ufeffOur panels\r\n\r\nLayers mm;Name;\r\n30-20-30;MINE;\r\n;;\r\n",
        'sep=\t\nname\tlayers_mm\n"mine"\t"30/20/30"',
    ],
)
def test_a_catalogue_beside_the_case(tmp_path, text):
    (tmp_path / "ours.csv").write_text(text, encoding="utf-8")
    case = TEXT.replace('"32-32-32-32-32"', '"mine"\ncatalogue = "ours.csv"').replace("-80", "0")
    (tmp_path / "case.toml").write_text(case, encoding="utf-8")
    assert clt_fem.read_case(tmp_path / "case.toml").layup.thicknesses.tolist() == [30, 20, 30]


def test_a_layup_that_a_spreadsheet_took_for_a_date(tmp_path):
    (tmp_path / "ours.csv").write_text("name,layers_mm\nthin,30/10/2030\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"line 2.*date"):
        read_catalogue(tmp_path / "ours.csv")


def test_the_built_in_catalogue():
    assert np.array_equal(strip(layup="220-5S").layup.thicknesses, [60, 30, 40, 30, 60])
