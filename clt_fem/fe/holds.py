"""A support's nodal forces in the plane, and their course along its line."""

import numpy as np

from ..base.arrays import Array
from ..geometry.outline import Outline
from ..geometry.shapes import Shape
from ..mesh.nodes import Mesh
from ..results.reactions import Hold
from .plan_forces import in_plan
from .seats import rigid_seat


class HoldingPlace:
    """Where a support holds the panel in its plane."""

    def __init__(self, mesh: Mesh, region: Shape, outline: Outline) -> None:
        self._mesh, self._seat = mesh, rigid_seat(mesh, region, outline)
        self._centre = np.array(outline.clip(region).centroid.coords[0])
        # Patches that meet at a node share its force by their size.
        sizes = self._seat.holds.sum(axis=0)
        self._nodes = np.flatnonzero(sizes)
        self._shares = self._seat.holds[:, self._nodes] / sizes[self._nodes]

    def hold(self, forces: Array) -> Hold:
        """Return what the support's nodal forces (size,) amount to."""
        seating, nodal = self._seat.seating, in_plan(self._mesh, forces)[:, :2]
        amounts = np.empty((0, 2))
        if seating.line is not None:
            amounts = seating.shares @ (self._shares @ nodal[self._nodes])
        acting = np.flatnonzero(nodal.any(axis=1))
        points = self._mesh.cells.plan.node_points[acting]
        return Hold(points, nodal[acting], self._centre, seating, amounts)
