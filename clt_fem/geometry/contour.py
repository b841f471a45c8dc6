"""Polylines with arcs, as a case file or a drawing gives them."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.errors import InputError
from .shapes import Shape, cross, unit

# x and y in mm, and perhaps the bulge of the arc to the next vertex: as in DXF, the tangent
# of a quarter of its angle, positive anticlockwise.
Vertex = tuple[float, ...]
_ARC_STEP = np.radians(0.5)  # leaves a circle 0.001 % short of its area


def _arc(start: Array, end: Array, bulge: float) -> Array:
    """Return the points (n, 2) from `start` up to, but without, `end`."""
    angle = 4 * np.arctan(bulge)
    steps = int(np.ceil(abs(angle) / _ARC_STEP - 1e-6))
    if steps < 2:
        return start[None]
    turned = np.expm1(1j * angle * np.arange(steps) / steps) / np.expm1(1j * angle)
    offsets = complex(*(end - start)) * turned
    return start + np.column_stack([offsets.real, offsets.imag])


def _distinct(vertices: Sequence[Vertex], is_closed: bool) -> list[Vertex]:
    """Drop each vertex that the next one repeats."""
    following = [*vertices[1:], vertices[0] if is_closed else None]
    return [
        v for v, ahead in zip(vertices, following, strict=True) if not ahead or v[:2] != ahead[:2]
    ]


def _trace(vertices: Sequence[Vertex]) -> Array:
    arcs = [
        _arc(np.array(start[:2]), np.array(end[:2]), start[2] if len(start) > 2 else 0.0)
        for start, end in pairwise(vertices)
    ]
    return np.vstack([*arcs, vertices[-1][:2]])


def polyline(vertices: Sequence[Vertex]) -> Shape:
    """Return the line through the vertices."""
    distinct = _distinct(vertices, is_closed=False)
    if len(distinct) < 2:
        raise InputError("a line needs two different points, like [[0, 0], [0, 2400]]")
    return shapely.LineString(_trace(distinct))


def _rounded(vertices: Sequence[Vertex], radius: float) -> list[Vertex]:
    """Replace each corner between two straight sides by a tangent arc."""
    points = np.array([vertex[:2] for vertex in vertices])
    is_straight = np.array([len(vertex) < 3 or not vertex[2] for vertex in vertices])
    sides = np.roll(points, -1, axis=0) - points
    after = unit(sides)
    before = np.roll(after, 1, axis=0)
    turn = np.arctan2(cross(before, after), (before * after).sum(axis=1))
    turn *= is_straight & np.roll(is_straight, 1) & (abs(turn) > 1e-9)
    setback = radius * np.tan(abs(turn) / 2)
    excess = setback + np.roll(setback, -1) - np.linalg.norm(sides, axis=1)
    if excess.max() > 1e-6:
        x, y = points[excess.argmax()] + sides[excess.argmax()] / 2
        raise InputError(f"the radius {radius:g} mm does not fit the side at ({x:g}, {y:g}) mm")
    starts, ends = ((points + setback[:, None] * way).round(6).tolist() for way in (-before, after))
    found: list[Vertex] = []
    for vertex, start, end, angle in zip(vertices, starts, ends, turn.tolist(), strict=True):
        found += [(*start, np.tan(angle / 4)), tuple(end)] if angle else [vertex]
    return _distinct(found, is_closed=True)


def polygon(vertices: Sequence[Vertex], radius: float = 0.0) -> Shape:
    """Return the area within the vertices, anticlockwise, its corners rounded by `radius`."""
    distinct = _distinct(vertices, is_closed=True)
    if radius and len(distinct) > 2:
        distinct = _rounded(distinct, radius)
    ring = _trace([*distinct, distinct[0]]) if distinct else np.empty((0, 2))
    if len(ring) < 4 or not shapely.multipoints(ring).convex_hull.area:
        raise InputError("encloses no area; give three or more corners that are not in one line")
    area = shapely.Polygon(ring)
    if not area.is_valid:
        x, y = map(float, re.findall(r"[-+\d.e]+(?=[ \]])", shapely.is_valid_reason(area))[-2:])
        raise InputError(
            f"crosses itself at ({x:.10g}, {y:.10g}) mm; list the corners in their order around it"
        )
    return shapely.orient_polygons(area)


def circle(centre: Sequence[float], diameter: float) -> list[Vertex]:
    """Return a circle as two half arcs."""
    x, y = centre
    return [(x + diameter / 2, y, 1.0), (x - diameter / 2, y, 1.0)]
