"""Factored resistances of a CLT section by CSA O86-19, with the section rules of PRG 320.

The formulas are second-hand. They reproduce the Canadian CLT Handbook's example 8.5.10.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.layup import Layup
from ..theory.beam_section import BeamSection

_ALONG_OUTER_GRAIN = 0.85
_E0_OVER_E90 = 30


class Resistance(NamedTuple):
    """M_r in N mm/mm and V_r in N/mm, for standard-term loads (K_D = 1)."""

    M_r: float
    V_r: float


def _acting_section(layup: Layup, axis: int) -> BeamSection:
    """Return the section without its outer cross layers.

    PRG 320's formula is for symmetric lay-ups, and counts cross layers with E/30. The only rule
    for other sections is that of the standard's Annex B, which leaves them out.
    """
    along = np.flatnonzero([ply.grain_axis == axis for ply in layup.plies])
    plies = layup.plies[along[0] : along[-1] + 1]
    stack = [(ply.thickness, ply.grain_axis, ply.material.E1) for ply in plies]
    counted = tuple(
        replace(
            ply,
            material=ply.material.model_copy(update={"E2": ply.material.E1 / _E0_OVER_E90}),
            edge_glued=stack == stack[::-1],
        )
        for ply in plies
    )
    return BeamSection(Layup(counted), axis)


def resistance(layup: Layup, axis: int, phi: float) -> Resistance:
    """Return the resistances of a cross-ply lay-up that has a layer along `axis`."""
    section = _acting_section(layup, axis)
    acting, along = section.layup, section.is_longitudinal
    woods = [ply.board_materials or (ply.material,) for ply in acting.plies]
    bending = np.array([min(wood.fm0 or 0.0 for wood in layer) for layer in woods])
    rolling = min(wood.fr or 0.0 for layer in woods for wood in layer)
    far_face = abs(acting.centres - section.neutral_axis) + acting.thicknesses / 2
    moment = section.EI * (bending[along] / (section.E * far_face)[along]).min()
    has_outer_grain = axis in (layup.plies[0].grain_axis, layup.plies[-1].grain_axis)
    return Resistance(
        M_r=float(phi * moment * (_ALONG_OUTER_GRAIN if has_outer_grain else 1.0)),
        V_r=phi * rolling * 2 / 3 * acting.thickness,
    )
