"""Whether the area of a support is a wall or a column head."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array
from .outline import SNAP, Outline
from .shapes import ON_CURVE, Box, Shape, dimension, is_box, paths, unit

_WALL_ASPECT = 3.0
_NEARLY = 0.1  # of that ratio
_COLUMN_ASPECT = 2.0  # up to which spans run to a column's very centre


class Footprint(NamedTuple):
    """What an area comes down to: a wall's centre line, or a column's centre.

    `along` (2,) is a wall's direction. A line, a point and a bed under the whole panel stay
    as they are.
    """

    centre: Shape
    along: Array | None = None


def _rectangle_around(area: Shape) -> Array:
    """Return the corners (4, 2) of the smallest rectangle around an area."""
    return paths(Box.around(area).shape if is_box(area) else shapely.oriented_envelope(area))[0][:4]


def _axes(region: Shape, area: Shape) -> list[Shape]:
    """Return the two centre lines of a region whose part on the panel is `area`; longer first."""
    # Of a box that runs off the panel, the box itself has the better axes.
    rectangle = _rectangle_around(region if is_box(region) else area)
    middles = (rectangle + np.roll(rectangle, -1, axis=0)) / 2
    return sorted(
        (shapely.LineString(middles[start::2]) for start in (0, 1)), key=lambda a: -a.length
    )


def _crossing(axes: list[Shape], outline: Outline) -> list[Shape]:
    """Return the lines that run from edge to edge of the panel."""
    inner = outline.contour.buffer(-ON_CURVE)
    return [axis for axis in axes if not inner.intersects(axis.boundary)]


@lru_cache(maxsize=1024)
def footprint(region: Shape, outline: Outline) -> Footprint:
    """An area across the whole panel, or three times as long as wide, is a wall."""
    if dimension(region) < 2 or region.covers(outline.contour):
        return Footprint(region)
    area = region if outline.contour.covers(region) else region & outline.contour
    axes = _axes(region, area)
    crossing = _crossing(axes, outline)
    if crossing or axes[0].length >= _WALL_ASPECT * axes[1].length - 1e-6:
        wall = (crossing or axes)[0]
        return Footprint(wall, unit(np.diff(wall.coords, axis=0)[0]))
    return Footprint(shapely.Point(Box.around(area).centre) if is_box(area) else area.centroid)


def is_nearly_a_wall(region: Shape, outline: Outline) -> bool:
    """Tell whether a small change of its shape would make a wall of a column, or the reverse."""
    long, short = axes = _axes(region, region & outline.contour)
    ratio = long.length / short.length / _WALL_ASPECT
    return abs(ratio - 1) < _NEARLY and not _crossing(axes, outline)


def spine(region: Shape, outline: Outline) -> Shape:
    """Return the line or point that spans run to: the footprint's centre, without its jump.

    As a column gets longer, its centre grows into the line that it has as a wall.
    """
    centre = footprint(region, outline).centre
    if dimension(region) < 2 or dimension(centre) > 0:
        return centre
    long, short = _axes(region, region & outline.contour)
    share = (long.length / short.length - _COLUMN_ASPECT) / (_WALL_ASPECT - _COLUMN_ASPECT)
    if share * long.length < SNAP:
        return centre
    half = share * np.diff(long.coords, axis=0) / 2
    return shapely.LineString(centre.coords + np.vstack([-half, half]))


def is_bent(area: Shape) -> bool:
    """Tell whether an area is like an L or a ring, so that no one line or point stands for it."""
    return bool(shapely.Polygon(area.exterior).area < 0.8 * area.convex_hull.area)
