"""The panel in plan."""

from dataclasses import dataclass
from functools import cached_property

import shapely

from .covers import edge_of
from .shapes import (
    ON_CURVE,
    Box,
    Shape,
    dimension,
    is_box,
    joined,
    parts,
    size_of,
    snapped,
    split_along,
)

SNAP = 1.0  # mm; a point typed on a skew or curved edge is rarely nearer to it than this


@dataclass(frozen=True, eq=False)
class Outline:
    """The outer `contour` and the `openings` in it, as polygons in mm.

    `covered` are the openings, and the notches in the contour, that hand area loads to their edges.
    """

    contour: Shape
    openings: tuple[Shape, ...] = ()
    covered: tuple[Shape, ...] = ()

    @cached_property
    def whole(self) -> Box:
        """The ranges of x and y that the panel reaches."""
        return Box.around(self.contour)

    @property
    def sides(self) -> tuple[float, float]:
        return self.whole.sides

    @cached_property
    def shape(self) -> Shape:
        """The material that the openings leave."""
        material = (
            self.contour - shapely.union_all(self.openings) if self.openings else self.contour
        )
        material = shapely.orient_polygons(material)
        shapely.prepare(material)
        return material

    @cached_property
    def covers(self) -> list[tuple[Shape, Shape]]:
        """Each covered hole with its edge. Those that touch are one, and each needs an edge."""
        holes = parts(shapely.union_all(self.covered), 2)
        edged = [(hole, edge_of(hole, self.shape)) for hole in holes]
        return [(hole, edge) for hole, edge in edged if edge.length]

    @cached_property
    def under_covers(self) -> Shape:
        """The area of all `covers`."""
        return shapely.MultiPolygon([hole for hole, _ in self.covers])

    @cached_property
    def with_covers(self) -> "Outline":
        """The panel as an area load finds it: with its covered holes closed."""
        if not self.covers:
            return self
        whole = shapely.union_all([self.contour, *self.covered]).simplify(0)
        left_open = (opening - self.under_covers for opening in self.openings)
        holes = [hole for opening in left_open for hole in parts(opening, 2)]
        return Outline(max(parts(whole, 2), key=lambda part: part.area), tuple(holes))

    @cached_property
    def is_rectilinear(self) -> bool:
        """Tell whether it is a rectangle from the origin, with rectangular openings only."""
        return self.contour.bounds[:2] == (0, 0) and all(
            map(is_box, (self.contour, *self.openings))
        )

    def snap(self, region: Shape) -> Shape:
        """Return a region with the vertices that are all but on the panel's edge moved onto it."""
        if self.is_rectilinear and is_box(region):
            return region
        return snapped(region, self.shape.boundary, SNAP)

    def clip(self, region: Shape) -> Shape:
        """Return the part of a region that lies on material."""
        if dimension(region) == 2 or (self.is_rectilinear and is_box(region)):
            return shapely.union_all(parts(self.shape & region, dimension(region)))
        if dimension(region) == 0:
            return region if self.shape.dwithin(region, ON_CURVE) else shapely.Point()
        # A line along a skew edge would fall in and out of the panel by round-off.
        on_edge, rest = split_along(region, self.shape.boundary)
        inside = [line for line in parts(self.shape & joined(rest), 1) if line.length > ON_CURVE]
        return shapely.line_merge(shapely.MultiLineString([*parts(joined(on_edge), 1), *inside]))

    def measure(self, region: Shape) -> float:
        """Return the area, the length or the count (0 or 1) of a region on material."""
        return size_of(self.clip(region), dimension(region))
