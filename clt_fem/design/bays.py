"""The bays of a floor: the fields and overhangs that a variable load may leave empty."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..geometry.outline import Outline, Region
from ..model.case import Case
from .framing import framing_of


def _cuts(case: Case, axis: int) -> list[float]:
    """Return the panel's ends and the support lines across an axis.

    A strip narrower than the panel is thick, like that over half a bearing, joins its neighbour.
    """
    framing, side, depth = (
        framing_of(case, centres=True),
        case.outline.sides[axis],
        case.layup.thickness,
    )
    walls = framing.walls[abs(framing.normals[:, axis]) > 0.5]
    lines = np.unique(np.append(walls[..., axis], framing.columns[:, axis]))
    lines = lines[(lines > depth) & (lines < side - depth)]
    clusters = np.split(lines, np.flatnonzero(np.diff(lines) > depth) + 1)
    return [0.0, *(float(near[len(near) // 2]) for near in clusters if near.size), side]


def find_bays(case: Case) -> list[Region]:
    """Cut the panel along every wall, and both ways through every column."""
    cells = [Region(x, y) for y in pairwise(_cuts(case, 1)) for x in pairwise(_cuts(case, 0))]
    return [cell for cell in cells if case.outline.measure(cell)]


def share_out(region: Region, bays: Sequence[Region], outline: Outline) -> dict[int, Region]:
    """Return the part of `region` in each bay that it loads; a shared border counts once."""
    shares: dict[int, Region] = {}
    for index, bay in enumerate(bays):
        x, y = (
            (max(own[0], other[0]), min(own[1], other[1]))
            for own, other in zip(region, bay, strict=True)
        )
        share = Region(x, y)
        overlaps = min(share.sides) >= 0 and share.dimension == region.dimension
        if overlaps and share not in shares.values() and outline.measure(share):
            shares[index] = share
    return shares
