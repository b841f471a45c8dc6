"""A free laminate under a change of moisture that is linear through its thickness."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..base.rotation import IN_PLANE, VOIGT_PAIRS, to_layer_axes, turn_about
from ..mesh.cells import Stack
from ..model.layup import Layup
from ..model.material import OPEN_JOINT_MODULUS
from .laminate import Laminate
from .thickness import integrate, integrate_upwards


def swelling_strains(coefficients: Array, axes: Array) -> Array:
    """Return the strains (..., 6) of `coefficients` (..., 3) along the columns of `axes`."""
    tensor = axes * coefficients[..., None, :] @ axes.swapaxes(-1, -2)
    return tensor[..., *VOIGT_PAIRS.T] * (1, 1, 1, 2, 2, 2)


@dataclass(frozen=True, eq=False)
class FreeSwelling:
    """`moisture` is the change in percentage points at the top and the bottom face."""

    layup: Layup
    moisture: tuple[float, float]

    def change_at(self, z: Array) -> Array:
        top, bottom = self.moisture
        return (top + bottom) / 2 + (top - bottom) * z / self.layup.thickness

    @cached_property
    def _laminate(self) -> Laminate:
        return Laminate(self.layup, OPEN_JOINT_MODULUS)

    def _unhindered(self, stack: Stack) -> Array:
        """Return the strains (rows, 3, 6) that each layer would have alone."""
        coefficients = np.array([ply.material.swelling() for ply in self.layup.plies])
        per_point = swelling_strains(coefficients, turn_about(2, self.layup.angles))
        return per_point[stack.layer, None] * self.change_at(stack.stations)[..., None]

    @cached_property
    def strains(self) -> Array:
        """The membrane strains and the curvatures (6,), in the order of Laminate.abd."""
        stack = Stack.of(self.layup, 1)
        held = self._unhindered(stack)[..., IN_PLANE] @ self._laminate.plane_stress[stack.layer]
        held = np.moveaxis(held, -1, 0)
        resultants = integrate(np.vstack([held, held * stack.stations]), stack.depths)
        return np.linalg.solve(self._laminate.abd(), resultants)

    def stress(self, stack: Stack) -> Array:
        """Return the stresses (rows, 3, 6) in MPa with which the layers hinder one another."""
        total = self.strains[:3] + stack.stations[..., None] * self.strains[3:]
        elastic, stress = (
            total - self._unhindered(stack)[..., IN_PLANE],
            np.zeros((stack.rows, 3, 6)),
        )
        stress[..., IN_PLANE] = elastic @ self._laminate.plane_stress[stack.layer]
        return stress

    def rise(self, stack: Stack) -> Array:
        """Return how far (rows, 3) each height rises above the bottom face, in mm."""
        plies = self.layup.plies
        poisson = np.array([ply.smeared.compliance()[2] for ply in plies])[:, None]
        poisson = (poisson @ to_layer_axes(self.layup.angles))[stack.layer]
        strain = self._unhindered(stack)[..., 2] + (poisson * self.stress(stack)).sum(axis=2)
        return integrate_upwards(strain, stack.depths)
