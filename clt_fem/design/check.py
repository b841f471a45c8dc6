"""The design check: every combination against strength and deflection."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..fe.methods import solve_groups
from ..model.case import FORMAT, Case
from ..model.errors import InputError
from ..model.field import Peak, Point
from ..model.grades import is_prg320
from ..model.result import Result
from ..model.singularities import cause_at, clear_of, singularities
from .combinations import DURATIONS, Combination, LoadGroup, load_groups, serviceability, ultimate
from .deflection import Deflection, check_deflections
from .factors import Factors, characteristic_strengths, factors_for
from .interaction import DesignStresses, design_stresses, utilisations
from .resistances import resistances

NOT_CHECKED = (
    "fire",
    "connections",
    "stability",
    "vibration",
    "bearing pressure and other stress through the thickness",
)


class Utilisation(NamedTuple):
    """One utilisation where it is largest. Layers count from 1 at the top."""

    name: str
    value: float
    layer: int
    at: Point
    combination: str
    k_mod: float
    mesh_dependent: str | None


@dataclass(frozen=True, eq=False)
class Check:
    """The outcome of a design check."""

    case: Case
    method: str
    groups: list[LoadGroup]
    factors: Factors
    utilisations: list[Utilisation]
    deflections: list[Deflection]
    warnings: list[str]

    @property
    def governing(self) -> Utilisation | Deflection:
        items: list[Utilisation | Deflection] = [*self.utilisations, *self.deflections]
        return max(items, key=lambda item: item.value)

    @property
    def passed(self) -> bool:
        return self.governing.value <= 1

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
            "utilisations": [item._asdict() for item in self.utilisations],
            "deflections": [item._asdict() for item in self.deflections],
            "factors": self.factors._asdict() | partial,
            "stiffness_factors": self.stiffness_factors,
            "actions": [
                {k: v for k, v in g._asdict().items() if k != "loads"} for g in self.groups
            ],
            "strengths": {
                k: v.tolist() for k, v in characteristic_strengths(self.case.layup).items()
            },
            "resistances": self.resistances,
            "not_checked": list(NOT_CHECKED),
            "warnings": self.warnings,
        }


def _check_strength(
    case: Case, results: Sequence[Result], combinations: Sequence[Combination], factors: Factors
) -> list[Utilisation]:
    field, grid = results[0].field, results[0].field.grid
    places = singularities(case, results[0].method)
    counted = clear_of(places, grid, case.design.singular_zone)
    if not counted.any():
        raise InputError("design.singular_zone: it covers the whole panel; make it smaller")
    stresses = np.array([design_stresses(result) for result in results]) * counted
    strengths = {
        k: v[grid.layer, None, None, None] for k, v in characteristic_strengths(case.layup).items()
    }
    worst: dict[str, tuple[float, Any, Combination]] = {}
    for combination in combinations:
        combined = DesignStresses(*np.tensordot(combination.factors, stresses, axes=1))
        design = factors.design_strengths(strengths, combination.duration)
        for name, values in utilisations(combined, design, factors.k_c90).items():
            largest = field.peak(values).value
            if name not in worst or largest > worst[name][0] * (1 + 1e-9):
                worst[name] = largest, values, combination
    found = []
    for name, (_, values, combination) in worst.items():
        peaks: list[Peak] = [field.peak(values, layer) for layer in range(len(field.angles))]
        layer = int(np.argmax(np.round([peak.value for peak in peaks], 10)))
        value, at = peaks[layer]
        cause = cause_at(places, grid, "sigma" if name.startswith("M") else "tau", at)
        found.append(
            Utilisation(
                name,
                value,
                layer + 1,
                at,
                combination.label,
                factors.k_mod[combination.duration],
                cause,
            )
        )
    return found


def _assumptions(case: Case) -> list[str]:
    found = []
    if any(load.action is None and load.duration is None for load in case.loads):
        found.append(
            "Loads without an action count as permanent; give each an action, such as imposed."
        )
    if not case.analysis.self_weight:
        found.append(
            "The panel's own weight is not added; set analysis.self_weight = true for that."
        )
    if case.design.singular_zone:
        found.append(
            f"Stresses within {case.design.singular_zone:g} mm of a singular place are not checked."
        )
    if case.design.service_class == 3:
        found.append("The guide gives no k_mod for CLT in service class 3; solid timber's is used.")
    if any(is_prg320(ply.material.base) for ply in case.layup.plies):
        found.append(
            "PRG 320 strengths are meant for CSA O86: use M_r and V_r, not the utilisations."
        )
    return found


def check_results(case: Case, groups: list[LoadGroup], results: Sequence[Result]) -> Check:
    """Check a case from one result for each of its load groups."""
    factors = factors_for(case)
    return Check(
        case,
        results[0].method,
        groups,
        factors,
        _check_strength(case, results, ultimate(groups, case.design), factors),
        check_deflections(case, results, serviceability(groups, factors.k_def)),
        [*results[0].warnings, *_assumptions(case)],
    )


def check(case: Case, method: str = "solid") -> Check:
    """Check a case to chapter 3 of the AxisVM design guide, under EN 1990's combinations."""
    groups = load_groups(case)
    # Missing input should stop the check before the solve, not after it.
    characteristic_strengths(case.layup)
    factors_for(case)
    # Superposing load groups needs one stiffness for all of them.
    static = case.changed({"analysis.modes": 0, "analysis.effective_length": "simplified"})
    return check_results(
        case, groups, solve_groups(static, [group.loads for group in groups], method)
    )
