"""The guide's interaction equations 23 to 29, grouped into four utilisations."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.rotation import IN_PLANE
from ..model.material import OPEN_JOINT_MODULUS
from ..results.result import Result
from ..theory.laminate import Laminate
from ..theory.thickness import integrate


class DesignStresses(NamedTuple):
    """Stresses in layer axes in MPa; normal ones are split into membrane and bending parts."""

    axial_0: Array
    bending_0: Array
    axial_90: Array
    bending_90: Array
    torsion: Array
    shear: Array
    rolling: Array


def design_stresses(result: Result) -> DesignStresses:
    """Split a result's stresses: the axial part is what the membrane forces alone would cause."""
    field, stack = result.field, result.field.cells.stack
    laminate = Laminate(result.case.layup, OPEN_JOINT_MODULUS)
    forces = integrate(field.stress[..., IN_PLANE].transpose(0, 2, 4, 1, 3), stack.depths)
    per_force = laminate.plane_stress[stack.layer] @ np.linalg.inv(laminate.A)
    membrane = np.zeros(field.stress.shape)
    membrane[..., IN_PLANE] = np.einsum("ksr,qar->qkas", per_force, forces)[..., None, :]
    axial, total = (
        np.moveaxis(s, -1, 0) for s in (field.in_layer_axes(membrane), field.layer_stress)
    )
    return DesignStresses(
        axial[0], total[0] - axial[0], axial[1], total[1] - axial[1], total[5], total[4], total[3]
    )


def utilisations(s: DesignStresses, f: dict[str, Array], k_c90: float) -> dict[str, Array]:
    """Return the four utilisations at each point, for design strengths `f`."""

    def axial(stress: Array, tension: Array, compression: Array, power: int) -> Array:
        return np.where(stress > 0, stress / tension, abs(stress / compression) ** power)

    rolling = abs(s.rolling) / f["fr"]
    return {
        "M-N-0": axial(s.axial_0, f["ft0"], f["fc0"], 2)
        + abs(s.bending_0) / f["fm0"],  # Eqs. 23, 25
        "M-N-90": axial(s.axial_90, f["ft90"], k_c90 * f["fc90"], 2)
        + abs(s.bending_90) / f["fm90"],  # 24, 26
        "V-T": ((abs(s.torsion) + abs(s.shear)) / f["fv"]) ** 2 + rolling**2,  # Eq. 27
        "Vr-N": axial(s.axial_90, f["ft90"], f["fc90"], 1) + rolling,  # Eqs. 28, 29
    }


def deciding_pairs(s: DesignStresses) -> dict[str, list[tuple[Array, Array]]]:
    """Return the pairs of stresses that each utilisation is a convex function of.

    V-T has two, since |a| + |b| is the larger of |a + b| and |a - b|.
    """
    return {
        "M-N-0": [(s.axial_0, s.bending_0)],
        "M-N-90": [(s.axial_90, s.bending_90)],
        "V-T": [(s.shear + s.torsion, s.rolling), (s.shear - s.torsion, s.rolling)],
        "Vr-N": [(s.axial_90, s.rolling)],
    }
