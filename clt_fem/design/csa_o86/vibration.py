"""The vibration-controlled span of CSA O86-19, A.8.5.3, from WoodWorks Sizer's manual."""

import shapely

from ...base.findings import failure, warning
from ...model.design import Vibration
from ...theory.beam_section import BeamSection
from ..criteria import Criterion, Step
from ..layout.framing import framing_of, spanning_axis
from ..vibration.ruling import Judged, Ruling

_INCREASE, _INCREASED_UP_TO = 1.2, 8.0  # m
_SOURCE = "CSA O86-19, A.8.5.3 (second-hand)"


def _uncovered(floor: Judged) -> str | None:
    """Return what the floor has that a span between walls does not describe."""
    case, framing = floor.case, framing_of(floor.case)
    corners = shapely.points(shapely.get_coordinates(case.outline.contour))
    reasons = {
        "columns": framing.columns.size,
        "an overhang": shapely.distance(framing.hull, corners).max() > 2 * case.layup.thickness,
        "elastic supports": any(support.stiffness for support in case.supports),
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def rule(keys: Vibration, floor: Judged) -> Ruling:
    """The formula takes the bare panel, whatever lies on it."""
    layup, length = floor.case.layup.with_each(edge_glued=True).squared, floor.span.length
    stiffness = BeamSection(layup, spanning_axis(floor.case)).EI_without_outer_cross_layers * 1e-3
    limit = 0.11 * stiffness**0.29 / layup.areal_mass**0.12
    values = f"0.11 × {stiffness:.4g}^0.29/{layup.areal_mass:.1f}^0.12 = {limit:.3f} m"
    steps = [Step("l_v", "0.11 EI^0.29/m^0.12", values, _SOURCE)]
    if keys.span_increase:
        limit = max(limit, min(_INCREASE * limit, _INCREASED_UP_TO))
        steps.append(Step("increased l_v", "1.2 l_v, up to 8 m", f"{limit:.3f} m", _SOURCE))
    comparison = f"the longest span is {length:.3f} m, at most {limit:.3f} m"
    criteria = [Criterion("vibration span", length / max(limit, 1e-3), comparison)]
    findings = []
    if (reason := _uncovered(floor)) and not keys.response_limit:
        findings.append(
            failure(
                "span-rule",
                f"CSA O86's span does not apply to a floor with {reason}, so the floor does not "
                "pass; response_limit lets the walking response decide.",
            )
        )
    unknown = warning(
        "span-rule",
        "CSA O86's span knows no openings, joints or toppings; see the real floor's f1 and w.",
    )
    findings += [unknown] * bool(floor.case.outline.openings or floor.case.joints or keys.screed)
    return Ruling("CSA O86-19, A.8.5.3", criteria, steps, {"span_limit": limit}, findings)
