"""The strength check: each utilisation at its worst point, under its worst combination."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ...base.arrays import Array
from ...model.case import Case
from ...results.gauges import WITHIN_BOARDS
from ...results.result import Result
from ..actions import LoadPart
from ..combinations import Family, label, shortest_duration
from ..criteria import Utilisation
from ..gauging import gauges_for
from ..strengths import characteristic_strengths
from .envelope import worst_combinations
from .factors import Factors
from .interaction import DesignStresses, design_stresses, utilisations, written_out
from .walls import WallCheck

_KINDS = ("sigma",) * 4 + ("twist", "tau", "tau")  # of the DesignStresses


def _pressed(case: Case, result: Result) -> Array:
    """Return how near (quads, 9; 1 to 0) each station of a solid is to a local pressure."""
    plan, outline, depth = result.field.cells.plan, case.outline, case.layup.thickness
    regions = [load.region for load in case.transverse_loads]
    regions += [s.region(outline) for s in case.carrying if s.type == "bearing"]
    local = [region for region in regions if not region.covers(outline.contour)]
    if result.method not in ("solid", "exact") or not local:
        return np.zeros(plan.nodes.shape)
    distance = shapely.distance(shapely.union_all(local), shapely.points(plan.node_points))
    return np.interp(distance, [depth / 2, depth], [1, 0])[plan.nodes]


class StrengthCheck:
    """The four interaction equations on the mesh of a `result`."""

    def __init__(self, case: Case, result: Result, factors: Factors) -> None:
        self._layup, self._factors, self._pressed = case.layup, factors, _pressed(case, result)
        self._gauges = gauges_for(case, result)
        self._counted = {
            kind: self._gauges.clear_of(kind, case.design.singular_zone)[:, None, :, None]
            for kind in set(_KINDS)
        }
        self._wall = WallCheck(case, self._gauges, factors) if case.has_in_plane_loads else None
        layers = result.field.cells.stack.layer[:, None, None]
        self._strengths = {key: f[layers] for key, f in characteristic_strengths(case).items()}

    def _read(self, result: Result) -> Array:
        """Return the DesignStresses (7, gauges, rows, 9, 3) of a result."""
        stresses = design_stresses(replace(result.field), self._layup, self._pressed)
        return np.array(
            [
                self._gauges.read(stress, kind) * self._counted[kind]
                for stress, kind in zip(stresses, _KINDS, strict=True)
            ]
        )

    def _raw(self, results: Sequence[Result], combination: Array) -> DesignStresses:
        stress = np.zeros_like(results[0].field.stress)
        for factor, result in zip(combination, results, strict=True):
            stress += factor * result.field.stress
        return design_stresses(replace(results[0].field, stress=stress), self._layup)

    def __call__(
        self, parts: Sequence[LoadPart], results: Sequence[Result], families: Sequence[Family]
    ) -> list[Utilisation]:
        """Return the utilisations, from one result for each part of the loads."""
        factors, gauges, found = self._factors, self._gauges, []
        stresses = np.array([self._read(result) for result in results])
        worst = worst_combinations(
            stresses.reshape(*stresses.shape[:2], -1),
            {k: np.broadcast_to(f, stresses.shape[2:]).ravel() for k, f in self._strengths.items()},
            families,
            factors,
        )
        for name, (_, combination) in worst.items():
            duration = shortest_duration(parts, combination)
            kind = "sigma" if name.startswith("M") else "tau"
            design = factors.design_strengths(self._strengths, duration)
            combined = DesignStresses(*np.tensordot(combination, stresses, axes=1))
            values = utilisations(combined, design, factors.k_c90)[name]
            peaks = [gauges.peak(values, layer) for layer in range(len(self._layup.plies))]
            layer = int(np.argmax(np.round([peak.value for peak in peaks], 10)))
            value, at = peaks[layer]
            local = DesignStresses(*(gauges.at(stress, at, layer) for stress in combined))
            own = {
                key: float(f[gauges.cells.stack.layer == layer].min()) for key, f in design.items()
            }
            formula, numbers, source = written_out(name, local, own, factors.k_c90)
            doubt = gauges.doubt(kind, at)  # open joints do not disturb the stress along them
            raw = utilisations(self._raw(results, combination), design, factors.k_c90)[name]
            found.append(
                Utilisation(
                    name=name,
                    value=value,
                    layer=layer + 1,
                    at=at,
                    combination=label(parts, combination),
                    k_mod=factors.k_mod[duration],
                    mesh_dependent=None if (name, doubt) == ("M-N-0", WITHIN_BOARDS) else doubt,
                    peak=results[0].field.peak(raw).value,
                    basis=gauges.basis(kind, at),
                    formula=formula,
                    values=numbers,
                    source=source,
                )
            )
        if self._wall:
            unsmoothed = np.array([design_stresses(r.field, self._layup) for r in results])
            found += self._wall(parts, results, families, stresses, unsmoothed)
        return found
