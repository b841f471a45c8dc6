"""The guide's interaction equations 23 to 29, grouped into four utilisations."""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...base.rotation import IN_PLANE, to_layer_axes
from ...model.layup import Layup
from ...model.material import OPEN_JOINT_MODULUS
from ...results.field import Field
from ...theory.laminate import Laminate


class DesignStresses(NamedTuple):
    """Stresses in layer axes in MPa; normal ones are split into membrane and bending parts."""

    axial_0: Array
    bending_0: Array
    axial_90: Array
    bending_90: Array
    torsion: Array
    shear: Array
    rolling: Array


def design_stresses(field: Field, layup: Layup) -> DesignStresses:
    """Split a field's stresses: the axial part is what the membrane forces alone would cause.

    Across the grain only what the section's forces cause counts, since a pressure on a face
    squeezes the wood sideways too. In a layer that is no wood all normal stress is axial, so that
    tension meets the tensile strength.
    """
    stack, laminate = field.cells.stack, Laminate(layup, OPEN_JOINT_MODULUS)
    to_grain = to_layer_axes(layup.angles)[:, :2, IN_PLANE] @ laminate.plane_stress
    moduli, membrane, moments = to_grain[stack.layer], field.forces[..., 5:], field.forces[..., :3]
    solid = field.cells.solid[..., None, None] * np.ones(3)

    def stresses_of(strain: Array) -> Array:
        """Return 11 and 22 (2, quads, rows, 9, 3) for a strain (quads, 9, 3)."""
        return np.einsum("ksr,qar->sqka", moduli, strain, optimize=True)[..., None] * solid

    axial = stresses_of(membrane @ np.linalg.inv(laminate.A))
    strains = np.dstack([membrane, -moments]) @ np.linalg.inv(laminate.abd())
    stretch, bend = (stresses_of(part)[1] for part in np.split(strains, 2, axis=2))
    total, is_wood = np.moveaxis(field.layer_stress, -1, 0), layup.is_wood[stack.layer, None, None]
    across = np.where(is_wood, stretch + bend * stack.stations[:, None], total[1])
    axial = np.where(is_wood, axial, total[:2])
    return DesignStresses(
        axial[0], total[0] - axial[0], axial[1], across - axial[1], total[5], total[4], total[3]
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


def written_out(
    name: str, s: DesignStresses, f: dict[str, float], k_c90: float
) -> tuple[str, str, str]:
    """Return a utilisation's formula, the same with the stresses at one point, and its source."""
    grain = "0" if name == "M-N-0" else "90"
    axial, bending = (s.axial_0, s.bending_0) if grain == "0" else (s.axial_90, s.bending_90)
    sign, rolling = "t" if axial > 0 else "c", f"{abs(s.rolling):.3f}/{f['fr']:.3f}"
    factor = k_c90 if name == "M-N-90" and sign == "c" else 1.0
    formula = f"σ_{sign},{grain}/f_{sign},{grain},d"
    values = f"{abs(axial):.3f}/{factor * f['f' + sign + grain]:.3f}"
    if name == "V-T":
        formula = "((τ_xy + τ_v)/f_v,d)² + (τ_r/f_r,d)²"
        values = f"(({abs(s.torsion):.3f} + {abs(s.shear):.3f})/{f['fv']:.3f})² + ({rolling})²"
    elif name == "Vr-N":
        formula, values = f"{formula} + τ_r/f_r,d", f"{values} + {rolling}"
    else:
        formula, values = (text if sign == "t" else f"({text})²" for text in (formula, values))
        formula += f" + σ_m,{grain}/f_m,{grain},d"
        values += f" + {abs(bending):.3f}/{f['fm' + grain]:.3f}"
    equations = {"M-N-0": "23, 25", "M-N-90": "24, 26", "V-T": "27", "Vr-N": "28, 29"}
    return formula, values, f"AxisVM guide, Eq. {equations[name]}"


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
