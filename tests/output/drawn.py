"""Unsymmetric cases, and what a figure's artists hold."""

from functools import cache

import numpy as np
from matplotlib.collections import TriMesh
from panels import lines, random_shape, strip

import clt_fem

COARSE = {"refine": 0.25, "per_layer": 1}
PATCH = {"value": "9 kN", "x": [500, 900], "y": [200, 500], "action": "imposed"}


def timber(*arguments, **tables):
    """A strip of a grade that the design check knows."""
    return strip(*arguments, **tables).changed({"panel.material": "C24"})


def floor():
    return timber(
        3000,
        "40-20-30",
        True,
        2000,
        supports=lines(x=(0, 2700), y=(0,)),
        loads=[{"value": "2 kPa", "action": "permanent"}, PATCH],
        openings=[{"x": [1500, 2100], "y": [600, 1000]}],
        joints=[{"y": 1400, "type": "hinge"}],
        probes={"probe": [400, 1700, 0]},
        analysis={"modes": 2},
        mesh=COARSE,
    )


def wall():
    return timber(
        3000,
        "30-20-30",
        width=2400,
        supports=[*lines("pinned", y=(0,)), *lines(y=(2400,))],
        loads=[
            {"value": "-40 kN/m", "y": 2400, "direction": "y", "eccentricity": 15},
            {"value": "10 kN", "y": 2400, "direction": "x"},
        ],
        openings=[{"x": [600, 1500], "y": [800, 1800]}],
        analysis={"buckling": 1},
        mesh=COARSE,
    ).changed({"panel.angle": 90})


def boards():
    loads = [{"value": "9 kN", "x": [150, 300], "y": [0, 150]}]
    scattered = {"width": 150, "gap": 4, "scatter": {"E1": 0.2}, "seed": 1}
    return timber(750, "30-30-30", width=450, boards=scattered, loads=loads, mesh=COARSE)


def beam():
    loads = [{"value": "6 kN/m", "x": 1000}]
    return timber(4000, "40-20-30", width=500, loads=loads, mesh={"divisions": [8, 1]})


def shaped():
    return random_shape(1).changed({"mesh.refine": 0.15})


@cache
def solved(make_case):
    return clt_fem.solve(make_case())


@cache
def sheared_board():
    wood = clt_fem.Material(base="C24", E2=900, E3=650)
    return clt_fem.rolling_shear_test(wood, (15, -25), width=60).field


def map_samples(axes, count=25):
    """Return places (count, 2) just inside corners of a map's triangles, and the values drawn."""
    (mesh,) = (artist for artist in axes.collections if isinstance(artist, TriMesh))
    grid, random = mesh._triangulation, np.random.default_rng(0)
    triangles = random.permuted(random.choice(grid.triangles, count), axis=1)
    corners = np.column_stack([grid.x, grid.y])[triangles]
    places = corners[:, 0] + 1e-3 * (corners.mean(axis=1) - corners[:, 0])
    return places, np.asarray(mesh.get_array())[triangles[:, 0]]


def assert_close(drawn, expected, share=3e-3):
    """Compare to a share of the largest value, which must be more than round-off."""
    size = np.nanmax(np.abs(expected))
    assert size > 1e-6
    np.testing.assert_allclose(drawn, expected, rtol=0, atol=share * size)


def marks(axes, marker):
    """Return the points of the last line drawn with a marker."""
    return [line for line in axes.lines if line.get_marker() == marker][-1].get_xydata()


def labelled(axes):
    """Return the artists that a legend lists, by their labels."""
    artists, labels = axes.get_legend_handles_labels()
    return dict(zip(labels, artists, strict=True))
