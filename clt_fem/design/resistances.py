"""Resistances of the section along the outer layer's grain, by two hand methods."""

from ..model.case import Case
from ..theory.beam_section import BeamSection
from .deflection import longest_span
from .factors import Factors, characteristic_strengths, main_axis


def resistances(case: Case, factors: Factors, duration: str) -> dict[str, float]:
    """Return CSA O86's M_r (N mm/mm) and V_r (N/mm), and the thesis's f_d (MPa) and F_max (N).

    M_r and V_r are Popovski and Gagnon's Eqs. 20 and 24, with the strengths as given.
    f_d and F_max are the thesis's Eqs. 2.18 and 2.19, for the whole width in four-point bending.
    """
    layup, design, axis = case.layup, case.design, main_axis(case.layup)
    section, depth = BeamSection(layup, axis), layup.thickness
    if section.outer_layer is None or not layup.is_cross_ply:
        return {}
    strengths = characteristic_strengths(layup)
    bending = float(strengths["fm0"][section.outer_layer])
    shear = float(strengths["fv"][section.is_longitudinal].min())
    inertia = section.EI / section.E_ref
    span = longest_span(case, axis)
    # The loads of EN 16351's test stand six depths apart, or at the third points if that is less.
    shear_span = design.shear_span or max((span - 6 * depth) / 2, span / 3)
    f_d = bending * factors.k_mod[duration] * factors.k_sys / factors.gamma_M
    return {
        "M_r": design.phi * bending * inertia / (depth / 2),
        "V_r": design.phi * shear * 2 / 3 * depth * inertia / (depth**3 / 12),
        "f_d": f_d,
        "F_max": 2 * f_d * section.W_net * case.outline.sides[1 - axis] / shear_span,
        "shear_span": shear_span,
        "k_mod": factors.k_mod[duration],
    }
