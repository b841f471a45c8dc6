"""The 3D model: 20-node bricks of anisotropic material."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..base.arrays import Array
from ..base.rotation import VOIGT_PAIRS
from ..mesh.element import ALL_STATIONS, BRICK
from ..mesh.nodes import Mesh
from .structure import VERTICAL, Structure, distinct

# strain[v] = sum of _STRAIN[v, a, i] * d(u_i)/d(x_a), with engineering shear strains
_STRAIN = np.zeros((6, 3, 3))
_STRAIN[np.arange(6), VOIGT_PAIRS[:, 0], VOIGT_PAIRS[:, 1]] = 1
_STRAIN[np.arange(6), VOIGT_PAIRS[:, 1], VOIGT_PAIRS[:, 0]] = 1
_TONNES_PER_MM3 = 1e-12  # per kg/m3


class Materials(NamedTuple):
    """Elements grouped into kinds that share their material.

    kind (elements,). stiffness: from points (p, 3) on the unit box to each kind's stiffness
    (kinds, p or 1, 6, 6) in global axes. density (kinds,) in kg/m3, NaN if unknown.
    """

    kind: Array
    stiffness: Callable[[Array], Array]
    density: Array


class _Rule(NamedTuple):
    weights: Array
    gradients: Array
    stiffness: Array


@dataclass(frozen=True, eq=False)
class Solid(Structure):
    """Bricks with 2 (reduced) or 3 (full) Gauss points per axis."""

    mesh: Mesh
    materials: Materials
    gauss_points: int = 2
    riding: sparse.csr_array | None = None
    mirror_signs = 1 - 2 * np.eye(3)

    def _make_rule(self, per_axis: int) -> _Rule:
        points, weights = BRICK.rule(per_axis)
        return _Rule(weights, BRICK.gradients(points), self.materials.stiffness(points))

    @cached_property
    def _rule(self) -> _Rule:
        return self._make_rule(self.gauss_points)

    def stiffness_matrices(self, elements: Array) -> Array:
        """Return the integrals of B^T C B (n, 60, 60), computing each distinct one once."""
        sizes, kind, rule = self.mesh.sizes[elements], self.materials.kind[elements], self._rule
        first, group = distinct(kind, *sizes.T)
        gradients = rule.gradients / sizes[first, None, :, None]
        strain = np.einsum("vai,epan->epvni", _STRAIN, gradients, optimize=True)
        strain = strain.reshape(len(first), -1, 6, 60)
        volumes = np.outer(sizes[first].prod(axis=1), rule.weights)
        stress = rule.stiffness[kind[first]] @ strain * volumes[..., None, None]
        flat = len(first), -1, 60
        return np.asarray((strain.reshape(flat).swapaxes(1, 2) @ stress.reshape(flat))[group])

    def _stresses(self, rule: _Rule, elements: slice, motion: Array) -> Array:
        """Return the stresses (n, points, 6) at a rule's points."""
        slopes = rule.gradients.reshape(-1, 20) @ motion.reshape(-1, 20, 3)
        slopes = slopes.reshape(len(motion), -1, 3, 3) / self.mesh.sizes[elements, None, :, None]
        strain = (slopes.reshape(-1, 9) @ _STRAIN.reshape(6, 9).T).reshape(len(motion), -1, 6)
        stiffness = rule.stiffness[self.materials.kind[elements]]
        if stiffness.shape[1] == 1:
            return np.asarray(strain @ stiffness[:, 0])
        return np.asarray(np.einsum("epij,epj->epi", stiffness, strain))

    def element_forces(self, elements: slice, motion: Array) -> Array:
        rule, sizes = self._rule, self.mesh.sizes[elements]
        stress = self._stresses(rule, elements, motion).reshape(-1, 6) @ _STRAIN.reshape(6, 9)
        areas = sizes.prod(axis=1, keepdims=True) / sizes
        flux = stress.reshape(len(motion), -1, 3, 3) * areas[:, None, :, None]
        weighted = (rule.gradients * rule.weights[:, None, None]).reshape(-1, 20).T
        return np.asarray(weighted @ flux.reshape(len(motion), -1, 3)).reshape(-1, 60)

    def gauss_stresses(self, motion: Array) -> Array:
        """Return stresses (nx, ny, nz, 2, 2, 2, 6) at the points where they are most accurate."""
        rule = self._rule if self.gauss_points == 2 else self._make_rule(2)
        stresses = self._per_element(partial(self._stresses, rule), motion)
        return self.mesh.on_grid(stresses.reshape(-1, 2, 2, 2, 6))

    def displacements(self, motion: Array) -> Array:
        """Return the displacements (nx, ny, nz, 3, 3, 3, 3) at the stations of every cell."""
        at_stations = BRICK.values(ALL_STATIONS) @ motion[self.dofs].reshape(-1, 20, 3)
        return self.mesh.on_grid(at_stations.reshape(-1, 3, 3, 3, 3))

    @cached_property
    def masses(self) -> Array:
        """Each element's mass in tonnes."""
        density = self.materials.density[self.materials.kind]
        return np.asarray(density * self.mesh.sizes.prod(axis=1) * _TONNES_PER_MM3)

    def mass_matrices(self, elements: Array) -> Array:
        points, weights = BRICK.rule(3)
        shapes = BRICK.values(points)
        unit = np.kron(shapes.T * weights @ shapes, np.eye(3))
        return np.multiply.outer(self.masses[elements], unit)

    def weight(self, gravity: float) -> Array:
        """Return the nodal forces of the self-weight, for gravity in N/kg."""
        points, weights = BRICK.rule(2)
        forces = np.outer(-1e3 * gravity * self.masses, weights @ BRICK.values(points))
        return np.bincount(self.dofs[:, VERTICAL::3].ravel(), forces.ravel(), self.size)
