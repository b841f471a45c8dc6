"""Loads as consistent nodal forces."""

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array
from ..model.errors import InputError
from ..model.placed import AppliedLoad
from ..model.region import Outline
from ..model.units import GRAVITY
from .sampling import sample
from .solid import Solid
from .structure import VERTICAL, Structure


def nodal_forces(structure: Structure, outline: Outline, loads: Sequence[AppliedLoad]) -> Array:
    """Return the force vector (size,) in N of loads on the top face."""
    forces = np.zeros(structure.size)
    top = structure.mesh.grid.lines[2][-1]
    for load in loads:
        if load.is_self_weight and isinstance(structure, Solid):
            forces += structure.weight(GRAVITY)
            continue
        points, weights, shapes = sample(structure.mesh, load.region, (top, top))
        if not weights.size:
            raise InputError("loads: one lies wholly in a gap between boards; move it or widen it")
        # The flooring bridges gaps between boards, so their share goes to the boards.
        weights = weights * load.intensity * outline.measure(load.region) / weights.sum()
        if load.is_sine:
            weights *= np.sin(np.pi * points[:, :2] / outline.sides).prod(axis=1)
        forces[VERTICAL :: structure.freedoms] -= shapes.T @ weights
    return forces
