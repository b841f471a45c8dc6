"""The laminated Mindlin plate: nine-node quadrilaterals with assumed shear strains."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..base.arrays import Array
from ..mesh.element import LINE, QUAD
from ..mesh.nodes import Mesh
from ..mesh.plan import Plan
from ..theory.laminate import Laminate
from ..theory.swelling import FreeSwelling
from .forms import NodalForm, softening_scalars
from .structure import Structure, distinct

_TYING = LINE.rule(2)[0][:, 0]


class _Rule(NamedTuple):
    """What the strains at p places of every quadrilateral need.

    slopes (quads, p, 2, 9): of the shape functions, along x and y. areas (quads, p).
    tilts (quads, p, 2, 9, 2): the share of each node's two rotations in the two shear strains.
    """

    slopes: Array
    tilts: Array
    areas: Array


def _make_rule(plan: Plan, per_axis: int) -> _Rule:
    """Each covariant shear strain is tied to the two Gauss points along its own direction.

    That is the MITC9 element's cure for shear locking.
    """
    points, weights = QUAD.rule(per_axis)
    inverse, areas = plan.mapping(points)
    covariant = np.zeros((len(plan), len(points), 2, 9, 2))
    for axis in (0, 1):
        for here, there in (_TYING, _TYING[::-1]):
            tied = points.copy()
            tied[:, axis] = here
            shares = ((points[:, axis] - there) / (here - there))[:, None] * QUAD.values(tied)
            covariant[:, :, axis] += shares[..., None] * plan.tangents(tied)[:, :, None, axis]
    tilts = (inverse @ covariant.reshape(*areas.shape, 2, 18)).reshape(covariant.shape)
    return _Rule(inverse @ QUAD.gradients(points), tilts, areas * weights)


def _strain_matrices(rule: _Rule, elements: Array | slice) -> Array:
    """Return B (n, p, 8, 45).

    Freedoms: u, v, w (up), and rotations with u(z) = u + z * rotation. Strains: membrane
    xx, yy, xy; curvature xx, yy, xy; shear xz, yz.
    """
    slopes = rule.slopes[elements]
    matrices = np.zeros((*slopes.shape[:2], 8, 9, 5))
    for axis in (0, 1):
        for first in (0, 3):
            matrices[:, :, first + axis, :, first + axis] = slopes[:, :, axis]
            matrices[:, :, first + 2, :, first + 1 - axis] = slopes[:, :, axis]
    matrices[:, :, 6:, :, 2] = slopes
    matrices[:, :, 6:, :, 3:] = rule.tilts[elements]
    return matrices.reshape(*slopes.shape[:2], 8, 45)


@dataclass(frozen=True, eq=False)
class MindlinPlate(Structure):
    """moduli (8, 8): A, B, D and S. Its `nodal_inertia` is per area."""

    mesh: Mesh
    moduli: Array
    nodal_inertia: Array
    riding: sparse.csr_array | None = None
    mirror_signs = np.array([[-1.0, 1, 1, -1, 1], [1, -1, 1, 1, -1], [1, 1, -1, -1, -1]])

    @cached_property
    def _rule(self) -> _Rule:
        return _make_rule(self.mesh.cells.plan, 3)

    @cached_property
    def _output_rule(self) -> _Rule:
        return _make_rule(self.mesh.cells.plan, 2)

    def _resultants(self, strain: Array, motion: Array) -> Array:
        strains = strain.reshape(len(motion), -1, 45) @ motion[..., None]
        return strains.reshape(len(motion), -1, 8) @ self.moduli

    def stiffness_matrices(self, elements: Array) -> Array:
        first, group = distinct(self.mesh.cells.plan.kinds[elements])
        strain = _strain_matrices(self._rule, elements[first])
        stress = self.moduli @ strain * self._rule.areas[elements[first], :, None, None]
        flat = len(first), -1, 45
        return (strain.reshape(flat).swapaxes(1, 2) @ stress.reshape(flat))[group]

    def _nodal_forces(self, elements: Array | slice, strain: Array, resultants: Array) -> Array:
        weighted = (resultants * self._rule.areas[elements, :, None]).reshape(len(strain), 1, -1)
        return (weighted @ strain.reshape(len(strain), -1, 45))[:, 0]

    def element_forces(self, elements: Array | slice, motion: Array) -> Array:
        strain = _strain_matrices(self._rule, elements)
        return self._nodal_forces(elements, strain, self._resultants(strain, motion))

    def _swelling_resultants(self, swelling: FreeSwelling) -> Array:
        return self.moduli[:, :6] @ swelling.strains

    def element_swelling(self, swelling: FreeSwelling) -> Array:
        every = slice(None)
        strain = _strain_matrices(self._rule, every)
        return self._nodal_forces(every, strain, self._swelling_resultants(swelling))

    def softening(self, membrane: Array, laminate: Laminate) -> NodalForm:
        at_points = QUAD.values(QUAD.rule(3)[0]) @ membrane
        scalars = softening_scalars(self._rule.slopes, at_points, self._rule.areas)
        return NodalForm(self.mesh.nodes, scalars, np.diag([1.0, 1, 1, 0, 0]))

    def scalar_masses(self) -> Array:
        shapes = QUAD.values(QUAD.rule(3)[0])
        return shapes.T * self._rule.areas[:, None] @ shapes

    def resultants(self, motion: Array, swelling: FreeSwelling | None = None) -> Array:
        """Return N, M and Q (quads, 1, 4, 8) at the 2 x 2 Gauss points."""

        def of_chunk(elements: slice, local: Array) -> Array:
            return self._resultants(_strain_matrices(self._output_rule, elements), local)

        found = self._per_element(of_chunk, motion)[:, None]
        return found - self._swelling_resultants(swelling) if swelling else found

    def displacements(self, motion: Array, z: Array) -> Array:
        """Return displacements (quads, rows, 9, 3, 3) at the heights z (rows, 3)."""
        nodal = motion[self.dofs].reshape(-1, 9, 5)[:, None, :, None]
        tilt = np.concatenate([nodal[..., 3:], 0 * nodal[..., :1]], axis=-1)
        return nodal[..., :3] + z[:, None, :, None] * tilt
