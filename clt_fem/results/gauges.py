"""Stresses that the mesh does not decide, by one rule that holds everywhere.

A stress counts as it is, but at most a little more than its mean magnitude around the point. A
smooth field stays below that. A singular one does not, and its mean converges where no peak can.
"""

from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ..base.arrays import Array
from ..base.rotation import turn_about
from ..mesh.cells import SIMPSON, Cells
from ..mesh.plan import SIDES
from ..model.case import Case


class Rule(NamedTuple):
    """The cap over the mean, and the mean's reach along and across, in averaging lengths."""

    cap: float
    along: float
    across: float


# A moment peaks along its own direction, as over a wall, and gathers across it, as at a notch.
NORMAL = Rule(1.15, 1 / 4, 2 / 3)
SHEAR = Rule(1.1, 1 / 2, 5 / 4)
TWIST = Rule(1.1, 1, 1)
_SQUARE = 1 / 8  # averaging lengths; stations within such a square enter the means as one
_CORE = 2  # caps; more does not enter a mean, since the core of a singularity converges slowly


def _bell(targets: Array, sources: Array) -> Any:
    """Return the weights (n, m) of points (m, 3) about others (n, 3): (1 - r²)², up to r = 1."""
    from scipy.spatial import KDTree

    near = KDTree(targets).sparse_distance_matrix(KDTree(sources), 1.0, output_type="ndarray")
    weights = (1 - near["v"] ** 2) ** 2
    return sparse.csr_array((weights, (near["i"], near["j"])), shape=(len(targets), len(sources)))


class Gauges:
    """The rule on some cells, for an averaging `length` in mm. With 0 it changes nothing."""

    def __init__(self, cells: Cells, length: float) -> None:
        self.cells, self.length, self._plan = cells, length, cells.plan
        self._bells: dict[tuple[Rule, float], Any] = {}

    @classmethod
    def of(cls, cells: Cells, case: Case, method: str) -> Self:
        """Closed forms have no mesh and nothing singular, so they are read as they are."""
        return cls(cells, case.averaging_length if method in ("solid", "plate") else 0.0)

    def basis(self, kind: str, cause: str | None) -> str:
        """Put the rule for "sigma" or "tau" into words."""
        rule, near = NORMAL if kind == "sigma" else SHEAR, f", near the {cause}" if cause else ""
        return (
            f"capped at {rule.cap:g} times the mean within {rule.across * self.length:.0f} mm{near}"
        )

    @cached_property
    def _nodes(self) -> Array:
        """The plan's nodes (n, 3) in averaging lengths. The third coordinate keeps the panels of
        a jointed floor out of one another's reach."""
        return np.column_stack([self._plan.node_points / self.length, 2 * self._plan.node_pieces])

    @cached_property
    def _squares(self) -> tuple[Any, Array]:
        """The matrix that integrates stations over small squares, and their centroids (m, 3)."""
        stations, areas = self._nodes[self._plan.nodes.ravel()], self._plan.station_areas.ravel()
        lattice = np.rint((stations - stations.min(axis=0)) / _SQUARE).astype(int)
        key = np.ravel_multi_index(tuple(lattice.T), tuple(lattice.max(axis=0) + 1))
        square = np.unique(key, return_inverse=True)[1]
        integrals = sparse.csr_array((areas, (square, np.arange(len(areas)))))
        return integrals, integrals @ stations / integrals.sum(axis=1)[:, None]

    @cached_property
    def _beside_wide_jumps(self) -> Array:
        """The stations (quads, 9) where a stress jumps, in cells deeper than the length.

        Their mean is that of both sides, and no other station is near enough to make up for it.
        """
        plan, found = self._plan, np.zeros(self._plan.nodes.shape, dtype=bool)
        quad, side = np.divmod(plan.edges[self.cells.breaks.any(axis=1)].ravel(), 4)
        own, opposite = (plan.points[quad, SIDES[s, 1]] for s in (side, side ^ 1))
        is_deep = np.linalg.norm(own - opposite, axis=1) > self.length
        found[quad[is_deep, None], SIDES[side[is_deep]]] = True
        return found

    def _sums(self, values: Array, rule: Rule, degrees: float) -> Array:
        """Return weighted integrals (quads, 9, m) of values (quads, 9, m) around each station."""
        integrals, centroids = self._squares
        key = rule, round(degrees % 180, 6) * (rule.along != rule.across)
        if key not in self._bells:
            to_unit = turn_about(2, key[1]) / [rule.along, rule.across, 1]
            self._bells[key] = _bell(self._nodes @ to_unit, centroids @ to_unit)
        sums = self._bells[key] @ (integrals @ values.reshape(self._plan.nodes.size, -1))
        return sums[self._plan.nodes]

    def mean(self, values: Array, rule: Rule = TWIST, degrees: float = 0.0) -> Array:
        """Return the mean of values (quads, 9, m) with their signs, over the reach of a rule."""
        areas = self._sums(np.ones_like(values[..., :1]), rule, degrees)
        return self._sums(values, rule, degrees) / areas

    def _limits(self, sizes: Array, solid: Array, rule: Rule, degrees: float) -> Array:
        """Return the caps (quads, 9, m) on magnitudes, where there is `solid` (quads, m or 1)."""
        material = np.broadcast_to(solid[:, None], (len(solid), 9, solid.shape[1]))
        areas = self._sums(material.astype(float), rule, degrees).clip(1e-300)
        sizes = sizes * material
        first = rule.cap * self._sums(sizes, rule, degrees) / areas
        limits = rule.cap * self._sums(np.minimum(sizes, _CORE * first), rule, degrees) / areas
        limits[self._beside_wide_jumps] = np.inf
        return limits

    def _straightened(self, stress: Array) -> Array:
        """Keep of a stress (quads, rows, 9, 3) only each layer's force and moment.

        What is left out is the squeezing right under a force, which is no bending.
        """
        stack = self.cells.stack
        in_layer = stack.layer.repeat(3)[:, None] == np.unique(stack.layer)
        lines = np.hstack([in_layer, in_layer * stack.stations.reshape(-1, 1)])
        weighted = lines * np.outer(stack.depths, SIMPSON).reshape(-1, 1)
        fit = weighted @ np.linalg.solve(lines.T @ weighted, lines.T)
        by_station = stress.swapaxes(1, 2)
        straight = by_station.reshape(-1, len(fit)) @ fit
        return straight.reshape(by_station.shape).swapaxes(1, 2)

    def _capped(self, stress: Array, sizes: Array, rule: Rule, degrees: Array) -> Array:
        """Cap a stress by the mean of `sizes`, both (quads, rows, 9, 3), with a direction a row."""
        capped, solid = stress.copy(), self.cells.solid
        for direction in np.unique(degrees):
            rows = np.flatnonzero(degrees == direction)
            own = sizes[:, rows].swapaxes(1, 2).reshape(len(solid), 9, -1)
            filled = solid[:, :1] if solid.all() else solid[:, rows].repeat(3, axis=1)
            limits = self._limits(own, filled, rule, direction)
            limits = limits.reshape(len(solid), 9, -1, 3).swapaxes(1, 2)
            capped[:, rows] = stress[:, rows].clip(-limits, limits)
        return capped

    def stress(
        self, stress: Array, rule: Rule, degrees: Array, squeezed: Array | float = 0.0
    ) -> Array:
        """Read a stress (quads, rows, 9, 3) that acts on cuts across `degrees` (layers,).

        As far as a small contact has `squeezed` the wood, from 0 to 1, the stress belongs to the
        check of that contact, and the mean reaches equally far all round.
        """
        if not self.length:
            return stress
        directions = degrees[self.cells.stack.layer] % 180
        straight = abs(self._straightened(stress))
        # Shear across the panel is curved through each layer by nature.
        reading = self._capped(stress, abs(stress) if rule is SHEAR else straight, rule, directions)
        if np.any(squeezed):
            reading += squeezed * (self._capped(reading, straight, TWIST, 0 * directions) - reading)
        return reading

    def force(self, force: Array, rule: Rule, degrees: float = 0.0) -> Array:
        """Read a moment or a force (quads, 9) on cuts across a direction."""
        if not self.length:
            return force
        filled = self.cells.solid.max(axis=1, keepdims=True)
        limits = self._limits(abs(force)[..., None], filled, rule, degrees)[..., 0]
        return force.clip(-limits, limits)
