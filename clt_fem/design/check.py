"""The design check: every combination against strength and deflection."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..geometry.shapes import Shape, corners
from ..methods.dispatch import solve_groups
from ..model.case import FORMAT, Case
from ..model.geometry_checks import check_stable
from ..model.grades import is_prg320
from ..model.placed import AppliedLoad
from ..results.result import Result
from .actions import DURATIONS, LoadGroup, load_groups, load_parts
from .bays import find_bays
from .combinations import serviceability
from .deflection import Deflection, check_deflections
from .factors import Factors, characteristic_strengths, factors_for
from .resistances import resistances, spanning_axis
from .sources import sources
from .strength import Utilisation, check_strength

Solve = Callable[[Case, Sequence[Sequence[AppliedLoad]]], Sequence[Result]]

NOT_CHECKED = (
    "fire",
    "connections",
    "stability",
    "vibration",
    "bearing pressure and other stress through the thickness",
)


@dataclass(frozen=True, eq=False)
class Check:
    """The outcome of a design check. `objections` fail it whatever the ratios are."""

    case: Case
    method: str
    groups: list[LoadGroup]
    bays: list[Shape]
    factors: Factors
    utilisations: list[Utilisation]
    deflections: list[Deflection]
    objections: list[str]
    warnings: list[str]

    @property
    def governing(self) -> Utilisation | Deflection:
        items: list[Utilisation | Deflection] = [*self.utilisations, *self.deflections]
        return max(items, key=lambda item: item.value)

    @property
    def passed(self) -> bool:
        return self.governing.value <= 1 and not self.objections

    @property
    def resistances(self) -> dict[str, float]:
        """The hand methods' resistances, for the shortest load duration in the case."""
        return resistances(
            self.case, self.factors, max((g.duration for g in self.groups), key=DURATIONS.index)
        )

    @property
    def stiffness_factors(self) -> dict[str, float]:
        """Design stiffness over mean stiffness (the guide's Table 4), with the largest psi_2."""
        k_def, psi2 = self.factors.k_def, max(group.psi2 for group in self.groups)
        return {
            "serviceability": 1 / (1 + k_def),
            "ultimate": 1 / (1 + psi2 * k_def),
            "second_order": 1 / self.factors.gamma_M,
            "vibration": 1.0,
        }

    def to_dict(self) -> dict[str, Any]:
        """Return what `clt-fem check --json` prints."""
        design = self.case.design
        partial = {
            key: getattr(design, key) for key in ("gamma_G", "gamma_G_inf", "gamma_Q", "phi")
        }
        return {
            "format": FORMAT,
            "method": self.method,
            "passed": self.passed,
            "objections": self.objections,
            "utilisations": [item._asdict() for item in self.utilisations],
            "deflections": [item._asdict() for item in self.deflections],
            "factors": self.factors._asdict() | partial,
            "stiffness_factors": self.stiffness_factors,
            "actions": [
                {k: v for k, v in g._asdict().items() if k != "loads"} for g in self.groups
            ],
            "bays": [
                {"corners": corners(self.case.outline.contour & bay).tolist()} for bay in self.bays
            ],
            "strengths": {k: v.tolist() for k, v in characteristic_strengths(self.case).items()},
            "resistances": self.resistances,
            "spans_along": "xy"[spanning_axis(self.case)],
            "sources": [source._asdict() for source in sources(self.case)],
            "not_checked": list(NOT_CHECKED),
            "warnings": self.warnings,
        }


def _objections(case: Case) -> list[str]:
    if case.design.service_class < 3:
        return []
    return [
        "CLT is not allowed in service class 3, so the check fails. The ratios use solid timber's "
        "k_mod and plywood's k_def, for information."
    ]


def _assumptions(case: Case) -> list[str]:
    found = []
    if any(load.action is None and load.duration is None for load in case.loads):
        found.append(
            "Loads without an action count as permanent; give each an action, such as imposed."
        )
    if not case.analysis.self_weight:
        found.append("The panel's own weight is not added; the key analysis.self_weight adds it.")
    if case.design.singular_zone:
        found.append(
            f"Stresses within {case.design.singular_zone:g} mm of a singular place are not checked."
        )
    if any(is_prg320(ply.material.base) for ply in case.layup.plies):
        found.append(
            "PRG 320 strengths belong to CSA O86, but this verdict is by the European design "
            "guide, so it holds under neither. M_r and V_r are for standard-term loads, and are "
            "not compared with the acting forces."
        )
    return found


def check_with(case: Case, solve: Solve) -> Check:
    """Check a case with a method that returns one result for each group of loads."""
    # Missing input should stop the check before the solve, not after it.
    groups, factors = load_groups(case), factors_for(case)
    characteristic_strengths(case)
    check_stable(case.outline, case.supports)
    bays = find_bays(case)
    parts = load_parts(case, groups, bays)
    # Superposing needs one stiffness for all parts.
    static = case.changed({"analysis.modes": 0, "analysis.effective_length": "simplified"})
    results = solve(static, [part.loads for part in parts])
    objections = _objections(case)
    warnings = [*objections, *results[0].warnings]
    warnings += [note for result in results for note in result.notes]
    return Check(
        case=case,
        method=results[0].method,
        groups=groups,
        bays=bays,
        factors=factors,
        utilisations=check_strength(case, parts, results, factors),
        deflections=check_deflections(case, parts, results, serviceability(parts, factors.k_def)),
        objections=objections,
        warnings=list(dict.fromkeys([*warnings, *_assumptions(case)])),
    )


def check(case: Case, method: str = "solid") -> Check:
    """Check strength and deflection to chapter 3 of the AxisVM design guide."""
    return check_with(case, lambda static, groups: solve_groups(static, groups, method))
