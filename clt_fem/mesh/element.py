"""Reference elements on the unit box, with shape functions and quadrature from scikit-fem."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from skfem import ElementHexS2, ElementQuad2
from skfem.quadrature import get_quadrature

from ..base.arrays import Array


@dataclass(frozen=True, eq=False)
class Element:
    """A quadratic element. Points are (n, 3) from 0 to 1; a plate ignores the third."""

    basis: Any

    @property
    def dimension(self) -> int:
        return int(self.basis.doflocs.shape[1])

    @cached_property
    def stations(self) -> Array:
        """Each node's place (nodes, 3) on the cell's 3 x 3 x 3 stations."""
        stations = np.ones((len(self.basis.doflocs), 3), dtype=int)
        stations[:, : self.dimension] = np.rint(2 * self.basis.doflocs)
        return stations

    @cached_property
    def plan_stations(self) -> Array:
        """Each node's station (nodes,) among the nine of its quadrilateral."""
        return np.asarray(3 * self.stations[:, 0] + self.stations[:, 1])

    def _evaluate(self, points: Array, derivative: int) -> Array:
        local = points[:, : self.dimension].T
        return np.array(
            [self.basis.lbasis(local, i)[derivative] for i in range(len(self.stations))]
        ).T

    def values(self, points: Array) -> Array:
        """Return the shape functions (n, nodes)."""
        return self._evaluate(points, 0)

    def gradients(self, points: Array) -> Array:
        """Return the shape functions' gradients (n, dimension, nodes) on the unit box."""
        return self._evaluate(points, 1)

    def rule(self, per_axis: int) -> tuple[Array, Array]:
        """Return Gauss points, sorted with x slowest, and weights that sum to 1."""
        points, weights = get_quadrature(self.basis.refdom, 2 * per_axis - 1)
        order = np.lexsort(points.round(9)[::-1])
        return points.T[order], weights[order]

    def mirrored_nodes(self, axis: int) -> Array:
        """Return each node's mirror image within the element."""
        image = self.stations.copy()
        image[:, axis] = 2 - image[:, axis]
        return np.asarray((image[:, None] == self.stations).all(axis=2).argmax(axis=1))


BRICK = Element(ElementHexS2())
QUAD = Element(ElementQuad2())
ALL_STATIONS = np.indices((3, 3, 3)).reshape(3, -1).T / 2
