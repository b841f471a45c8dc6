"""Supports as fixed unknowns and elastic ties."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import null_space, qr

from ..base.arrays import Array
from ..base.errors import InputError
from ..geometry.outline import Outline, Region
from ..mesh.cells import TOLERANCE
from ..mesh.sampling import SIMPSON, sample
from ..model.case import Case
from ..model.placed import Support
from .structure import VERTICAL, Structure

_PAD_STIFFNESS = 1e6  # MPa/mm; a pad settles a millionth of a millimetre under 1 MPa


@dataclass(frozen=True, eq=False)
class Restraints:
    """fixed (size,): unknowns held at zero. ties (n, size): rows R that add R^T R to K."""

    fixed: Array
    ties: sparse.csr_array

    @classmethod
    def rigid(cls, fixed: Array) -> "Restraints":
        return cls(fixed.ravel(), sparse.csr_array((0, fixed.size)))

    def tie_forces(self, motion: Array) -> Array:
        return np.asarray(self.ties.T @ (self.ties @ motion))

    def free_motions(self, structure: Structure) -> Array:
        """Return the rigid-body motions (size, n) that nothing resists."""
        rigid = structure.rigid_motions
        strengths = abs(self.ties).sum(axis=1)[:, None]
        resisted = np.vstack([rigid[self.fixed], self.ties @ rigid / strengths, np.zeros((6, 6))])
        return np.asarray(rigid @ null_space(np.linalg.qr(resisted, mode="r"), rcond=1e-9))


def pins_against(motions: Array) -> Array:
    """Return as many unknowns as there are `motions` (size, n), which together stop them."""
    if not motions.shape[1]:
        return np.empty(0, dtype=int)
    return np.asarray(qr(motions.T, mode="r", pivoting=True)[1][: motions.shape[1]])


def nodes_in(structure: Structure, region: Region) -> Array:
    """Return which nodes (nodes,) lie in a region in plan."""
    low, high = np.transpose(region)
    plan = structure.mesh.points[:, :2]
    return np.asarray(((plan >= low - 2 * TOLERANCE) & (plan <= high + 2 * TOLERANCE)).all(axis=1))


def _vertical_ties(structure: Structure, support: Support, outline: Outline) -> sparse.csr_array:
    """Return the ties of a spring bed, or of a pad that holds only its mean deflection."""
    mesh, region = structure.mesh, support.region(outline)
    bottom, top = mesh.grid.lines[2][[0, -1]]
    on_face = support.type == "bearing" or mesh.element.dimension == 2
    heights = bottom, bottom if on_face else top
    pivots = support.pivot_axes(outline)
    if pivots:
        samples = sample(mesh, region, heights, SIMPSON)
        along_wall = samples.points[:, 1 - pivots[0]] * (len(pivots) == 1)
        group = np.unique(along_wall.round(6), return_inverse=True)[1]
        weights = np.bincount(group, samples.weights)
        means = sparse.csr_array((samples.weights / weights[group], (group, np.arange(len(group)))))
        shapes = means @ samples.shapes
    else:
        _, weights, shapes = sample(mesh, region, heights)
    if not weights.size:
        raise InputError("supports: one lies in a gap between boards; move it")
    bed = support.stiffness / weights.sum() if support.stiffness else _PAD_STIFFNESS
    rows = sparse.coo_array(sparse.diags_array(np.sqrt(bed * weights)) @ shapes)
    columns = rows.col * structure.freedoms + VERTICAL
    return sparse.csr_array((rows.data, (rows.row, columns)), shape=(len(weights), structure.size))


def support_restraints(structure: Structure, case: Case) -> Restraints:
    """Return the restraints of a case's supports."""
    mesh, outline = structure.mesh, case.outline
    is_plate = mesh.element.dimension == 2
    heights = mesh.points[:, 2]
    fixed = np.zeros((mesh.node_count, structure.freedoms), dtype=bool)
    ties = [sparse.csr_array((0, structure.size))]
    for number, support in enumerate(case.supports, start=1):
        region = support.region(outline)
        nodes = nodes_in(structure, region)
        if support.type == "bearing" and not is_plate:
            nodes &= mesh.lattice[:, 2] == 0
        if support.z is not None:
            nodes &= abs(heights - support.z) <= TOLERANCE
        if not nodes.any():
            raise InputError(
                f"supports[{number}]: the mesh has no node there; move it out of a gap between "
                "boards, or set z to a glue line or the middle of a layer (0 for the plate method)"
            )
        # A plate's rotations follow its displacements as the freedoms 3 (x) and 4 (y).
        if support.type == "clamped":
            fixed[nodes] = True
        elif support.type == "guide":
            fixed[nodes, int(support.direction == "y") :: 3 if support.z is None else 5] = True
        elif support.stiffness or support.pivot_axes(outline):
            ties.append(_vertical_ties(structure, support, outline))
        else:
            fixed[nodes, VERTICAL] = True
        if support.type == "diaphragm":
            fixed[nodes, int(region.sides[0] == 0) :: 3] = True
    restraints = Restraints(fixed.ravel(), sparse.csr_array(sparse.vstack(ties)))
    if (
        abs(restraints.free_motions(structure)[VERTICAL :: structure.freedoms]).max(initial=0)
        > 1e-6
    ):
        raise InputError("supports: the panel can tip about them; add a support off their line")
    return restraints
