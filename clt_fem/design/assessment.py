"""A case's loads in parts, solved once and then held against a code's combinations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.findings import Finding
from ..methods.dispatch import prepare
from ..model.advice import deflection_findings, findings_for
from .actions import LoadPart
from .code import Code, DeflectionLimit
from .combinations import Family
from .criteria import Rated, Utilisation, worst_by_name
from .cuts import DesignCutForces, design_cuts, widest_cut
from .deflection import Deflection, check_deflections
from .footprints import on_footprint, on_real_supports, with_footprints
from .reactions import (
    DesignJointForces,
    DesignReaction,
    design_joint_forces,
    design_reactions,
    widest,
)
from .scenarios import find_scenarios


class Model(NamedTuple):
    """A method, and on about how many cells it samples a beam's closed form."""

    method: str
    beam_cells: int = 240


class Assessment(NamedTuple):
    """The worst of everything over all combinations."""

    utilisations: list[Utilisation]
    deflections: list[Deflection]
    supports: list[DesignReaction]
    joints: list[DesignJointForces]
    cuts: list[DesignCutForces]
    findings: list[Finding]


def assess(
    code: Code,
    model: Model,
    parts: Sequence[LoadPart],
    ultimate: list[Family],
    limits: dict[str, DeflectionLimit],
) -> Assessment:
    """Solve the code's case for each part of its loads, and check strength and deflection."""
    # Superposing needs one stiffness for all parts.
    case = code.case.static().changed({"analysis.effective_length": "simplified"})
    real, is_meshed = on_real_supports(case), model.method in ("solid", "plate")
    spread = [[on_footprint(case, load) for load in part.loads] for part in parts]
    respond = prepare(
        with_footprints(real) if is_meshed else case,
        spread if is_meshed else [part.loads for part in parts],
        model.method,
        beam_cells=model.beam_cells,
    )
    limit_states = {"ultimate": ultimate} | {name: limit.families for name, limit in limits.items()}
    scenarios, findings = find_scenarios(case, parts, respond, limit_states)
    findings += findings_for(case, model.method)

    rated, deflections, reactions, joints, cuts, strength = [], [], [], [], [], None
    for results, own in scenarios:
        findings += [item for result in results for item in result.notes]
        if families := own.get("ultimate"):
            strength = strength or code.strength(real, results[0])
            rated.append(strength(parts, results, families))
            reactions.append(design_reactions(case, parts, results, families))
            joints.append(design_joint_forces(case, results, families))
            cuts.append(design_cuts(results, families))
        if some := {n: limits[n]._replace(families=own[n]) for n in limits if n in own}:
            deflections += check_deflections(results[0].case, parts, results, some)
    deflections = sorted(worst_by_name(deflections), key=lambda d: list(limits).index(d.name))
    findings += [item for first in deflections[:1] for item in deflection_findings(case, first.w)]
    largest = np.max(joints, axis=0).tolist()
    utilisations, remarks = Rated.joined(rated)
    return Assessment(
        utilisations=utilisations,
        deflections=deflections,
        supports=list(map(widest, zip(*reactions, strict=True))),
        joints=[DesignJointForces(n, *f) for n, f in zip(case.joint_names, largest, strict=True)],
        cuts=list(map(widest_cut, zip(*cuts, strict=True))),
        findings=findings + remarks,
    )
