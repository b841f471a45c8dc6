"""Whether the area of a support is a wall or a column head."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array
from .outline import Outline
from .shapes import ON_CURVE, Box, Shape, dimension, is_box, paths, unit

_WALL_ASPECT = 3.0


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


@lru_cache(maxsize=1024)
def footprint(region: Shape, outline: Outline) -> Footprint:
    """An area across the whole panel, or three times as long as wide, is a wall."""
    if dimension(region) < 2 or region.covers(outline.contour):
        return Footprint(region)
    area = region if outline.contour.covers(region) else region & outline.contour
    # Of a box that runs off the panel, the box itself has the better axes.
    rectangle = _rectangle_around(region if is_box(region) else area)
    middles = (rectangle + np.roll(rectangle, -1, axis=0)) / 2
    axes = sorted(
        (shapely.LineString(middles[start::2]) for start in (0, 1)), key=lambda a: -a.length
    )
    inner = outline.contour.buffer(-ON_CURVE)
    crossing = [axis for axis in axes if not inner.intersects(axis.boundary)]
    if crossing or axes[0].length >= _WALL_ASPECT * axes[1].length - 1e-6:
        wall = (crossing or axes)[0]
        return Footprint(wall, unit(np.diff(wall.coords, axis=0)[0]))
    return Footprint(shapely.Point(Box.around(area).centre) if is_box(area) else area.centroid)


def is_bent(area: Shape) -> bool:
    """Tell whether an area is like an L or a ring, so that no one line or point stands for it."""
    return bool(shapely.Polygon(area.exterior).area < 0.8 * area.convex_hull.area)
