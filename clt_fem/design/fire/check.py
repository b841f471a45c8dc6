"""The fire check: the remaining section under the accidental combination."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from math import ceil, floor
from typing import Any

from ...base.errors import NotApplicableError
from ...base.findings import Finding, failure, warning
from ...model.spanning import lacks_grain
from ...theory.strip import span_axis
from ..actions import load_groups, load_parts
from ..assessment import Model, assess
from ..code import Code
from ..criteria import Step, Utilisation
from ..layout.description import layout_of
from .charring import fire_of
from .section import Burnt, burn, remaining_case


def _last_passing(passes: Callable[[int], bool], low: int, high: int, guess: int | None) -> int:
    """Return the last minute that passes, given that `low` does and `high` does not.

    The search widens from a guess, and else halves the range.
    """
    step = 1
    while high - low > 1:
        minute = guess if guess is not None and low < guess < high else (low + high) // 2
        if passes(minute):
            low, guess = minute, None if guess is None else minute + step
        else:
            high, guess = minute, None if guess is None else minute - step
        step *= 2
    return low


class FireCheck:
    """A case's fire check by a code."""

    def __init__(self, code: Code, model: Model) -> None:
        self._code, self._model, self.fire = code, model, fire_of(code.case)
        self._known: dict[tuple[Model, bytes], list[Utilisation]] = {}
        self.title, self.burnt = code.fire_title, burn(code, self.fire.minutes)
        self.burning = self._burning(self.burnt)
        self.utilisations = self._utilisations(self.burnt, model)

    def _burning(self, burnt: Burnt) -> Code | None:
        """Return the rules for the remaining section, or None if it has burnt through."""
        if not burnt.remaining.any():
            return None
        case = remaining_case(self._code, burnt)
        return None if lacks_grain(case) else self._code.in_fire(case)

    def _utilisations(self, burnt: Burnt, model: Model) -> list[Utilisation]:
        key = model, burnt.remaining.tobytes()
        if key not in self._known and (code := self._burning(burnt)):
            parts = load_parts(code.case, load_groups(code.case), layout_of(self._code.case).bays)
            found = assess(code, model, parts, code.accidental(parts), {}).utilisations
            gone = int((burnt.remaining > 0).argmax())  # layers keep their numbers
            self._known[key] = [
                u._replace(
                    name=f"fire {u.name}",
                    layer=u.layer and u.layer + gone,
                    at=(*u.at[:2], u.at[2] + burnt.middle),
                )
                for u in found
            ]
        return self._known.get(key, [])

    @property
    def passed(self) -> bool:
        return self._passes(self.burnt, self._model)

    def _passes(self, burnt: Burnt, model: Model) -> bool:
        return max((u.value for u in self._utilisations(burnt, model)), default=2) <= 1

    def _lasts(self, model: Model, guess: int | None) -> int:
        code, minutes = self._code, self.fire.minutes
        low, high = 0, ceil(minutes)
        if self.passed:
            low, high = floor(minutes), floor(minutes) + 1
            while burn(code, high).remaining.any():
                high += 10
        return _last_passing(lambda t: self._passes(burn(code, t), model), low, high, guess)

    @cached_property
    def lasts(self) -> int:
        """The whole minutes for which the panel passes. A quick method guides the solid."""
        if self._model.method not in ("solid", "plate"):
            return self._lasts(self._model, None)
        quick = Model("plate")
        with suppress(NotApplicableError):
            span_axis(self._code.case)
            quick = Model("shear-analogy", 40)
        return self._lasts(self._model, self._lasts(quick, None))

    @property
    def failures(self) -> list[Finding]:
        if self.burning:
            return []
        what = "no layer along the span" if self.burnt.remaining.any() else "nothing"
        return [
            failure(
                "burnt-through",
                f"The section has burnt through: after {self.fire.minutes:g} minutes {what} is "
                "left.",
            )
        ]

    @property
    def findings(self) -> list[Finding]:
        is_european = self._code.case.design.code == "en1995"
        if "zero_strength_layer" in self.fire.model_fields_set or not is_european:
            return self.failures
        return [
            *self.failures,
            warning(
                "zero-strength-layer",
                "The zero-strength layer of 7 mm is EN 1995-1-2's for solid timber. The Swedish "
                "CLT handbook's examples have 17 and 25 mm; set design.fire.zero_strength_layer.",
            ),
        ]

    @property
    def steps(self) -> list[Step]:
        return [
            *(
                step._replace(subject=f"{step.subject}, {side}")
                for side, face in self.burnt.faces.items()
                for step in face.steps
            ),
            *(u.step for u in self.utilisations),
        ]

    def to_dict(self) -> dict[str, Any]:
        case, burnt = self._code.case, self.burnt
        deepest = max(burnt.faces.values(), key=lambda face: face.effective_depth)
        axis = layout_of(case).axis if not case.layup.turn else case.layup.unturned.main_axis
        resistances = (self.burning or self._code).fire_resistances(axis)
        return {
            "minutes": self.fire.minutes,
            "side": self.fire.side,
            "passed": self.passed,
            "lasts": self.lasts,
            "char_depth": deepest.char_depth,
            "effective_depth": deepest.effective_depth,
            "residual": max(case.layup.thickness - burnt.lost("top") - burnt.lost("bottom"), 0.0),
            "remaining": burnt.remaining[burnt.remaining > 0].tolist(),
            "burnt_through": self.burning is None,
            **{key: value * bool(self.burning) for key, value in resistances.items()},
            "utilisations": [u._asdict() for u in self.utilisations],
            "steps": [step._asdict() for step in self.steps],
        }
