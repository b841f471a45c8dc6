"""Points, lines and rectangles in plan, and the part of them that openings leave."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import shapely

from ..base.arrays import Array

Extent = tuple[float, float]
Shape: TypeAlias = Any  # a Shapely geometry

_WALL_ASPECT = 3.0


class Region(NamedTuple):
    """Closed ranges of x and y in mm; a range of zero length makes a line or a point."""

    x: Extent
    y: Extent

    @property
    def sides(self) -> tuple[float, float]:
        return self.x[1] - self.x[0], self.y[1] - self.y[0]

    @property
    def centre(self) -> tuple[float, float]:
        return sum(self.x) / 2, sum(self.y) / 2

    @property
    def dimension(self) -> int:
        """0 for a point, 1 for a line, 2 for a rectangle."""
        return sum(side > 0 for side in self.sides)

    @property
    def corners(self) -> list[tuple[float, float]]:
        return [(x, y) for x in self.x for y in self.y]

    @property
    def shape(self) -> Shape:
        return shapely.MultiPoint(self.corners).convex_hull

    def contains(self, x: float, y: float) -> bool:
        return self.x[0] <= x <= self.x[1] and self.y[0] <= y <= self.y[1]

    def narrow_axes(self, outline: "Outline") -> tuple[int, ...]:
        """Return the axis across a wall, or both axes of a column head; none for a line.

        An area along a whole side, or three times as long as wide, is a wall.
        """
        if self.dimension < 2:
            return ()
        partial = tuple(axis for axis in (0, 1) if self[axis] != outline.whole[axis])
        if len(partial) == 2 and max(self.sides) >= _WALL_ASPECT * min(self.sides):
            return (self.sides.index(min(self.sides)),)
        return partial

    def collapsed(self, axes: Sequence[int]) -> "Region":
        """Return the region shrunk to its centre along `axes`."""
        return Region(*((self.centre[a],) * 2 if a in axes else self[a] for a in (0, 1)))


def point(x: float, y: float) -> Region:
    """Return the region of a single point."""
    return Region((x, x), (y, y))


@dataclass(frozen=True)
class Outline:
    """The panel in plan."""

    length: float
    width: float
    openings: tuple[Region, ...] = ()

    @property
    def sides(self) -> tuple[float, float]:
        return self.length, self.width

    @property
    def whole(self) -> Region:
        return Region((0.0, self.length), (0.0, self.width))

    @cached_property
    def shape(self) -> Shape:
        """The material that the openings leave."""
        return self.whole.shape - shapely.union_all([hole.shape for hole in self.openings])

    def lines(self, axis: int) -> Array:
        """Return the sorted coordinates of all edges along an axis."""
        return np.unique([region[axis] for region in (self.whole, *self.openings)])

    def material(self, x: Array, y: Array) -> Array:
        """Return which cells (nx, ny) between grid lines hold material."""
        x, y = (x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2
        return np.asarray(shapely.contains_xy(self.shape, x[:, None], y))

    def measure(self, region: Region) -> float:
        """Return the area, the length or the count (0 or 1) of `region` on material."""
        kept = self.shape & region.shape
        return float((not kept.is_empty, kept.length, kept.area)[region.dimension])
