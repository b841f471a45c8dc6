"""Moments and shear forces against M_r and V_r, along the outer grain and across it."""

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Array
from ...base.rotation import turn_about
from ...model.case import Case
from ...results.result import Result
from ..actions import LoadPart
from ..combinations import Family, label
from ..criteria import Utilisation
from ..gauging import gauges_for
from .combinations import Kinds, duration_factor
from .section import Resistance


class SectionCheck:
    """`resistances` go with the lay-up's own axes. A `k_d` holds for every combination."""

    def __init__(
        self, case: Case, result: Result, resistances: dict[int, Resistance], k_d: float | None
    ) -> None:
        self._resistances, self._k_d = resistances, k_d
        self._axes = turn_about(2, case.layup.turn)[:2, :2].T
        self._gauges = gauges_for(case, result)
        self._zone = case.design.singular_zone

    def _force(self, result: Result, axis: int, kind: str) -> Array:
        (x, y), forces = self._axes[axis], result.field.forces
        shares = [x * x, y * y, 2 * x * y, 0, 0] if kind == "sigma" else [0, 0, 0, x, y]
        return forces[..., :5] @ shares

    def _worst(
        self, kinds: Kinds, effects: Array, families: Sequence[Family]
    ) -> tuple[int, Array, float]:
        """Return the gauge, the factors and the K_D at which effects (parts, n) over K_D peak."""
        best = (-np.inf, 0, families[0].least, 1.0)
        for family in families:
            for signed in (effects, -effects):
                factors = family.factors(signed.T > 0).T
                k_d = duration_factor(kinds, signed * (factors > 0))
                k_d = np.full_like(k_d, self._k_d) if self._k_d else k_d
                demand = (factors * signed).sum(axis=0) / k_d
                gauge = int(np.argmax(demand >= demand.max() - 1e-9 * abs(demand.max())))
                if demand[gauge] > best[0] + 1e-9 * abs(demand[gauge]):
                    best = demand[gauge], gauge, factors[:, gauge], float(k_d[gauge])
        return best[1:]

    def __call__(
        self, parts: Sequence[LoadPart], results: Sequence[Result], families: Sequence[Family]
    ) -> list[Utilisation]:
        gauges, kinds, found = self._gauges, Kinds.of(parts), []
        for axis, section in self._resistances.items():
            for symbol, kind, resistance, values, formula in (
                ("M", "sigma", section.M_r, section.M_r_values, "M_f/(K_D φ K_rb f_b S)"),
                ("V", "tau", section.V_r, section.V_r_values, "V_f/(K_D φ f_s 2A/3)"),
            ):
                raw = np.array([self._force(result, axis, kind) for result in results])
                counted = gauges.clear_of(kind, self._zone)
                effects = np.array([(gauges.read_force(f, kind) * counted).ravel() for f in raw])
                gauge, factors, k_d = self._worst(kinds, effects, families)
                force, (x, y) = (
                    abs(factors @ effects[:, gauge]),
                    gauges.points.reshape(-1, 2)[gauge],
                )
                at = float(x), float(y), 0.0
                found.append(
                    Utilisation(
                        name=f"{symbol}-{'xy'[axis]}",
                        value=float(force / (k_d * resistance)),
                        layer=0,
                        at=at,
                        combination=label(parts, factors),
                        k_mod=k_d,
                        mesh_dependent=gauges.doubt(kind, at),
                        peak=float(abs(np.tensordot(factors, raw, 1)).max() / (k_d * resistance)),
                        basis=gauges.basis(kind, at),
                        formula=formula.replace("φ", "K_fi") if self._k_d else formula,
                        values=f"{force:.5g}/({k_d:.3g} × {values})",
                        source="CSA O86-19, Annex B" if self._k_d else "CSA O86-19; PRG 320-2019",
                    )
                )
        return found
