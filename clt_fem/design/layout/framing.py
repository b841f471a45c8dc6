"""The supports as walls and columns: the lines and points that spans run between."""

from typing import NamedTuple

import numpy as np
import shapely

from ...base.arrays import Array
from ...geometry.footprint import footprint
from ...geometry.outline import Outline
from ...geometry.shapes import Shape, corners, dimension, parts, segments
from ...model.advice import spans_along
from ...model.case import Case

_STRAIGHT = 1.0  # mm; a curved wall is followed this closely
_SHARP = 40.0  # degrees; a wall that turns more ends, and another begins


class Framing(NamedTuple):
    """walls (n, 2, 2): straight pieces from end to end. columns (m, 2). In mm.

    ends (k, 2): where walls stop, as opposed to where they bend.
    """

    walls: Array
    columns: Array
    ends: Array

    @property
    def points(self) -> Array:
        """Every column, and both ends of every piece of wall."""
        return np.vstack([self.walls.reshape(-1, 2), self.columns])

    @property
    def hull(self) -> Shape:
        """What lies between the supports; the rest of the panel overhangs."""
        return shapely.MultiPoint(self.points).convex_hull

    @property
    def normals(self) -> Array:
        """The unit vector (n, 2) across each wall."""
        along = self.walls[:, 1] - self.walls[:, 0]
        return along[:, ::-1] * (-1, 1) / np.linalg.norm(along, axis=1, keepdims=True)


def framing_of(case: Case, *, centres: bool = False) -> Framing:
    """Reduce the supports to lines and points.

    A pad or a spring bed counts by its centre, and an area that is held rigidly by its edge,
    unless `centres` is set.
    """
    outline = case.outline
    walls, columns, ends = [np.empty((0, 2, 2))], [np.empty((0, 2))], [np.empty((0, 2))]
    for support in case.supports:
        if support.type == "guide":
            continue
        region = support.region(outline)
        by_centre = centres or support.type == "bearing" or support.stiffness
        seat = footprint(region, outline).centre if by_centre else region
        seat = Outline(outline.contour).clip(seat) or seat if dimension(seat) else seat
        columns += [shapely.get_coordinates(point) for point in parts(seat, 0)]
        walls.append(segments(seat.simplify(_STRAIGHT)))
        ends.append(corners(seat, _SHARP) if dimension(seat) else np.empty((0, 2)))
    return Framing(np.concatenate(walls), np.vstack(columns), np.vstack(ends))


def longest_span(case: Case, axis: int) -> float:
    """Return the longest distance between supports along an axis, or else the panel's side."""
    framing = framing_of(case)
    across = framing.walls[abs(framing.normals[:, axis]) > 0.5].mean(axis=1)
    gaps = np.diff(np.sort(np.append(across[:, axis], framing.columns[:, axis])))
    return float(gaps.max(initial=0)) or case.outline.sides[axis]


def spanning_axis(case: Case) -> int:
    """Return the axis along which the panel spans; of two, that of the top layer's grain."""
    main = case.layup.main_axis
    return 1 - main if spans_along(case, 1 - main) and not spans_along(case, main) else main
