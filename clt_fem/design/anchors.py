"""The tension that an anchor at a wall's end must take, from the reactions in the plane.

Each pier, and each straight line of supports as a whole, is a rigid body under its own normal
force and moment. It tips about a point near its far end, and one anchor at the near end holds it.
A pier ends at a gap or a joint. Only resultants enter, so the mesh does not decide.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array
from ..geometry.footprint import footprint
from ..geometry.outline import SNAP
from ..geometry.shapes import Shape, cross, dimension, segments, unit
from ..model.case import Case
from ..model.upright import downwards
from ..results.result import Result
from .actions import LoadPart
from .combinations import Family, label, worst_of

# The compression's centre lies this share of the last pier from its tip. This project's choice.
TOE = 0.1
_IN_LINE = 0.9999  # the cosine between the normals of supports on one line
_NEGLIGIBLE = 1e-3  # of the forces in the plane


class Anchor(NamedTuple):
    """A tension in N, its place, and the combination that gives it."""

    force: float = 0.0
    at: tuple[float, float] | None = None
    combination: str | None = None


class _Stretch(NamedTuple):
    """A straight part of a support on material: its `ends` (2, 2), and the way (2,) it pulls."""

    support: int
    ends: Array
    outwards: Array

    @property
    def shape(self) -> Shape:
        return shapely.multipoints(self.ends).convex_hull


class _Body(NamedTuple):
    """Stretches that tip as one: the anchor is `at` a place and pulls `outwards`; all (2,)."""

    stretches: list[int]
    support: int
    at: Array
    pivot: Array
    outwards: Array


def _outwards(case: Case, ends: Array) -> list[Array]:
    """Return the directions in which a support pulls: off the material, or both ways within it."""
    material, reach, down = case.outline.shape, case.layup.thickness, downwards(case)
    if (ends[0] == ends[1]).all():
        away = ends[0] - (material & shapely.Point(ends[0]).buffer(reach)).centroid.coords[0]
        if down is not None:
            return [down]
        return [unit(away)] if np.linalg.norm(away) > SNAP else []
    normal = unit(ends[1] - ends[0])[::-1] * (1, -1)
    ahead, behind = (
        (material & shapely.Polygon([*ends, *(ends[::-1] + way * reach)])).area
        for way in (normal, -normal)
    )
    if abs(ahead - behind) > 0.01 * (ahead + behind):
        return [normal if ahead < behind else -normal]
    if case.is_wall and down is not None and abs(normal @ down) > 0.5:
        return [normal * np.sign(normal @ down)]
    return [normal, -normal]


def _straight_parts(case: Case, region: Shape) -> Array:
    """Return the ends (n, 2, 2) of a support's straight parts; a curve counts by its chords."""
    centre = footprint(region, case.outline).centre
    if dimension(centre) != 1:
        # A block holds like a level line of its width, and a point has none.
        down, middle = downwards(case), np.array(centre.centroid.coords[0])
        level = np.eye(2)[0] if down is None else down[::-1]
        offsets = (shapely.get_coordinates(case.outline.clip(region)) - middle) @ level
        return middle + np.outer([offsets.min(), offsets.max()], level)[None]
    line = case.outline.clip(centre)
    chords = segments((centre if line.is_empty else line).simplify(case.layup.thickness / 2))
    return np.concatenate([_parted_at_joints(case, ends) for ends in chords])


def _parted_at_joints(case: Case, ends: Array) -> Array:
    """Return the pieces (n, 2, 2) of a straight line (2, 2) between the joints that reach it."""
    line = shapely.LineString(ends)
    nearest = shapely.shortest_line(line, [j for j in case.joint_lines if j.dwithin(line, SNAP)])
    places = shapely.line_locate_point(line, shapely.get_point(nearest, 0))
    inner = np.unique(places[(places > SNAP) & (places < line.length - SNAP)].round(6))
    knots = np.vstack([ends[0], ends[0] + np.outer(inner, unit(ends[1] - ends[0])), ends[1]])
    return np.stack([knots[:-1], knots[1:]], axis=1)


def _stretches(case: Case, result: Result) -> list[_Stretch]:
    return [
        _Stretch(index, ends, outwards)
        for index, support in enumerate(case.supports)
        if result.supports[index].hold
        for ends in _straight_parts(case, support.region(case.outline))
        for outwards in _outwards(case, ends)
    ]


def _lines(stretches: Sequence[_Stretch]) -> list[list[int]]:
    """Group the stretches that lie on one line and pull the same way, of whichever support."""
    lines: list[list[int]] = []
    for index, own in enumerate(stretches):
        for line in lines:
            first = stretches[line[0]]
            offsets = (own.ends - first.ends[0]) @ first.outwards
            if own.outwards @ first.outwards > _IN_LINE and abs(offsets).max() <= SNAP:
                line.append(index)
                break
        else:
            lines.append([index])
    return lines


def _piers(
    stretches: Sequence[_Stretch], line: list[int], along: Array, joints: Shape
) -> list[list[int]]:
    """Part a line of stretches at its gaps and joints, in their order `along` (2,) it."""
    piers: list[list[int]] = []
    reached = -np.inf
    for index in sorted(line, key=lambda index: (stretches[index].ends @ along).min()):
        start, end = sorted(stretches[index].ends, key=lambda point: point @ along)
        if start @ along > reached + SNAP or joints.dwithin(shapely.Point(start), SNAP):
            piers.append([])
        piers[-1].append(index)
        reached = max(reached, end @ along)
    return piers


def _bodies(stretches: Sequence[_Stretch], joints: Shape) -> Iterator[_Body]:
    """Yield each pier and each whole line, anchored at either end."""
    for line in _lines(stretches):
        for sign in (1, -1):
            along = sign * stretches[line[0]].outwards[::-1] * (1, -1)
            piers = _piers(stretches, line, along, joints)
            for own in [*([pier] for pier in piers), *[piers] * (len(piers) > 1)]:
                first, last = stretches[own[0][0]], np.vstack([stretches[n].ends for n in own[-1]])
                at = first.ends[(first.ends @ along).argmin()]
                tip, toe = last[(last @ along).argmax()], TOE * np.ptp(last @ along)
                members = [index for pier in own for index in pier]
                # Under uplift the tip itself is the worse pivot.
                for pivot in (tip - toe * along, tip):
                    yield _Body(members, first.support, at, pivot, first.outwards)


def _pulls(stretches: Sequence[_Stretch], result: Result) -> list[tuple[Array, Array]]:
    """Return each stretch's nodes (n, 2) and their forces (n, 2); a corner's node is in both."""
    found = []
    for stretch in stretches:
        hold = result.supports[stretch.support].hold
        assert hold is not None
        nodes = shapely.points(hold.points)
        others = [other.shape for other in stretches if other.support == stretch.support]
        nearest = shapely.distance(np.array(others)[:, None], nodes).min(axis=0)
        is_own = shapely.distance(stretch.shape, nodes) <= nearest + 1e-6
        if stretch.shape.length and is_own.any():  # its ends may touch the next panel
            is_own &= hold.panels == np.bincount(hold.panels[is_own]).argmax()
        found.append((hold.points[is_own], hold.forces[is_own]))
    return found


def _tension(body: _Body, pulls: Sequence[tuple[Array, Array]]) -> float:
    """Return the force at the anchor that has the reactions' moment about the pivot."""
    points, forces = map(np.concatenate, zip(*(pulls[n] for n in body.stretches), strict=True))
    lever = body.at - body.pivot
    if np.linalg.norm(lever) <= SNAP:
        return float(forces.sum(axis=0) @ body.outwards)
    return float(cross(points - body.pivot, forces).sum() / cross(lever, body.outwards))


def design_anchors(
    case: Case, parts: Sequence[LoadPart], results: Sequence[Result], families: Sequence[Family]
) -> list[Anchor]:
    """Return each support's largest anchor force over all combinations."""
    found = [Anchor()] * len(case.supports)
    stretches = _stretches(case, results[0]) if case.has_in_plane_loads else []
    bodies = list(_bodies(stretches, shapely.union_all(case.joint_lines)))
    each = [_pulls(stretches, result) for result in results]
    effects = np.array([[_tension(body, pulls) for body in bodies] for pulls in each])
    size = sum(abs(x.total(case.outline)) for part in parts for x in part.loads if x.is_in_plane)
    for support in {body.support for body in bodies}:
        own = [index for index, body in enumerate(bodies) if body.support == support]
        worst, factors = worst_of(effects[:, own], families)
        force = float(factors @ effects[:, own[worst]])
        if force > _NEGLIGIBLE * size:
            x, y = bodies[own[worst]].at.tolist()
            found[support] = Anchor(force, (x, y), label(parts, factors))
    return found
