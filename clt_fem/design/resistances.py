"""Resistances of the section by three hand methods, to stand beside the verdict."""

from ..model.advice import spans_along
from ..model.case import Case
from ..theory.beam_section import BeamSection
from . import csa_o86
from .factors import Factors, characteristic_strengths, main_axis
from .framing import longest_span


def spanning_axis(case: Case) -> int:
    """Return the axis along which the panel spans; of two, that of the top layer's grain."""
    main = main_axis(case.layup)
    return 1 - main if spans_along(case, 1 - main) and not spans_along(case, main) else main


def _csa_o86(case: Case) -> dict[str, float]:
    """Return M_r and V_r along the span, and for each axis like "M_r_x"."""
    found: dict[str, float] = {}
    for axis in (0, 1):
        if all(ply.grain_axis != axis for ply in case.layup.plies):
            continue
        values = csa_o86.resistance(case.layup, axis, case.design.phi)._asdict()
        found |= {f"{key}_{'xy'[axis]}": value for key, value in values.items()}
    along = "xy"[spanning_axis(case)]
    return {key: found.get(f"{key}_{along}", 0.0) for key in ("M_r", "V_r")} | found


def resistances(case: Case, factors: Factors, duration: str) -> dict[str, float]:
    """Return moments in N mm/mm, shear forces in N/mm, f_d in MPa and F_max in N.

    M_r and V_r are CSA O86's. The rest is along the outer grain: Popovski and Gagnon's Eqs. 20
    and 24, and the thesis's Eqs. 2.18 and 2.19 for the whole width in four-point bending.
    """
    layup, design, axis = case.layup, case.design, main_axis(case.layup)
    section, depth = BeamSection(layup, axis), layup.thickness
    if section.outer_layer is None or not layup.is_cross_ply:
        return {}
    strengths = characteristic_strengths(case)
    bending = float(strengths["fm0"][section.outer_layer])
    shear = float(strengths["fv"][section.is_longitudinal].min())
    inertia = section.EI / section.E_ref
    span = longest_span(case, axis)
    # The thesis's loads stand six depths apart; here at the third points if that is less.
    shear_span = design.shear_span or max((span - 6 * depth) / 2, span / 3)
    f_d = bending * factors.k_mod[duration] * factors.k_sys / factors.gamma_M
    return _csa_o86(case) | {
        "M_r_popovski": design.phi * bending * inertia / (depth / 2),
        "V_r_popovski": design.phi * shear * 2 / 3 * depth * inertia / (depth**3 / 12),
        "f_d": f_d,
        "F_max": 2 * f_d * section.W_net * case.outline.sides[1 - axis] / shear_span,
        "shear_span": shear_span,
        "k_mod": factors.k_mod[duration],
    }
