"""The strength check: each utilisation at its worst point, under its worst combination."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.errors import InputError
from ..model.case import Case
from ..results.field import Point
from ..results.result import Result
from ..results.singularities import cause_at, clear_of, singularities
from .actions import LoadPart
from .combinations import label, shortest_duration, ultimate
from .envelope import worst_combinations
from .factors import Factors, characteristic_strengths
from .interaction import DesignStresses, design_stresses, utilisations


class Utilisation(NamedTuple):
    """One utilisation where it is largest. Layers count from 1 at the top."""

    name: str
    value: float
    layer: int
    at: Point
    combination: str
    k_mod: float
    mesh_dependent: str | None


def check_strength(
    case: Case, parts: Sequence[LoadPart], results: Sequence[Result], factors: Factors
) -> list[Utilisation]:
    """Return the four utilisations, from one result for each part of the loads."""
    field, plan = results[0].field, results[0].field.cells.plan
    places = singularities(case, results[0].method)
    counted = clear_of(places, plan, case.design.singular_zone)[:, None, :, None]
    if not counted.any():
        raise InputError("design.singular_zone: it covers the whole panel; make it smaller")
    stresses = np.array([design_stresses(result) for result in results]) * counted
    layers = np.broadcast_to(field.cells.stack.layer[:, None, None], stresses.shape[2:])
    strengths = {key: f[layers] for key, f in characteristic_strengths(case).items()}
    worst = worst_combinations(
        stresses.reshape(*stresses.shape[:2], -1),
        {key: f.ravel() for key, f in strengths.items()},
        ultimate(parts, case.design),
        factors,
    )
    found = []
    for name, (_, combination) in worst.items():
        duration = shortest_duration(parts, combination)
        combined = DesignStresses(*np.tensordot(combination, stresses, axes=1))
        design = factors.design_strengths(strengths, duration)
        values = utilisations(combined, design, factors.k_c90)[name]
        peaks = [field.peak(values, layer) for layer in range(len(field.angles))]
        layer = int(np.argmax(np.round([peak.value for peak in peaks], 10)))
        value, at = peaks[layer]
        found.append(
            Utilisation(
                name=name,
                value=value,
                layer=layer + 1,
                at=at,
                combination=label(parts, combination),
                k_mod=factors.k_mod[duration],
                mesh_dependent=cause_at(places, plan, "sigma" if name[0] == "M" else "tau", at),
            )
        )
    return found
