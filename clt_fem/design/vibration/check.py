"""The vibration check: a rule's criteria on the real floor, beside its hand formulas."""

from collections.abc import Callable
from functools import cached_property
from math import hypot
from typing import Any

from ...base.errors import NotApplicableError
from ...base.findings import Finding, note, texts
from ...model.case import Case
from ...model.design import Vibration
from ..criteria import Criterion, Step
from ..csa_o86 import vibration as csa_o86
from ..en1995 import vibration as en1995
from . import hamm_richter
from .floor import Floor
from .ruling import Judged, Ruling
from .span import Span
from .walking import Walking, highest_frequency, pace_for, walk

_RULES: dict[str, Callable[[Vibration, Judged], Ruling]] = {
    "hamm-richter": hamm_richter.rule,
    "en1995": en1995.rule,
    "csa-o86": csa_o86.rule,
    "walking": lambda keys, floor: Ruling("the response to walking", [], [], {}, []),
}


class VibrationCheck:
    """The check of a case whose loads hold the weight of its screed."""

    def __init__(self, case: Case) -> None:
        assert case.design.vibration is not None
        self.keys = keys = case.design.vibration
        topping = keys.screed.EI if keys.screed else 0.0
        self.floor = floor = Floor(case, topping)
        self.span = span = Span.of(floor.case, topping)
        self.decided_by = {"csa-o86": "formula", "walking": "floor"}.get(
            keys.criterion, keys.decides
        )
        if keys.decides == "formula" and not span.is_plain:
            raise NotApplicableError(
                "design.vibration.decides: the hand formulas need one span between two walls, "
                "without openings, joints or springs; remove the key"
            )
        values = (
            (span.f1, span.w_1kN) if keys.decides == "formula" else (floor.f1, floor.softest[0])
        )
        self._ruling = _RULES[keys.criterion](keys, Judged(case, span, *values))
        self.title, self.objections = self._ruling.title, texts(self._ruling.findings, "failure")

    @cached_property
    def walking(self) -> Walking:
        pace = self.keys.pace or pace_for(hypot(*self.floor.case.outline.sides))
        modes = self.floor.modes_up_to(highest_frequency(self.floor.f1))
        return walk(modes, self.keys.damping_ratio, pace)

    @property
    def criteria(self) -> list[Criterion]:
        if not (limit := self.keys.response_limit):
            return self._ruling.criteria
        factor = float(self.walking.factors.max())
        comparison = f"R = {factor:.1f}, at most {limit:g}"
        return [*self._ruling.criteria, Criterion("vibration R", factor / limit, comparison)]

    @property
    def passed(self) -> bool:
        return not self.objections and all(item.value <= 1 for item in self.criteria)

    @property
    def findings(self) -> list[Finding]:
        screed = self.keys.screed
        if not (screed and screed.areal_mass):
            return self._ruling.findings
        weight = (
            f"The screed adds {screed.areal_mass:.0f} kg/m² to the permanent loads of the check"
        )
        added = note("screed", f"{weight}; if they hold it already, set its density to 0.")
        return [*self._ruling.findings, added]

    @property
    def steps(self) -> list[Step]:
        walking = self.walking
        response = Step(
            "R",
            "max(a_rms/0.005, v_rms/0.0001)",
            f"max({walking.acceleration.max():.4f}/0.005, {walking.velocity.max():.6f}/0.0001) = "
            f"{walking.factors.max():.1f}",
            "EN 1995-1-1, draft of 2023; SCI P354 (both second-hand)",
        )
        return [*self.span.steps, *self._ruling.steps, response]

    def to_dict(self) -> dict[str, Any]:
        span, walking, (w, at) = self.span, self.walking, self.floor.softest
        return {
            "criterion": self.keys.criterion,
            "passed": self.passed,
            "decided_by": self.decided_by,
            "f1": self.floor.f1,
            "w_1kN": w,
            "at": list(at),
            "damping": self.keys.damping_ratio,
            **self._ruling.values,
            "formula": {"f1": span.f1, "w_1kN": span.w_1kN, "b_F": span.b_F, **span._asdict()},
            "walking": {
                "response_factor": float(walking.factors.max()),
                "at": self.floor.mesh.points[walking.factors.argmax(), :2].tolist(),
                "a_rms": float(walking.acceleration.max()),
                "v_rms": float(walking.velocity.max()),
                "pace": walking.pace,
                "modes": walking.modes,
            },
            "criteria": [{"name": c.name, "value": c.value} for c in self.criteria],
            "steps": [step._asdict() for step in self.steps],
        }
