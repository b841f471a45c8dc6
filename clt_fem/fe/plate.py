"""The laminated Mindlin plate: nine-node rectangles with assumed shear strains."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..base.arrays import Array
from ..mesh.element import QUAD
from ..mesh.nodes import Mesh
from .structure import Structure, distinct


def _strain_parts(points: Array) -> Array:
    """Return B (3, p, 8, 45) split into the terms in 1/width, in 1/depth, and in neither.

    Freedoms: u, v, w (up), and rotations with u(z) = u + z * rotation. Strains: membrane
    xx, yy, xy; curvature xx, yy, xy; shear xz, yz. Each shear strain is tied to the two Gauss
    points along its own direction, as in the MITC9 element, which removes shear locking.
    """
    parts = np.zeros((3, len(points), 8, 9, 5))
    gradients = QUAD.gradients(points)
    tying = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
    for axis in (0, 1):
        for first in (0, 3):
            parts[axis, :, first + axis, :, first + axis] = gradients[:, axis]
            parts[axis, :, first + 2, :, first + 1 - axis] = gradients[:, axis]
        parts[axis, :, 6 + axis, :, 2] = gradients[:, axis]
        for here, there in (tying, tying[::-1]):
            tied = points.copy()
            tied[:, axis] = here
            share = (points[:, axis] - there) / (here - there)
            parts[2, :, 6 + axis, :, 3 + axis] += share[:, None] * QUAD.values(tied)
    return parts.reshape(3, len(points), 8, 45)


@dataclass(frozen=True, eq=False)
class MindlinPlate(Structure):
    """moduli (8, 8): A, B, D and S. inertia (3,): the mass per area's moments 0, 1, 2 in z."""

    mesh: Mesh
    moduli: Array
    inertia: Array
    riding: sparse.csr_array | None = None
    mirror_signs = np.array([[-1.0, 1, 1, -1, 1], [1, -1, 1, 1, -1], [1, 1, -1, -1, -1]])

    @cached_property
    def _rule(self) -> tuple[Array, Array]:
        points, weights = QUAD.rule(3)
        return _strain_parts(points), weights

    def _scales(self, elements: Array | slice) -> tuple[Array, Array]:
        """Return the factors (n, 3) of the parts of B, and the areas (n,)."""
        sides = self.mesh.sizes[elements, :2]
        return np.column_stack([1 / sides, np.ones(len(sides))]), sides.prod(axis=1)

    def _strains(self, parts: Array, elements: slice, motion: Array) -> Array:
        by_part = (motion @ parts.reshape(-1, 45).T).reshape(len(motion), 3, -1, 8)
        return np.asarray(np.einsum("ea,eapv->epv", self._scales(elements)[0], by_part))

    def stiffness_matrices(self, elements: Array) -> Array:
        parts, weights = self._rule
        first, group = distinct(*self.mesh.sizes[elements, :2].T)
        scales, areas = self._scales(elements[first])
        strain = np.tensordot(scales, parts, axes=1)
        stress = self.moduli @ strain * np.outer(areas, weights)[..., None, None]
        flat = len(first), -1, 45
        return np.asarray((strain.reshape(flat).swapaxes(1, 2) @ stress.reshape(flat))[group])

    def element_forces(self, elements: slice, motion: Array) -> Array:
        parts, weights = self._rule
        scales, areas = self._scales(elements)
        stress = (
            self._strains(parts, elements, motion)
            @ self.moduli
            * np.outer(areas, weights)[..., None]
        )
        by_part = scales[:, :, None, None] * stress[:, None]
        return np.asarray(by_part.reshape(len(motion), -1) @ parts.reshape(-1, 45))

    def mass_matrices(self, elements: Array) -> Array:
        points, weights = QUAD.rule(3)
        shapes = QUAD.values(points)
        mass, moment, rotary = self.inertia
        nodal = np.diag([mass, mass, mass, rotary, rotary])
        nodal[[0, 1, 3, 4], [3, 4, 0, 1]] = moment
        return np.multiply.outer(
            self._scales(elements)[1], np.kron(shapes.T * weights @ shapes, nodal)
        )

    def resultants(self, motion: Array) -> Array:
        """Return N, M and Q (nx, ny, 1, 2, 2, 8) at the 2 x 2 Gauss points."""
        strains = self._strains(_strain_parts(QUAD.rule(2)[0]), slice(None), motion[self.dofs])
        return self.mesh.on_grid((strains @ self.moduli).reshape(-1, 2, 2, 8))

    def displacements(self, motion: Array, z: Array) -> Array:
        """Return displacements (nx, ny, nz, 3, 3, 3, 3) at the heights z (nz, 3)."""
        order = np.lexsort(QUAD.stations.T[::-1])
        nodal = motion[self.dofs].reshape(-1, 9, 5)[:, order].reshape(-1, 3, 3, 1, 5)
        on_grid = self.mesh.on_grid(nodal)
        tilt = np.concatenate([on_grid[..., 3:], 0 * on_grid[..., :1]], axis=-1)
        return np.asarray(on_grid[..., :3] + z[:, None, None, :, None] * tilt)
