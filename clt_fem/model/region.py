"""Points, lines and rectangles in plan, and the part of them that openings leave."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array

Extent = tuple[float, float]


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

    def contains(self, x: float, y: float) -> bool:
        return self.x[0] <= x <= self.x[1] and self.y[0] <= y <= self.y[1]

    def collapsed(self, axes: Sequence[int]) -> "Region":
        """Return the region shrunk to its centre along `axes`."""
        return Region(*((self.centre[a],) * 2 if a in axes else self[a] for a in (0, 1)))


def point(x: float, y: float) -> Region:
    """Return the region of a single point."""
    return Region((x, x), (y, y))


class Outline(NamedTuple):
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

    def lines(self, axis: int) -> Array:
        """Return the sorted coordinates of all edges along an axis."""
        return np.unique([region[axis] for region in (self.whole, *self.openings)])

    def material(self, x: Array, y: Array) -> Array:
        """Return which cells (nx, ny) between grid lines hold material."""
        x, y = (x[1:] + x[:-1]) / 2, (y[1:] + y[:-1]) / 2
        solid = np.ones((len(x), len(y)), dtype=bool)
        for (x0, x1), (y0, y1) in self.openings:
            solid &= ~np.outer((x > x0) & (x < x1), (y > y0) & (y < y1))
        return solid

    def pieces(self, region: Region) -> list[Region]:
        """Return the parts of `region` that lie on material, without overlap."""
        x, y = self.lines(0), self.lines(1)
        found = set()
        for i, j in np.argwhere(self.material(x, y)):
            piece = Region(
                (max(region.x[0], float(x[i])), min(region.x[1], float(x[i + 1]))),
                (max(region.y[0], float(y[j])), min(region.y[1], float(y[j + 1]))),
            )
            if min(piece.sides) >= 0 and piece.dimension == region.dimension:
                found.add(piece)
        return sorted(found)

    def measure(self, region: Region) -> float:
        """Return the area, the length or the count (0 or 1) of `region` on material."""
        return sum((p.sides[0] or 1.0) * (p.sides[1] or 1.0) for p in self.pieces(region))
