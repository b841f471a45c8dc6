"""The strength check: each utilisation at its worst point, under its worst combination."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import Array
from ...base.findings import Finding, note
from ...mesh.element import quadratic_weights
from ...model.case import Case
from ...results.field import Field, Point
from ...results.gauges import NORMAL, SHEAR, TWIST
from ...results.result import Result
from ..actions import LoadPart
from ..combinations import Family, label, shortest_duration
from ..criteria import PlanValues, Rated, Utilisation
from ..gauging import Reader, squeezed_by_contacts
from .envelope import worst_combinations
from .factors import Factors
from .interaction import DesignStresses, design_stresses, utilisations, written_out
from .walls import WallCheck

# For each of the DesignStresses: its rule, and the degrees of its direction from the grain.
_READINGS = [*[(NORMAL, 0)] * 2, *[(NORMAL, 90)] * 2, (TWIST, 0), (SHEAR, 0), (SHEAR, 90)]
_BENDING_AS_TENSION = (
    "Bending in the plane, as in a lintel, is held against f_t,0 and not f_m: on the safe side."
)


def _stations_at(field: Field, stresses: Array, at: Point, layer: int) -> Array:
    """Return stresses (7, quads, rows, 9, 3) as (7, n), for the n stations at a point."""
    rows, heights = field.cells.stack.touching(at[2])
    own = np.argmax(field.cells.stack.layer[rows] == layer)
    is_there = (field.cells.plan.points == at[:2]).all(axis=2)
    return stresses[:, :, rows[own]][:, is_there] @ quadratic_weights(heights[own])


class StrengthCheck:
    """The four interaction equations on the mesh of a `result`, for each layer's `strengths`."""

    def __init__(
        self, case: Case, result: Result, factors: Factors, strengths: dict[str, Array]
    ) -> None:
        self._case, self._layup, self._factors = case, case.layup, factors
        self._reader, self._squeezed = Reader(case, result), squeezed_by_contacts(case, result)
        self._layers = result.field.cells.stack.layer
        self._strengths = {key: f[self._layers, None, None] for key, f in strengths.items()}
        self._wall = WallCheck(case, self._reader, factors, self._strengths)

    def _read(self, result: Result) -> Array:
        """Return the DesignStresses (7, quads, rows, 9, 3) that the gauges read of a result."""
        reader, grain = self._reader, self._layup.angles
        stresses = design_stresses(replace(result.field), self._layup)
        readings = np.array(
            [
                reader.gauges.stress(stress, rule, grain + degrees, self._squeezed)
                for stress, (rule, degrees) in zip(stresses, _READINGS, strict=True)
            ]
        )
        readings[:4] *= reader.counted("sigma")[:, None, :, None]
        readings[4:] *= reader.counted("tau")[:, None, :, None]
        return readings

    def _raw(self, results: Sequence[Result], combination: Array) -> DesignStresses:
        stress = np.zeros_like(results[0].field.stress)
        for factor, result in zip(combination, results, strict=True):
            stress += factor * result.field.stress
        return design_stresses(replace(results[0].field, stress=stress), self._layup)

    def _rate(
        self,
        name: str,
        parts: Sequence[LoadPart],
        results: Sequence[Result],
        stresses: Array,
        combination: Array,
    ) -> Rated:
        """Describe one utilisation under the combination (parts,) that makes it worst."""
        field, k_c90 = results[0].field, self._factors.k_c90
        duration = shortest_duration(parts, combination)
        design = self._factors.design_strengths(self._strengths, duration)
        combined = np.tensordot(combination, stresses, axes=1)
        values = utilisations(DesignStresses(*combined), design, k_c90)[name]
        peaks = [field.peak(values, layer) for layer in range(len(self._layup.plies))]
        layer = int(np.argmax(np.round([peak.value for peak in peaks], 10)))
        value, at = peaks[layer]

        own = {key: f[self._layers == layer].min() for key, f in design.items()}
        there = _stations_at(field, combined, at, layer)
        worst = utilisations(DesignStresses(*there), own, k_c90)[name].argmax()
        local = DesignStresses(*there[:, worst])
        formula, numbers, source = written_out(name, local, own, k_c90)
        peak = field.peak(utilisations(self._raw(results, combination), design, k_c90)[name]).value
        utilisation = Utilisation(
            name=name,
            value=value,
            layer=layer + 1,
            at=at,
            combination=label(parts, combination),
            k_mod=self._factors.k_mod[duration],
            mesh_dependent=self._reader.doubt(at, is_along_grain=name == "M-N-0"),
            peak=peak,
            basis=self._reader.basis("sigma" if name[0] == "M" else "tau", at, value, peak),
            formula=formula,
            values=numbers,
            source=source,
            in_plan=PlanValues(field.cells.plan.points, values.max(axis=(1, 3))),
        )
        findings: list[Finding] = []
        is_wood = self._layup.plies[layer].material.is_wood
        if name == "M-N-0" and is_wood and local.axial_0 / own["ft0"] > max(value, 0.5) / 2:
            findings.append(note("bending-as-tension", _BENDING_AS_TENSION, at))
        return Rated([utilisation], findings)

    def __call__(
        self, parts: Sequence[LoadPart], results: Sequence[Result], families: Sequence[Family]
    ) -> Rated:
        """Return the utilisations, from one result for each part of the loads."""
        stresses = np.array([self._read(result) for result in results])
        worst = worst_combinations(
            stresses.reshape(*stresses.shape[:2], -1),
            {k: np.broadcast_to(f, stresses.shape[2:]).ravel() for k, f in self._strengths.items()},
            families,
            self._factors,
        )
        each = [self._rate(name, parts, results, stresses, w.factors) for name, w in worst.items()]
        if self._case.has_in_plane_loads:
            raw = np.array([design_stresses(result.field, self._layup) for result in results])
            each.append(Rated(self._wall(parts, results, families, stresses, raw), []))
        return Rated.joined(each)
