"""Quadratic reference elements on the unit box.

The tests hold them against scikit-fem's, whose import would add a fifth to a small run.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array


def gauss_rule(per_axis: int, dimension: int = 1) -> tuple[Array, Array]:
    """Return points (n, dimension) from 0 to 1, the first axis slowest, and weights of sum 1."""
    places, weights = np.polynomial.legendre.leggauss(per_axis)
    index = np.indices([per_axis] * dimension).reshape(dimension, -1).T
    return (places[index] + 1) / 2, (weights[index] / 2).prod(axis=1)


@dataclass(frozen=True, eq=False)
class Element:
    """An element by the `powers` (nodes, dimension) of its monomials, each from 0 to 2.

    Points are (n, 3) from 0 to 1; a plate ignores the third.
    """

    powers: Array

    @property
    def dimension(self) -> int:
        return int(self.powers.shape[1])

    @cached_property
    def stations(self) -> Array:
        """Each node's place (nodes, 3) on the cell's 3 x 3 x 3 stations: midway for each square."""
        stations = np.ones((len(self.powers), 3), dtype=int)
        stations[:, : self.dimension] = np.array([0, 2, 1])[self.powers]
        return stations

    @cached_property
    def plan_stations(self) -> Array:
        """Each node's station (nodes,) among the nine of its quadrilateral."""
        return 3 * self.stations[:, 0] + self.stations[:, 1]

    def _monomials(self, points: Array, slope_along: int | None = None) -> Array:
        product = np.ones((len(points), len(self.powers)))
        for axis in range(self.dimension):
            s = 2 * points[:, axis] - 1
            table = (0 * s, 0 * s + 2, 4 * s) if axis == slope_along else (0 * s + 1, s, s * s)
            product *= np.column_stack(table)[:, self.powers[:, axis]]
        return product

    @cached_property
    def _coefficients(self) -> Array:
        return np.linalg.inv(self._monomials(self.stations / 2)).round(12)

    def values(self, points: Array) -> Array:
        """Return the shape functions (n, nodes)."""
        return self._monomials(points) @ self._coefficients

    def gradients(self, points: Array) -> Array:
        """Return the shape functions' gradients (n, dimension, nodes) on the unit box."""
        slopes = [self._monomials(points, axis) for axis in range(self.dimension)]
        return np.stack(slopes, axis=1) @ self._coefficients

    def rule(self, per_axis: int) -> tuple[Array, Array]:
        return gauss_rule(per_axis, self.dimension)

    def mirrored_nodes(self, axis: int) -> Array:
        """Return each node's mirror image within the element."""
        image = self.stations.copy()
        image[:, axis] = 2 - image[:, axis]
        return (image[:, None] == self.stations).all(axis=2).argmax(axis=1)


_ALL_POWERS = np.indices((3, 3, 3)).reshape(3, -1).T
ALL_STATIONS = _ALL_POWERS / 2
BRICK = Element(_ALL_POWERS[(_ALL_POWERS == 2).sum(axis=1) <= 1])  # serendipity, 20 nodes
QUAD = Element(_ALL_POWERS[:9, 1:])  # Lagrange, 9 nodes
