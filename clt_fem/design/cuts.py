"""The smallest and largest design resultants across the cuts."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..results.cuts import CUT_FORCES
from ..results.result import Result
from .combinations import Family
from .reactions import extremes_of

Range = tuple[float, float]


class DesignCutForces(NamedTuple):
    """The smallest and the largest of each force of `CutForces`, each from its own combination."""

    name: str
    normal: Range
    shear: Range
    moment: Range
    transverse_shear: Range
    bending: Range
    twisting: Range
    length: float
    centre: tuple[float, float]
    balanced: bool

    @property
    def forces(self) -> list[Range]:
        return [getattr(self, name) for name in CUT_FORCES]


def _with_ranges(cut: dict[str, Any], lowest: Array, highest: Array) -> DesignCutForces:
    ranges = zip(lowest.tolist(), highest.tolist(), strict=True)
    keys: dict[str, Any] = cut | dict(zip(CUT_FORCES, ranges, strict=True))
    return DesignCutForces(**keys)


def design_cuts(results: Sequence[Result], families: Sequence[Family]) -> list[DesignCutForces]:
    """Return the extremes over some combinations, from one result for each part of the loads."""
    found = []
    for own in zip(*(result.cuts for result in results), strict=True):
        lowest, highest = extremes_of(np.array([cut.forces for cut in own]), families)
        found.append(_with_ranges(own[0]._asdict(), lowest, highest))
    return found


def widest_cut(cuts: Sequence[DesignCutForces]) -> DesignCutForces:
    """Return the extremes of one cut over several scenarios."""
    forces = np.array([cut.forces for cut in cuts])
    lowest, highest = forces[..., 0].min(axis=0), forces[..., 1].max(axis=0)
    return _with_ranges(cuts[0]._asdict(), lowest, highest)
