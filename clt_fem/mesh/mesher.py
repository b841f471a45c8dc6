"""From a case to the grid of its elements."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..model.advice import spans_along
from ..model.case import Case
from .cells import TOLERANCE, Grid, thickness_lines
from .spacing import Spacing, plan_spacing

_COARSE = 2.6  # times the default element size: about eight elements to a span


class MeshPlan(NamedTuple):
    """A mesh as counts, small enough to judge before any of it is built."""

    spacings: tuple[Spacing, Spacing]
    z: Array
    layer: Array

    @property
    def shape(self) -> tuple[int, int, int]:
        return (
            int(self.spacings[0].counts.sum()),
            int(self.spacings[1].counts.sum()),
            len(self.layer),
        )


def default_per_layer(case: Case) -> int:
    """Return the elements per layer: enough for four in all, and two for single boards."""
    layup = case.layup
    return case.mesh.per_layer or max(-(-4 // len(layup.plies)), 2 if layup.has_boards else 1)


def plan_mesh(case: Case) -> MeshPlan:
    """Decide the mesh of a case."""
    z, layer = thickness_lines(case.layup, default_per_layer(case))
    return MeshPlan((plan_spacing(case, 0), plan_spacing(case, 1)), z, layer)


def mesh_notes(case: Case, plan: MeshPlan) -> list[str]:
    """Return what the user should know about a mesh of their own choosing."""
    notes, (nx, ny, _) = [], plan.shape
    if case.mesh.divisions and case.mesh.refine == 1 and (nx, ny) != case.mesh.divisions:
        notes.append(f"The mesh has {nx} x {ny} elements in plan, to put lines on every feature.")
    for axis, spacing in enumerate(plan.spacings):
        coarseness = np.diff(spacing.fixed) / spacing.counts / spacing.largest
        if spans_along(case, axis) and coarseness.max() > _COARSE:
            notes.append(f"The mesh is coarse along {'xy'[axis]}; see `clt-fem converge`.")
    return notes


def _is_among(lines: Array, places: list[float] | Array) -> Array:
    return np.asarray((abs(np.subtract.outer(lines, places)) <= 2 * TOLERANCE).any(axis=1))


def _jumps(case: Case, axis: int) -> list[float]:
    """Return where along an axis a concentrated force or a hole makes the stresses jump."""
    outline = case.outline
    regions = [
        s.region(outline) for s in case.supports if s.type != "guide" and not s.pivot_axes(outline)
    ]
    regions += [load.region for load in case.applied_loads if load.region.sides[axis] == 0]
    return [x for region in (*regions, *outline.openings) for x in region[axis]]


def board_of_cell(edges: Array, lines: Array) -> Array:
    """Return the board that each cell between grid lines lies in, or -1 in a gap."""
    middles = (lines[1:] + lines[:-1]) / 2
    board = np.searchsorted(edges[:, 0], middles) - 1
    return np.where(middles < edges[board, 1], board, -1)


def build_grid(case: Case, plan: MeshPlan) -> tuple[Grid, tuple[Array, Array]]:
    """Return the grid and, per plan axis, flags (n - 1, nz) on the lines of open joints."""
    layup, outline = case.layup, case.outline
    lines = [spacing.lines() for spacing in plan.spacings]
    rows = len(plan.layer)
    solid = np.repeat(outline.material(*lines)[..., None], rows, axis=2)
    breaks = [np.tile(_is_among(lines[a][1:-1], _jumps(case, a))[:, None], rows) for a in (0, 1)]
    open_joints = np.zeros_like(breaks[0]), np.zeros_like(breaks[1])
    for index, ply in enumerate(layup.plies):
        if ply.boards is None:
            continue
        axis, in_layer = ply.across_axis, plan.layer == index
        board = board_of_cell(ply.boards.layout(outline.sides[axis])[0], lines[axis])
        joints = np.outer(np.diff(board) != 0, in_layer)
        breaks[axis] |= joints
        open_joints[axis][joints] = ply.has_open_joints
        solid &= ~np.expand_dims(np.outer(board < 0, in_layer), 1 - axis)
    if not solid.any():
        raise InputError("boards: the gaps and openings leave nothing of the panel")
    return Grid(
        (lines[0], lines[1], plan.z), plan.layer, solid, (breaks[0], breaks[1])
    ), open_joints
