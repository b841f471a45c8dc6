"""Places where linear elasticity has no finite answer, so that the mesh decides the value."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..geometry.outline import Extent, Outline, Region, point
from ..mesh.cells import TOLERANCE, Grid
from ..model.advice import twists
from ..model.case import Case
from .field import Point


class Singularity(NamedTuple):
    """A singular place, and the heights over which it disturbs each kind of quantity."""

    cause: str
    region: Region
    heights: dict[str, Extent]  # keys: "w", "sigma", "tau"


def _edges(region: Region) -> list[Region]:
    if region.dimension < 2:
        return [region]
    return [Region((x, x), region.y) for x in region.x] + [
        Region(region.x, (y, y)) for y in region.y
    ]


def _is_panel_edge(line: Region, outline: Outline) -> bool:
    return any(line[a] in ((0, 0), (outline.sides[a],) * 2) for a in (0, 1))


def _is_inner(corner: tuple[float, float], outline: Outline) -> bool:
    return all(0 < corner[axis] < outline.sides[axis] for axis in (0, 1))


def singularities(case: Case, method: str) -> list[Singularity]:
    """Return the singular places of the solid or the plate model; other methods have none."""
    if method not in ("solid", "plate"):
        return []
    outline, faces = case.outline, case.layup.faces
    depth = (faces[-1], faces[0])
    stresses = {"sigma": depth, "tau": depth}
    in_3d = method == "solid"
    found = [
        Singularity("re-entrant corner", point(*corner), stresses)
        for opening in outline.openings
        for corner in opening.corners
        if _is_inner(corner, outline)
    ]
    for load in case.applied_loads:
        if load.region.dimension <= in_3d:
            heights = {"w": depth, "tau": depth, "sigma": (faces[1], faces[0]) if in_3d else depth}
            found.append(
                Singularity(
                    ("point load", "line load")[load.region.dimension], load.region, heights
                )
            )
    for support in case.supports:
        region = support.region(outline)
        if support.type == "guide" or (support.type == "bearing" and region.dimension == 2):
            continue
        is_knife = in_3d and support.type == "bearing"
        if is_knife or region.dimension == 0:
            cause = "knife edge" if region.dimension else "point support"
            found.append(Singularity(cause, region, stresses))
            # The support sinks in without limit, which moves the whole panel.
            found.append(Singularity(cause, outline.whole, {"w": depth}))
        for axis in (0, 1):
            found += [
                Singularity("end of a support", point(*corner), stresses)
                for corner in region.corners
                if region.sides[axis] and 0 < corner[axis] < outline.sides[axis]
            ]
        if region.dimension == 1 and twists(case):
            others = [other.region(outline) for other in case.supports if other is not support]
            found += [
                Singularity("support meeting a free edge", point(*end), {"tau": depth})
                for end in set(region.corners)
                if not any(other.contains(*end) for other in others)
            ]
        for edge in _edges(region):
            if in_3d and (support.type == "clamped" or not _is_panel_edge(edge, outline)):
                cause = "clamped edge" if support.type == "clamped" else "rigid inner support"
                found.append(Singularity(cause, edge, stresses))
    return found + (_layer_singularities(case) if in_3d else [])


def _layer_singularities(case: Case) -> list[Singularity]:
    outline, layup = case.outline, case.layup
    faces, found = layup.faces, []
    mismatched = not layup.is_cross_ply or any(ply.smeared.nu12 for ply in layup.plies)
    if mismatched and len(set(layup.angles % 180)) > 1:
        kinds = ("tau",) if layup.is_cross_ply else ("tau", "sigma")
        held = [support.region(outline) for support in case.supports if support.type != "guide"]
        found += [
            Singularity(
                "free edge of unlike layers", edge, dict.fromkeys(kinds, (faces[-1], faces[0]))
            )
            for region in (outline.whole, *outline.openings)
            for edge in _edges(region)
            if edge not in held
        ]
    for index, ply in enumerate(layup.plies):
        if ply.boards is None or not ply.has_open_joints:
            continue
        axis = ply.across_axis
        tips = [z for z in faces[index : index + 2] if faces[-1] < z < faces[0]]
        for side in np.unique(ply.boards.layout(outline.sides[axis])[0])[1:-1]:
            joint = outline.whole._replace(**{"xy"[axis]: (side, side)})
            found += [
                Singularity("tip of an open joint", joint, {"sigma": (z, z), "tau": (z, z)})
                for z in tips
            ]
    return found


def cause_at(places: list[Singularity], grid: Grid, kind: str, at: Point) -> str | None:
    """Return the singularity that shares an element with `at`, if there is one."""
    reach = []
    for axis in (0, 1):
        stations = grid.stations[axis][grid.touching(axis, at[axis])[0]]
        reach.append((stations.min() - TOLERANCE, stations.max() + TOLERANCE))
    for cause, region, heights in places:
        low, high = heights.get(kind, (np.inf, -np.inf))
        if low - TOLERANCE <= at[2] <= high + TOLERANCE and all(
            reach[axis][0] <= region[axis][1] and region[axis][0] <= reach[axis][1]
            for axis in (0, 1)
        ):
            return cause
    return None


def clear_of(places: list[Singularity], grid: Grid, distance: float) -> Array:
    """Return which stations (nx, ny, 1, 3, 3, 1) are `distance` mm or more from singular stress.

    The tips of board joints lie everywhere, and do not count.
    """
    clear = np.ones((*grid.shape[:2], 3, 3), dtype=bool)
    for _, region, heights in places:
        if np.ptp(heights.get("sigma", 0)):
            dx, dy = (abs(grid.stations[a] - grid.stations[a].clip(*region[a])) for a in (0, 1))
            clear &= np.hypot(dx[:, None, :, None], dy[:, None]) >= distance
    return clear[:, :, None, :, :, None]
