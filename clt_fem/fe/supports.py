"""A case's supports as restraints on a structure."""

import numpy as np
import shapely
from scipy import sparse

from ..base.arrays import Array
from ..base.errors import InputError, naming
from ..geometry.footprint import footprint
from ..geometry.outline import Outline
from ..geometry.shapes import TOLERANCE, Shape, dimension, segments, unit
from ..mesh.nodes import Mesh
from ..mesh.plan import merged
from ..mesh.sampling import SIMPSON, Samples, sample
from ..model.case import Case
from ..model.placed import Support
from .restraints import Restraints, Slants
from .structure import VERTICAL, Structure

_PAD_STIFFNESS = 1e6  # MPa/mm; a pad settles a millionth of a millimetre under 1 MPa
_KINK = np.tan(np.radians(10)) ** 2  # diaphragms that meet at twice this angle hold both ways


def _plan_nodes_in(mesh: Mesh, region: Shape) -> Array:
    """Return which nodes of the plan lie in a region."""
    plan = mesh.cells.plan
    near = np.unique(plan.nodes[plan.near(region)])
    inside = np.zeros(len(plan.node_points), dtype=bool)
    inside[near] = shapely.dwithin(region, shapely.points(plan.node_points[near]), plan.tolerance)
    return inside


def _along_wall(mesh: Mesh, region: Shape, samples: Samples, direction: Array) -> sparse.csr_array:
    """Return the share (knots, samples) of each sample in the knots along a wall.

    The wall presses evenly across its width, and its pressure is linear from knot to knot.
    Each row of nodes across it is a knot; where the nodes form no rows, two elements share one.
    """
    plan = mesh.cells.plan
    along = (samples.points[:, :2] - samples.points[0, :2]) @ direction
    knots = merged(along)
    if plan.lattice is None:
        under = plan.points[plan.near(region.buffer(-2 * plan.tolerance))]
        lengths = np.ptp((under - samples.points[0, :2]) @ direction, axis=1)
        knots = np.linspace(knots[0], knots[-1], max(2, round(np.ptp(knots) / lengths.max())))
    place = np.interp(along, knots, np.arange(len(knots))).round(5)
    before = place.astype(int).clip(max=len(knots) - 2)
    shares = np.concatenate([before + 1 - place, place - before])
    index = np.append(before, before + 1), np.tile(np.arange(len(along)), 2)
    hats = sparse.csr_array((shares, index))
    hats.eliminate_zeros()
    return hats[np.flatnonzero(np.diff(hats.indptr))]


def _vertical_ties(structure: Structure, support: Support, outline: Outline) -> sparse.csr_array:
    """Return the ties of a spring bed, or of a pad that holds only its mean deflection."""
    mesh, region = structure.mesh, support.region(outline)
    bottom, top = mesh.cells.stack.z[[0, -1]]
    heights = bottom, bottom if support.type == "bearing" or mesh.is_plate else top
    is_pad = support.is_pad(outline)
    samples = sample(mesh, region, heights, SIMPSON) if is_pad else sample(mesh, region, heights)
    _, weights, shapes = samples
    if not weights.size:
        raise InputError("lies in a gap between boards; move it")
    if is_pad:
        direction = footprint(region, outline).along
        whole = sparse.csr_array(np.ones((1, len(weights))))
        shares = whole if direction is None else _along_wall(mesh, region, samples, direction)
        shapes = shares @ sparse.diags_array(weights) @ shapes
        weights = shares @ weights
        shapes = sparse.diags_array(1 / weights) @ shapes
    bed = support.stiffness / weights.sum() if support.stiffness else _PAD_STIFFNESS
    rows = sparse.coo_array(sparse.diags_array(np.sqrt(bed * weights)) @ shapes)
    columns = rows.col * structure.freedoms + VERTICAL
    return sparse.csr_array((rows.data, (rows.row, columns)), shape=(len(weights), structure.size))


def _directions_held(mesh: Mesh, region: Shape, is_held: Array) -> Array:
    """Return the sum of t t^T (plan nodes, 2, 2) over the directions t of a line at its nodes."""
    plan, pieces = mesh.cells.plan, segments(region)
    nodes = np.flatnonzero(is_held)
    tree = shapely.STRtree(shapely.linestrings(pieces))
    node, piece = tree.query(shapely.points(plan.node_points[nodes]), "dwithin", plan.tolerance)
    tangents = unit(pieces[piece, 1] - pieces[piece, 0])
    total = np.zeros((len(is_held), 2, 2))
    np.add.at(total, nodes[node], tangents[:, :, None] * tangents[:, None])
    return total


def _hold_in_plane(structure: Structure, directions: Array, fixed: Array) -> Slants:
    """Fix what diaphragms hold along x or y, in place, and return what they hold askew.

    `directions` (plan nodes, 2, 2) is the sum of t t^T over the directions that are held.
    """
    mesh = structure.mesh
    nodes = np.flatnonzero(np.trace(directions, axis1=1, axis2=2)[mesh.plan_node])
    strengths, axes = np.linalg.eigh(directions[mesh.plan_node[nodes]])
    along = axes[:, :, 1]
    major = abs(along).argmax(axis=1)
    ratio = -along[np.arange(len(nodes)), 1 - major] / along[np.arange(len(nodes)), major]
    both_ways = strengths[:, 0] > _KINK * strengths[:, 1]
    found = []
    for first in range(0, structure.freedoms - 1, 3):  # a plate's rotations follow u and v
        follower, leader = first + major, first + 1 - major
        is_askew = abs(ratio) > 1e-9
        stuck = both_ways | (is_askew & (fixed[nodes, follower] | fixed[nodes, leader]))
        fixed[nodes, leader] |= stuck
        fixed[nodes, follower] |= stuck | ~is_askew
        free, start = is_askew & ~stuck, nodes * structure.freedoms
        found.append(((start + follower)[free], (start + leader)[free], ratio[free]))
    return Slants(*map(np.concatenate, zip(*found, strict=True)))


def _nodes_held(mesh: Mesh, support: Support, in_plan: Array) -> Array:
    nodes = in_plan[mesh.plan_node]
    if support.type == "bearing" and not mesh.is_plate:
        nodes &= mesh.level == 0
    if support.z is not None:
        nodes &= abs(mesh.points[:, 2] - support.z) <= TOLERANCE
    if not nodes.any():
        raise InputError(
            "the mesh has no node there; move it out of a gap between boards, or set z to a "
            "glue line or the middle of a layer (0 for the plate method)"
        )
    return np.asarray(nodes)


def support_restraints(structure: Structure, case: Case) -> Restraints:
    """Return the restraints of a case's supports."""
    mesh, outline = structure.mesh, case.outline
    fixed = np.zeros((mesh.node_count, structure.freedoms), dtype=bool)
    directions = np.zeros((len(mesh.cells.plan.node_points), 2, 2))
    ties = [sparse.csr_array((0, structure.size))]
    for number, support in enumerate(case.supports, start=1):
        region = support.region(outline)
        in_plan = _plan_nodes_in(mesh, region)
        with naming(f"supports[{number}]"):
            nodes = _nodes_held(mesh, support, in_plan)
            # A plate's rotations follow its displacements as the freedoms 3 (x) and 4 (y).
            if support.type == "clamped":
                fixed[nodes] = True
            elif support.type == "guide":
                fixed[nodes, int(support.direction == "y") :: 3 if support.z is None else 5] = True
            elif support.stiffness or support.is_pad(outline):
                ties.append(_vertical_ties(structure, support, outline))
            else:
                fixed[nodes, VERTICAL] = True
        if support.type == "diaphragm" and dimension(region) == 1:
            directions += _directions_held(mesh, region, in_plan)
    slants = _hold_in_plane(structure, directions, fixed)
    restraints = Restraints(fixed.ravel(), sparse.csr_array(sparse.vstack(ties)), slants)
    if (
        abs(restraints.free_motions(structure)[VERTICAL :: structure.freedoms]).max(initial=0)
        > 1e-6
    ):
        raise InputError("supports: the panel can tip about them; add a support off their line")
    return restraints
