"""Hamm and Richter's floor classes, as in proHolz, Brettsperrholz Bemessung II (second-hand)."""

from ...base.findings import warning
from ...model.design import Vibration
from .ruling import Judged, Ruling, frequency_criterion, stiffness_criterion

_LEAST_HERTZ, _MOST_MM = {1: 8.0, 2: 6.0}, {1: 0.25, 2: 0.5}
_NEVER_BELOW = 4.5  # Hz


def rule(keys: Vibration, floor: Judged) -> Ruling:
    """Below the class's frequency the rule asks for an acceleration, whose limit the user gives."""
    least, findings = _LEAST_HERTZ[keys.floor_class], []
    if keys.response_limit:
        least = _NEVER_BELOW
    elif _NEVER_BELOW <= floor.f1 < least:
        findings.append(
            warning(
                "acceleration",
                f"f1 is below {least:g} Hz, so the floor fails unless its acceleration is small. "
                "That check of the rule is not built in; response_limit lets the walking "
                "response decide.",
            )
        )
    criteria = [
        frequency_criterion(floor.f1, least),
        stiffness_criterion(floor.w_1kN, _MOST_MM[keys.floor_class]),
    ]
    return Ruling(f"Hamm and Richter, class {keys.floor_class}", criteria, [], {}, findings)
