"""The span that the deflection of each point is held against, from the supports' geometry."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from ...base.arrays import Array
from ...geometry.shapes import cross
from ...model.case import Case
from .framing import Framing, framing_of

_SHORTEST_SPAN = 3  # panel thicknesses; supports that stand closer act as one
_NUDGE = 1e-3  # mm; decides on which side of a wall a point on it lies


class Spans(NamedTuple):
    """For n points: the `span` around or behind each (n,), and how far it overhangs (n,).

    `root` (n, 2) is where that overhang begins. Lengths are in mm, and zero where there is none.
    """

    span: Array
    overhang: Array
    root: Array


def _between_walls(framing: Framing, points: Array) -> Array:
    """Return the shortest way from wall to wall through each point, square to some wall."""
    starts, along = framing.walls[:, 0], framing.walls[:, 1] - framing.walls[:, 0]
    normals = framing.normals
    degrees = np.degrees(np.arctan2(normals[:, 1], normals[:, 0]))
    shortest = np.full(len(points), np.inf)
    for direction in normals[np.unique(np.round(degrees / 5) % 36, return_index=True)[1]]:
        slant = cross(direction, along)
        crossed = abs(slant) > 1e-9 * np.linalg.norm(along, axis=1)
        offsets = starts[crossed] - points[:, None]
        distance = cross(offsets, along[crossed]) / slant[crossed]
        share = cross(offsets, direction) / slant[crossed]
        distance[(share < 0) | (share > 1)] = np.nan
        ahead = np.min(distance, axis=1, where=distance >= 0, initial=np.inf)
        behind = np.max(distance, axis=1, where=distance < 0, initial=-np.inf)
        shortest = np.minimum(shortest, ahead - behind)
    return shortest


def _tips(framing: Framing) -> Array:
    """Return the columns and the ends of walls, and the feet of their perpendiculars on walls."""
    tips = np.vstack([framing.columns, framing.ends])
    starts, along = framing.walls[:, 0], framing.walls[:, 1] - framing.walls[:, 0]
    share = ((tips[:, None] - starts) * along).sum(axis=2) / (along**2).sum(axis=1)
    feet = (starts + share[..., None] * along)[(share > 0) & (share < 1)]
    return np.unique(np.vstack([tips, feet]).round(6), axis=0)


def _between_tips(framing: Framing, points: Array, strip: float) -> Array:
    """Return the span of a field between columns or the ends of walls, and of its edges.

    Such a field is a flat slab, which sags with its longer side. That is the middle side of
    each Delaunay triangle, the longest being a diagonal. Within `strip` mm of the line from one
    tip to the next, that line's length counts.
    """
    tips = _tips(framing)
    if len(tips) < 3 or np.linalg.matrix_rank(tips - tips[0], tol=_NUDGE) < 2:
        return np.full(len(points), np.inf)
    triangles = Delaunay(tips - tips[0])
    corners = tips[triangles.simplices]
    sides = shapely.linestrings(np.stack([corners, np.roll(corners, 1, axis=1)], axis=2))
    field = np.append(np.median(shapely.length(sides), axis=1), np.inf)
    spans = field[triangles.find_simplex(points - tips[0])]

    walls = shapely.multilinestrings(shapely.linestrings(framing.walls)).buffer(strip)
    free = sides[~shapely.covers(walls, sides)]
    point, side = shapely.STRtree(free).query(shapely.points(points), "dwithin", strip)
    np.minimum.at(spans, point, shapely.length(free)[side])
    return spans


def reference_spans(case: Case, points: Array) -> Spans:
    """Return the spans of points (n, 2) of the panel."""
    framing, depth = framing_of(case), case.layup.thickness
    hull = framing.hull
    root = shapely.get_coordinates(shapely.shortest_line(hull, shapely.points(points)))[::2]
    overhang = np.linalg.norm(points - root, axis=1)
    # The slant keeps a point off walls that run through the centre.
    inwards = shapely.get_coordinates(hull.centroid) + np.array([0.3, 0.1]) - root
    inside = root + _NUDGE * inwards / np.linalg.norm(inwards, axis=1, keepdims=True).clip(_NUDGE)
    span = np.minimum(_between_walls(framing, inside), _between_tips(framing, inside, depth / 2))
    is_span = np.isfinite(span) & (span >= _SHORTEST_SPAN * depth)
    if is_span.any():
        span[~is_span] = span[is_span][KDTree(inside[is_span]).query(inside[~is_span])[1]]
    else:  # a cantilever, or a panel hardly longer than it is thick
        longest = span[np.isfinite(span)].max(initial=0)
        span = np.where(overhang > 0, longest, max(longest, 2 * overhang.max()))
    return Spans(span, overhang, root)
