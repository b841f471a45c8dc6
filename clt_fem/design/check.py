"""The design check: strength and deflection by a code, and vibration and fire if asked for."""

from dataclasses import replace

from ..base.errors import choose
from ..base.findings import Finding, note, ranked, warning
from ..geometry.shapes import dimension
from ..methods.dispatch import METHODS
from ..model.case import Case
from ..model.stability import check_stable
from .actions import load_groups, load_parts, with_permanent_mass
from .assessment import Model, assess
from .code import Code
from .csa_o86.rules import CsaO86
from .en1995.rules import En1995
from .fire.check import FireCheck
from .layout.description import layout_of
from .reactions import hold_down_notes
from .verdict import Check
from .vibration.check import VibrationCheck

CODES: dict[str, type[Code]] = {"en1995": En1995, "csa-o86": CsaO86}


def _assumptions(case: Case) -> list[Finding]:
    found = []
    if any(not (load.action or load.duration or load.moisture) for load in case.loads):
        found.append(
            warning(
                "no-action",
                "Loads without an action count as permanent; give each an action, such as imposed.",
            )
        )
    if not case.analysis.self_weight:
        found.append(
            warning(
                "no-self-weight",
                "The panel's own weight is not added; the key analysis.self_weight adds it.",
            )
        )
    if case.has_moisture:
        found.append(
            note(
                "moisture",
                "The change of moisture is no part of the check; `clt-fem run` shows it.",
            )
        )
    if case.has_in_plane_loads and not case.design.member:
        kind = "a wall, without" if case.is_wall else "a floor, with"
        found.append(
            note(
                "member",
                f"The panel is checked as {kind} deflection limits; design.member decides.",
            )
        )
    places = [item.region(case.outline) for item in case.loads if item.is_transverse]
    if any(dimension(place) < 2 for place in places):
        found.append(
            note(
                "footprint",
                f"Point and line loads act on a footprint {case.design.footprint:g} mm wide; give "
                "them their real area, or set design.footprint.",
            )
        )
    if any(dimension(s.region(case.outline)) == 0 and not s.bearing_width for s in case.carrying):
        found.append(
            note(
                "point-support",
                f"Point supports are checked as heads {case.design.footprint:g} mm square; give "
                "them their real area, or a bearing_width.",
            )
        )
    if case.design.singular_zone:
        found.append(
            warning(
                "singular-zone",
                f"Stresses within {case.design.singular_zone:g} mm of a singular place are not "
                "checked.",
            )
        )
    return found


def _as_loaded(case: Case) -> Case:
    """Return the case with the weight of its screed, and without moisture."""
    case = case.model_copy(update={"loads": tuple(x for x in case.loads if not x.moisture)})
    screed = case.design.vibration and case.design.vibration.screed
    return with_permanent_mass(case, "screed", screed.areal_mass) if screed else case


def check_statics(case: Case, model: Model) -> Check:
    """Check strength and deflection alone."""
    # Missing input should stop the check before the solve, not after it.
    loaded = _as_loaded(case)
    groups, code = load_groups(loaded), CODES[case.design.code](loaded)
    check_stable(case)
    bays = layout_of(case).bays
    parts = load_parts(case, groups, bays)
    limits = {} if case.is_wall else code.serviceability(parts)
    found = assess(code, model, parts, code.ultimate(parts), limits)
    hold_downs = [] if case.is_wall else hold_down_notes(found.supports)
    return Check(
        case=case,
        code=code,
        method=model.method,
        groups=groups,
        bays=bays,
        utilisations=found.utilisations,
        deflections=found.deflections,
        supports=found.supports,
        joints=found.joints,
        findings=ranked([*code.findings(), *hold_downs, *found.findings, *_assumptions(case)]),
    )


def with_extras(verdict: Check, model: Model) -> Check:
    """Add the checks of vibration and fire that the case asks for."""
    code = verdict.code
    vibration = VibrationCheck(code.case) if code.case.design.vibration else None
    fire = FireCheck(code, model) if code.case.design.fire else None
    found = [item for extra in (vibration, fire) if extra for item in extra.findings]
    return replace(
        verdict, vibration=vibration, fire=fire, findings=ranked(verdict.findings + found)
    )


def check(case: Case, method: str = "solid") -> Check:
    """Check a case by the code that its [design] table names; docs/design.md has the rules."""
    model = Model(choose(method, METHODS, "method"))
    return with_extras(check_statics(case, model), model)
