"""Outlines from DXF drawings."""

import math

import ezdxf
import pytest

import clt_fem
from clt_fem import InputError

RECTANGLE = [(0, 0), (4000, 0), (4000, 2000), (0, 2000)]
CASE = """
[panel]
outline = "plan.dxf"
layup = "40-20-40"
material = "C24"
edge_glued = true
{}
[[supports]]
line = "outline"
type = "simple"
[[loads]]
value = "1 kPa"
[mesh]
refine = 0.3
"""


@pytest.fixture
def drawing():
    return ezdxf.new(units=ezdxf.units.MM)


@pytest.fixture
def read(drawing, tmp_path):
    def read(keys="", fmt="asc"):
        drawing.saveas(tmp_path / "plan.dxf", fmt=fmt)
        (tmp_path / "case.toml").write_text(CASE.format(keys))
        return clt_fem.read_case(tmp_path / "case.toml")

    return read


def area(case):
    return pytest.approx(case.outline.shape.area, rel=2e-5)


@pytest.mark.parametrize("fmt", ["asc", "bin"])
def test_a_polyline_with_an_arc_and_a_circle(drawing, read, fmt):
    space = drawing.modelspace()
    space.add_lwpolyline(
        [(0, 0, 0), (4000, 0, 1), (4000, 2000, 0), (0, 2000, 0)], "xyb", close=True
    )
    space.add_circle((1000, 1000), 200)
    space.add_text("floor 1")
    case = read(fmt=fmt)
    assert area(case) == 8e6 + math.pi * (1000**2 / 2 - 200**2)
    assert area(case) == clt_fem.solve(case, "plate").reaction * 1e3


def test_loose_lines_and_arcs_in_any_order_and_sense(drawing, read):
    space = drawing.modelspace()
    space.add_line((0, 2000), (3500, 2000))
    space.add_line((4000, 0), (0, 0))
    space.add_line((0, 0), (4000, 0))
    space.add_arc((-3500, 1500), 500, 90, 180, dxfattribs={"extrusion": (0, 0, -1)})
    space.add_line((0, 0.02), (0, 2000))
    space.add_line((4000, 0), (4000, 1500))
    assert area(read()) == 8e6 - 500**2 * (1 - math.pi / 4)


def test_blocks_that_are_nested_turned_mirrored_and_stretched(drawing, read):
    drawing.blocks.new("duct").add_circle((100, 0), 100)
    drawing.blocks.new("pair").add_blockref("duct", (0, 0)).grid((1, 2), (0, 400))
    drawing.blocks.new("half").add_lwpolyline([(0, 0, 1), (0, 400, 0)], "xyb", close=True)
    space = drawing.modelspace()
    space.add_polyline2d(RECTANGLE, close=True)
    space.add_blockref("pair", (500, 500), dxfattribs={"rotation": 90})
    space.add_blockref("duct", (2000, 500), dxfattribs={"xscale": 2})
    space.add_blockref("half", (3000, 1000), dxfattribs={"xscale": -1})
    case = read()
    assert area(case) == 8e6 - math.pi * (2 * 100**2 + 200 * 100 + 200**2 / 2)
    holes = sorted(tuple(map(round, ring.bounds)) for ring in case.outline.shape.interiors)
    assert holes == [
        (400, 500, 600, 700),
        (400, 900, 600, 1100),
        (2000, 400, 2400, 600),
        (2800, 1000, 3000, 1400),
    ]


def test_metres_and_a_far_origin(drawing, read):
    drawing.units = ezdxf.units.M
    corners = [(0, 0), (4, 0), (3, 2), (0, 2)]
    space = drawing.modelspace()
    near = space.add_lwpolyline(corners, close=True)
    expected = clt_fem.solve(read(), "plate")
    near.translate(512_345.678, 5_412_345.678, 0)
    found = clt_fem.solve(read(), "plate")
    assert (found.reaction, found.w_max) == pytest.approx((7000, expected.w_max), rel=1e-6)
    assert "512345678" in " ".join(found.warnings)


def test_a_case_keeps_its_drawing(drawing, read, tmp_path):
    drawing.modelspace().add_lwpolyline([(0, 0), (4000, 0), (3000, 2000)], close=True)
    drawing.modelspace().add_circle((2500, 700), 100)
    case = read()
    (tmp_path / "plan.dxf").unlink()
    assert clt_fem.Case(**case.to_dict()).outline.shape == case.outline.shape


def test_a_missing_unit(drawing, read):
    drawing.units = 0
    drawing.modelspace().add_lwpolyline([(x / 10, y / 10) for x, y in RECTANGLE], close=True)
    with pytest.raises(InputError, match=r"no unit.*drawing_unit"):
        read()
    assert area(read('drawing_unit = "cm"')) == 8e6


def test_an_open_contour(drawing, read):
    drawing.modelspace().add_lwpolyline([*RECTANGLE, (0, 5)], dxfattribs={"layer": "cut"})
    with pytest.raises(InputError, match=r'open at \(0, 0\) mm, on the layer "cut"'):
        read()


def test_several_candidates(drawing, read):
    space = drawing.modelspace()
    space.add_lwpolyline(RECTANGLE, close=True, dxfattribs={"layer": "P1"})
    space.add_circle((9000, 0), 1000, dxfattribs={"layer": "P2"})
    with pytest.raises(InputError, match=r'4000 x 2000 mm.*"P1".*2000 x 2000 mm.*"P2"'):
        read()
    assert area(read('drawing_layers = ["p2"]')) == math.pi * 1e6
    with pytest.raises(InputError, match="P1, P2"):
        read('drawing_layers = ["P3"]')


@pytest.mark.parametrize(
    "content", [b"", b"AC1032\x00\x01", b"0\nSECTION\n2\nENTITIES\n0\nLINE\n10\nx"]
)
def test_a_file_that_is_no_drawing(tmp_path, content):
    (tmp_path / "plan.dxf").write_bytes(content)
    (tmp_path / "case.toml").write_text(CASE.format(""))
    with pytest.raises(InputError, match=r"plan\.dxf"):
        clt_fem.read_case(tmp_path / "case.toml")
