"""How a cover over an opening, like glazing, hands its load to the opening's edges.

It spans one way, as strips that rest on the two jambs. Each jamb thus takes its share at the
load's own height, and none of it goes round by the lintel or the sill.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array
from .shapes import ON_CURVE, Shape, corners, joined, parts, segments, split_along, unit

Pressure = Callable[[Array], Array]  # from points (..., 2) to MPa (...)

_PLACES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_FEWEST_SLICES = 8
_SIDE_BESIDE_NOTCH = 50.0  # mm
_JAMBS_IN_COUPLE = 1e-4  # their share in a missing moment, beside the lintel's and the sill's
_LARGEST_COUPLE = 4  # its forces over the load; beyond that the edge is too short to hold it


class PointForces(NamedTuple):
    """Forces (n,) in N at `points` (n, 2)."""

    points: Array
    forces: Array

    def moments(self, about: Array) -> Array:
        """Return the total, and its first moments along x and y (3,)."""
        return np.append(self.forces.sum(), self.forces @ (self.points - about))


def together(groups: list[PointForces]) -> PointForces:
    return PointForces(
        np.concatenate([np.empty((0, 2)), *(group.points for group in groups)]),
        np.concatenate([np.empty(0), *(group.forces for group in groups)]),
    )


def _gauss(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Return Gauss points (n, 3, 2) on n straight pieces, and the length (n, 3) of each."""
    shares = (_PLACES[:, None] + 1) / 2
    lengths = np.linalg.norm(ends - starts, axis=1)
    return starts[:, None] + shares * (ends - starts)[:, None], np.outer(lengths, _WEIGHTS / 2)


def _chords(area: Shape, lines: Array) -> tuple[Array, Array]:
    """Return the pieces (n, 2, 2) of some straight lines within an area, and the line of each."""
    pieces, line = shapely.get_parts(shapely.intersection(lines, area), return_index=True)
    is_chord = shapely.length(pieces) > 0
    ends = [shapely.get_coordinates(shapely.get_point(pieces[is_chord], end)) for end in (0, -1)]
    return np.stack(ends, axis=1), line[is_chord]


def _strips(hole: Shape, loaded: Shape, span: Array, marks: Array) -> tuple[Array, Array]:
    """Return the centre lines and widths (n,) of strips along `span`, parted at `marks` (m, 2)."""
    upright = np.array([-span[1], span[0]])
    heights = shapely.get_coordinates(loaded) @ upright
    even = np.linspace(heights.min(), heights.max(), _FEWEST_SLICES + 1)
    marked = np.vstack([marks, corners(hole), corners(loaded)]) @ upright
    levels = np.unique(np.append(even, marked.clip(even[0], even[-1])).round(6))
    middles = levels[:-1, None] + np.outer(np.diff(levels), (_PLACES + 1) / 2)
    along = shapely.get_coordinates(hole) @ span
    reach = np.outer([along.min() - 1, along.max() + 1], span)
    lines = shapely.linestrings(middles.reshape(-1, 1, 1) * upright + reach)
    return lines, np.outer(np.diff(levels), _WEIGHTS / 2).ravel()


def _on_strips(
    hole: Shape, loaded: Shape, pressure: Pressure, span: Array, marks: Array
) -> tuple[PointForces, Array]:
    """Return the load as point forces, and the ends (n, 2, 2) of the strip under each."""
    lines, widths = _strips(hole, loaded, span, marks)
    pieces, line = _chords(loaded, lines)
    points, lengths = _gauss(pieces[:, 0], pieces[:, 1])
    areas = lengths * widths[line, None]
    areas *= loaded.area / areas.sum()  # the rule is not exact on a curve
    strips = _chords(hole, lines)[0]
    tree = shapely.STRtree(shapely.linestrings(strips))
    under = strips[tree.nearest(shapely.points(points[:, 1]))]
    load = PointForces(points.reshape(-1, 2), (areas * pressure(points)).ravel())
    return load, under.repeat(len(_PLACES), axis=0)


def _by_lever(load: PointForces, ends: Array, edge: Shape) -> PointForces:
    """Share each force between its strip's `ends` (n, 2, 2), as far as those lie on the edge.

    A strip that rests on neither end goes to the nearest places of the edge.
    """
    ways = shapely.shortest_line(edge, shapely.points(ends.reshape(-1, 2)))
    rests = (shapely.length(ways) <= ON_CURVE).reshape(-1, 2)
    rests |= ~rests.any(axis=1, keepdims=True)
    arms = np.linalg.norm(ends - load.points[:, None], axis=2)
    shares = arms[:, ::-1] * rests
    shares /= shares.sum(axis=1, keepdims=True)
    return PointForces(shapely.get_coordinates(ways)[::2], (shares * load.forces[:, None]).ravel())


def _couple(load: PointForces, handed: PointForces, edge: Shape, span: Array) -> PointForces:
    """Return forces on the lintel and the sill that make up the moment of a missing jamb."""
    size, centre = np.abs(load.forces).sum(), load.points.mean(axis=0)
    missing = load.moments(centre) - handed.moments(centre)
    if np.abs(missing[1:]).max() <= 1e-9 * size * edge.length:
        return together([])
    pieces = segments(shapely.segmentize(edge, edge.length / 200))
    points, lengths = _gauss(pieces[:, 0], pieces[:, 1])
    is_level = np.abs(unit(pieces[:, 1] - pieces[:, 0]) @ span)
    weights = (lengths * (is_level[:, None] + _JAMBS_IN_COUPLE)).ravel()
    points = points.reshape(-1, 2)
    # The forces vary linearly along the edge, about its centre, so that they add up to nothing.
    arms = points - weights @ points / weights.sum()
    inertia = arms.T * weights @ arms
    forces = weights * (arms @ np.linalg.pinv(inertia, rcond=1e-9) @ missing[1:])
    largest = _LARGEST_COUPLE * size
    return PointForces(points, forces * largest / max(np.abs(forces).sum(), largest))


def edge_of(hole: Shape, material: Shape) -> Shape:
    """Return the stretches of a hole's border that have material behind them."""
    return joined(split_along(hole, material.boundary)[0])


def handed_to_edge(
    hole: Shape,
    edge: Shape,
    region: Shape,
    pressure: Pressure,
    span: Array,
    marks: Array,
    *,
    keep_moment: bool = True,
) -> PointForces:
    """Return the forces on a hole's `edge` from a pressure on the part of `region` over it.

    The cover spans along `span` (2,). Its strips are parted at `marks` (m, 2), like a mesh's nodes.
    Without `keep_moment` all forces have the load's sign, also where a jamb is missing.
    """
    loaded = shapely.union_all(parts(hole & region, 2))
    if loaded.area <= ON_CURVE**2:
        return together([])
    load, ends = _on_strips(hole, loaded, pressure, span, marks)
    handed = _by_lever(load, ends, edge)
    return together([handed, _couple(load, handed, edge, span)]) if keep_moment else handed


def notches(contour: Shape) -> list[Shape]:
    """Return the notches in an outline's straight sides, as doors are drawn."""
    found = []
    for pocket in parts(contour.convex_hull - contour, 2):
        mouth = joined(split_along(pocket, contour.boundary)[1])
        if mouth.is_empty or pocket.area <= pocket.length * ON_CURVE:
            continue
        # The side runs on at both ends of a notch, unlike at a step or a gable's hollow.
        ends = shapely.get_coordinates(mouth)[[0, -1]]
        beyond = ends + _SIDE_BESIDE_NOTCH * unit(ends - ends[::-1])
        if shapely.dwithin(contour, shapely.points(beyond), 2 * ON_CURVE).all():
            found.append(pocket)
    return found
