"""What the 3D pictures and the report's view show, against the field. Nothing is rendered."""

import base64
from functools import cache

import numpy as np
import pytest
import pyvista
from output.drawn import assert_close, boards, floor, shaped, solved, wall

from clt_fem.output.pictures.render import scenes_of
from clt_fem.output.pictures.scene import Scene
from clt_fem.output.pictures.surfaces import packed_surfaces
from clt_fem.output.vtu import as_mesh


@cache
def grid(case):
    return pyvista.from_meshio(as_mesh(solved(case)))


def assert_on_field(result, values, layer, points, shown, share=3e-3):
    """Each point of the surface carries the value of a cell that meets there."""
    cells = result.field.cells
    index = np.nonzero(
        np.broadcast_to((cells.solid & (cells.stack.layer == layer))[..., None, None], values.shape)
    )
    stations, size = cells.points(index), abs(values[index]).max()
    matched = 0
    for point, value in list(zip(points, shown, strict=True))[:: len(points) // 150 + 1]:
        there = values[index][np.linalg.norm(stations - point, axis=1) < 0.01]
        if there.size:
            matched += 1
            assert abs(there - value).min() < share * size
    assert matched > 10


@pytest.mark.parametrize("case", [floor, wall, boards, shaped])
def test_a_scene_colours_each_point_by_its_own_stress(case):
    result = solved(case)
    # The bricks' own nodes: the surface adds points between them.
    nodes = {*map(tuple, grid(case).points.round(2))}
    for name, values in (
        ("sigma_x", result.field.stress[..., 0]),
        ("tau_23", result.field.layer_stress[..., 3]),
    ):
        surface = Scene(grid(case), name, layers=(2,)).surface()
        is_node = [point in nodes for point in map(tuple, surface.points.round(2))]
        assert_on_field(result, values, 1, surface.points[is_node], surface["shown"][is_node])


def test_a_scene_deforms_along_the_displacement_and_lifts_the_upper_layers():
    result, scene = solved(wall), Scene(grid(wall), "w", layers=(1,))
    at_rest = scene.surface()
    scene.deform = 1.0
    shift = scene.surface().points - at_rest.points
    picked = np.s_[:: at_rest.n_points // 20]
    motions = np.array([result.probe(*point).displacement for point in at_rest.points[picked]])
    assert_close(at_rest["shown"][picked], -motions[:, 2], 0.01)
    assert_close(shift[picked] / abs(shift[picked]).max(), motions / abs(motions).max(), 0.01)
    scene.deform, scene.explode = 0.0, 0.5
    lift = scene.surface().points - at_rest.points
    assert not lift[:, :2].any() and lift[:, 2].min() > 1000


def test_a_window_keeps_its_own_ranges_of_x_and_y():
    surface = Scene(grid(floor), window=((1500, 3000), (0, 1400))).surface()
    assert surface.bounds[:4] == pytest.approx((1500, 3000, 0, 1400))


def test_the_stress_along_y_gets_a_picture_where_it_is_the_larger():
    fields = {name: scene.field for name, (scene, _) in scenes_of(grid(wall)).items()}
    assert fields == {"w": "w", "sigma-x": "sigma_x", "sigma-y": "sigma_y"}
    assert list(scenes_of(grid(boards))) == ["w", "sigma-x"]


@pytest.mark.parametrize("case", [floor, boards, shaped])
def test_the_reports_view_packs_each_point_with_its_stress(case):
    result = solved(case)
    packed = packed_surfaces(result)
    for number, layer in enumerate(packed["layers"]):
        points = np.frombuffer(base64.b64decode(layer["points"]), "<f4").reshape(3, -1).T
        field = layer["fields"]["sigma_11"]
        shown = np.frombuffer(base64.b64decode(field["shares"]), "<i2") / 32767 * field["limit"]
        values = result.field.layer_stress[..., 0]
        assert_on_field(result, values, number, points + packed["origin"], shown)
