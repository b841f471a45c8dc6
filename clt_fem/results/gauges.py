"""Stresses that the mesh does not decide: means near singular places, and control perimeters.

Elsewhere a gauge is a station of the field, and reads what is there.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import shapely
from scipy import sparse

from ..base.arrays import Array
from ..geometry.shapes import TOLERANCE, parts, unit
from ..mesh.cells import SIMPSON, Cells
from ..mesh.element import quadratic_weights
from .field import Peak, find_peak
from .singularities import Singularity

# In averaging lengths.
_ALL_MEAN, _NO_MEAN = 0.5, 1.5  # from a singular place; between them the mean fades out
PERIMETER = 1 / 3  # from the edge of a concentrated force
_STEP = 1 / 8

WITHIN_BOARDS = "boards with open joints"


def _bell(targets: Array, sources: Array, radius: float) -> Any:
    """Return the weights (n, m) of points (m, 3) about others (n, 3): (1 - r²/radius²)²."""
    from scipy.spatial import KDTree

    near = KDTree(targets).sparse_distance_matrix(KDTree(sources), radius, output_type="ndarray")
    weights = (1 - (near["v"] / radius) ** 2) ** 2
    return sparse.csr_array((weights, (near["i"], near["j"])), shape=(len(targets), len(sources)))


class Gauges:
    """The stations of some cells, and then points on the perimeters, nine to a row like them.

    `length` is the radius of the means in mm. A stress is of the kind "sigma", "tau" across
    the panel, or "twist": shear in the plane, which also gathers at the corners of a force.
    """

    def __init__(self, cells: Cells, places: Sequence[Singularity], length: float) -> None:
        self.cells, self.places, self.length = cells, places, length
        self._plan, self._heights = cells.plan, cells.stack.stations
        self._flat = cells.plan.points.reshape(-1, 2)
        self._ring, self._tangents, self._onto_ring = self._perimeters()
        self.points = np.concatenate([cells.plan.points, self._ring.reshape(-1, 9, 2)])

    def _apart(self, points: Array, stations: Array) -> Array:
        """Add a third coordinate that keeps the panels of a jointed floor out of reach."""
        return np.column_stack([points, 2 * self.length * self._plan.pieces[stations // 9]])

    def _perimeters(self) -> tuple[Array, Array, Any]:
        """Return points and tangents (9 n, 2) around the concentrated forces, and the matrix
        that interpolates there."""
        forces = shapely.union_all([place.region for place in self.places if place.is_force])
        rings = parts(forces.buffer(PERIMETER * self.length).boundary, 1) if forces else []
        pairs = [np.empty((0, 2, 2))]
        for ring in rings:
            along = np.add.outer(np.arange(0, ring.length - 0.1, _STEP * self.length), [0, 0.1])
            places = shapely.line_interpolate_point(ring, along.ravel())
            pairs.append(shapely.get_coordinates(places).reshape(-1, 2, 2))
        points, ahead = np.concatenate(pairs).swapaxes(0, 1)
        if not points.size:
            return points, points, sparse.csr_array((0, len(self._flat)))
        onto = self._plan.interpolation(points)
        on_panel = np.flatnonzero(np.diff(onto.indptr))
        padded = np.resize(on_panel, -(-len(on_panel) // 9) * 9)
        return points[padded], unit(ahead - points)[padded], onto[padded]

    @cached_property
    def _along_ring(self) -> Any:
        """The mean along a perimeter, among places that face alike so that nothing cancels.

        An even flow out of the perimeter is read in full. Where it passes another singular
        place, the raw values do not count.
        """
        points = self._apart(self._ring, self._onto_ring.indices[self._onto_ring.indptr[:-1]])
        once = np.zeros(len(points))
        once[np.unique(points, axis=0, return_index=True)[1]] = 1
        weights = _bell(points, points, 2 * PERIMETER * self.length).tocoo()
        facing = (self._tangents[weights.row] * self._tangents[weights.col]).sum(axis=1).clip(0)
        weights.data *= (once * (1 - self._ring_shares[:, 0]))[weights.col] * facing**2
        totals = np.bincount(weights.row, weights.data * facing).clip(1e-300)
        return sparse.diags_array(1 / totals) @ weights @ self._onto_ring

    @cached_property
    def _ring_shares(self) -> Array:
        """How much the mean counts (ring, 1) where a perimeter passes another singular place."""
        others = [
            p.region for p in self.places if p.is_singular and not p.is_force and "tau" in p.heights
        ]
        distance = shapely.distance(shapely.GeometryCollection(others), shapely.points(self._ring))
        lengths = np.nan_to_num(distance, nan=np.inf) / self.length
        return np.interp(lengths, [PERIMETER / 2, 1.5 * PERIMETER], [1, 0])[:, None]

    def _on_ring(self, raw: Array, steady: Array, kind: str) -> Array:
        """Return the readings (ring, m) on the perimeters, from values (stations, m)."""
        plain = self._onto_ring @ steady
        if kind != "tau":
            return plain
        around = self._along_ring @ raw
        return around + self._ring_shares * (plain - around)

    @cached_property
    def _shares(self) -> Array:
        """How much the mean counts (places, plan nodes), because of each singular place."""
        nodes = shapely.points(self._plan.node_points)
        shares = np.zeros((len(self.places), len(nodes)))
        for share, place in zip(shares, self.places, strict=True):
            near = np.unique(self._plan.nodes[self._plan.near(place.region, 2 * self.length)])
            distance = shapely.distance(place.region, nodes[near]) / self.length
            share[near] = np.interp(distance, [_ALL_MEAN, _NO_MEAN], [1, 0])
        return shares

    def _is_disturbed(self, kind: str, z: Array) -> Array:
        """Return which places (places, ...) disturb a kind of stress at the heights `z`."""
        like = {False: "sigma", True: "tau"} if kind == "twist" else {False: kind, True: kind}
        heights = [p.heights.get(like[p.is_force], (np.inf, -np.inf)) for p in self.places]
        ranges = np.reshape(heights, (-1, 2))
        above = np.less_equal.outer(ranges[:, 0] - TOLERANCE, z)
        return above & np.greater_equal.outer(ranges[:, 1] + TOLERANCE, z)

    @cached_property
    def _mean(self) -> tuple[Array, Any, Any]:
        """The stations that take a mean; the integrals over small squares; and their weights."""
        plan = self._plan
        stations = np.flatnonzero(self._shares.sum(axis=0)[plan.nodes])
        areas = plan.station_areas.ravel()
        everywhere = self._apart(self._flat, np.arange(len(areas)))
        lattice = np.floor((everywhere - everywhere.min(axis=0)) / (_STEP * self.length)).astype(
            int
        )
        key = np.ravel_multi_index(tuple(lattice.T), tuple(lattice.max(axis=0) + 1))
        square = np.unique(key, return_inverse=True)[1]
        integrals = sparse.csr_array((areas, (square, np.arange(len(areas)))))
        centres = integrals @ everywhere / integrals.sum(axis=1)[:, None]
        return stations, integrals, _bell(everywhere[stations], centres, self.length)

    @cached_property
    def _weights(self) -> dict[str, Array]:
        """For each kind, the share (stations that take a mean, rows, 3) of the mean."""
        shares, found = self._shares[:, self._plan.nodes.ravel()[self._mean[0]]], {}
        for kind in ("sigma", "tau", "twist"):
            levels = self._is_disturbed(kind, self._heights.ravel()).T
            each = [shares[places].max(axis=0, initial=0) for places in levels]
            found[kind] = np.stack(each, axis=1).reshape(-1, *self._heights.shape)
        return found

    @cached_property
    def _straightened(self) -> Array:
        """The matrix that keeps of a stress (rows * 3,) only each layer's force and moment.

        What is left out is the squeezing right under a force, which is no bending.
        """
        stack = self.cells.stack
        weights = np.outer(stack.depths, SIMPSON).ravel()
        in_layer = stack.layer.repeat(3)[:, None] == np.unique(stack.layer)
        lines = np.hstack([in_layer, in_layer * self._heights.reshape(-1, 1)])
        weighted = lines * weights[:, None]
        return weighted @ np.linalg.solve(lines.T @ weighted, lines.T)

    def read_force(self, values: Array, kind: str) -> Array:
        """Return what the gauges (n, 9) read of a force (quads, 9), which is of the whole depth."""
        stations, integrals, bell = self._mean
        means = bell @ (integrals @ values.ravel()) / (bell @ integrals.sum(axis=1))
        steady = values.flatten()
        steady[stations] += self._weights[kind].min(axis=(1, 2)) * (means - steady[stations])
        if self._ring.size:
            steady = np.append(steady, self._on_ring(values.reshape(-1, 1), steady[:, None], kind))
        return steady.reshape(-1, 9)

    def read(self, values: Array, kind: str) -> Array:
        """Return what the gauges (n, rows, 9, 3) read of a stress (quads, rows, 9, 3)."""
        if not self._shares.any():
            return values
        rows, (stations, integrals, bell) = values.shape[1], self._mean
        raw = values.swapaxes(1, 2).reshape(-1, 3 * rows)
        solid = self.cells.solid.repeat(9, axis=0).astype(float)
        material = (bell @ (integrals @ solid)).clip(1e-300)[..., None]
        means = (bell @ (integrals @ raw)).reshape(-1, rows, 3) / material
        if kind != "tau":
            means = (means.reshape(len(means), -1) @ self._straightened).reshape(means.shape)
        steady = raw.reshape(-1, rows, 3).copy()
        steady[stations] += self._weights[kind] * (means - steady[stations])
        steady = (steady * solid[..., None]).reshape(raw.shape)
        if self._ring.size:
            steady = np.vstack([steady, self._on_ring(raw, steady, kind)])
        return steady.reshape(-1, 9, rows, 3).swapaxes(1, 2)

    def peak(self, readings: Array, layer: int, between: bool = True) -> Peak:
        return find_peak(readings, self.points, self.cells.stack, layer, between)

    def at(self, readings: Array, at: Sequence[float], layer: int) -> Array:
        """Return the largest reading of the gauges at the place of a peak in a layer."""
        stack = self.cells.stack
        rows, local = stack.touching(at[2])
        own = np.argmax(stack.layer[rows] == layer)
        there = (self.points == at[:2]).all(axis=2)
        found = readings[:, rows[own]][there] @ quadratic_weights(local[own])
        return found[abs(found).argmax()]

    def basis(self, kind: str, at: Sequence[float]) -> str | None:
        """Say how a gauge at a point is read, unless that is plainly."""
        point = shapely.Point(at[:2])
        disturbed = zip(self.places, self._is_disturbed(kind, np.array(at[2])), strict=True)
        distances = {p: point.distance(p.region) for p, is_near in disturbed if is_near}
        if kind == "tau" and (self._ring == at[:2]).all(axis=1).any():
            force = min((p for p in distances if p.is_force), key=lambda p: distances[p])
            return f"on a perimeter {PERIMETER * self.length:.0f} mm from the {force.cause}"
        nearest = min(distances, key=lambda place: distances[place], default=None)
        if nearest is None or distances[nearest] >= _NO_MEAN * self.length:
            return None
        return f"mean within {self.length:g} mm, near the {nearest.cause}"

    def doubt(self, kind: str, at: Sequence[float]) -> str | None:
        """Say why a gauge at a point still moves with the mesh, if it does."""
        point, plan = shapely.Point(at[:2]), self._plan
        disturbing = compress(self.places, self._is_disturbed(kind, np.array(at[2])))
        for place in (p for p in disturbing if point.distance(p.region) < _NO_MEAN * self.length):
            if place.layer is not None:
                return WITHIN_BOARDS
            nearest = shapely.Point(shapely.shortest_line(place.region, point).coords[0])
            cells = plan.polygons[plan.near(nearest)]
            if (2 * shapely.area(cells) / shapely.length(cells) > 0.6 * self.length).any():
                return "coarse mesh"
        return None

    def clear_of(self, kind: str, distance: float) -> Array:
        """Return which gauges (n, 9) are `distance` mm or more from where a kind is singular.

        The tips of board joints lie everywhere, and do not count.
        """
        kinds = {"sigma", kind}
        regions = [p.region for p in self.places if p.is_singular and kinds & set(p.heights)]
        if not (distance and regions):
            return np.ones(self.points.shape[:2], dtype=bool)
        gaps = shapely.distance(shapely.GeometryCollection(regions), shapely.points(self.points))
        return gaps >= distance
