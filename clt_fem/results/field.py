"""Displacements and stresses throughout a panel, in one form for every method."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..base.rotation import to_layer_axes
from ..mesh.cells import Grid

Point = tuple[float, float, float]


class Peak(NamedTuple):
    """The value of largest magnitude, with its sign, and where it is."""

    value: float
    at: Point


def quadratic_weights(local: Array) -> Array:
    """Return the weights (..., 3) of a cell's start, middle and end at places from 0 to 1."""
    t = np.asarray(local)
    return np.stack([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)], axis=-1)


@dataclass(frozen=True, eq=False)
class Field:
    """Values at the 3 x 3 x 3 stations of every cell, so that jumps between cells survive.

    displacement (nx, ny, nz, 3, 3, 3, 3): mm along x, y, z, so z is up.
    stress (nx, ny, nz, 3, 3, 3, 6): MPa in global axes. angles (layers,): degrees.
    nodes (3, 3, 3): the stations at which the method has its own displacements, or None for all.
    """

    grid: Grid
    angles: Array
    displacement: Array
    stress: Array
    nodes: Array | None = None

    @property
    def w(self) -> Array:
        """The deflection in mm, positive downwards."""
        return -self.displacement[..., 2]

    def in_layer_axes(self, stress: Array) -> Array:
        """Turn stresses (nx, ny, nz, ..., 6) into the order 11, 22, 33, 23, 13, 12."""
        rotation = to_layer_axes(self.angles[self.grid.layer])
        by_cell = stress.reshape(*self.grid.shape, -1, 6)
        return np.asarray(by_cell @ rotation.swapaxes(1, 2)).reshape(stress.shape)

    @cached_property
    def layer_stress(self) -> Array:
        """The stresses in each layer's own axes."""
        return self.in_layer_axes(self.stress)

    def peak(self, values: Array, layer: int | None = None, between: bool = True) -> Peak:
        """Return the peak of `values` (nx, ny, nz, 3, 3, 3), in one layer or in all.

        With `between`, a maximum between a cell's stations through the thickness counts too.
        """
        rows = np.flatnonzero((self.grid.layer == layer) | (layer is None))
        values = values[:, :, rows] * self.grid.solid[:, :, rows, None, None, None]
        heights = np.broadcast_to(np.array([0.0, 0.5, 1.0]), values.shape)
        if between:
            low, middle, high = np.moveaxis(values, -1, 0)
            slope, bend = high - low, 2 * (low + high) - 4 * middle
            inside = abs(slope) < abs(bend)
            shift = np.divide(-slope, 2 * bend, out=np.zeros_like(slope), where=inside)
            vertex = middle + slope * shift / 2
            better = abs(vertex) > abs(middle)
            values[..., 1] = np.where(better, vertex, middle)
            heights = heights.copy()
            heights[..., 1] += better * shift
        # Among equal peaks the first wins, so that round-off does not pick the place or the sign.
        size = abs(values)
        index = np.unravel_index(np.argmax(size >= size.max() * (1 - 1e-9)), values.shape)
        i, j, k, a, b, _ = index
        x, y, z = self.grid.stations
        bottom, _, top = z[rows[k]]
        at = float(x[i, a]), float(y[j, b]), float(bottom + heights[index] * (top - bottom))
        return Peak(float(values[index]) + 0.0, at)

    def column(self, values: Array, x: float, y: float) -> Array:
        """Interpolate `values` at a place in plan, giving (nz, 3, ...); NaN without material.

        On a grid line, the cells on both sides are averaged.
        """
        (i, s), (j, t) = self.grid.touching(0, x), self.grid.touching(1, y)
        solid = self.grid.solid[np.ix_(i, j)]
        with np.errstate(invalid="ignore"):
            share = solid / solid.sum(axis=(0, 1))
        weights = share, quadratic_weights(s), quadratic_weights(t)
        column = np.einsum("ijk,ia,jb,ijkabc...->kc...", *weights, values[np.ix_(i, j)])
        return np.asarray(column if solid.size else column * np.nan)

    def at(self, values: Array, x: float, y: float, z: float, layer: int | None = None) -> Array:
        """Interpolate `values` at a point; on a glue line in `layer`, by default the upper one."""
        rows, local = self.grid.touching(2, z)
        column = self.column(values, x, y)
        for row, place in zip(rows[::-1], local[::-1], strict=True):
            if layer in (None, self.grid.layer[row]) and not np.isnan(column[row]).any():
                return np.asarray(np.tensordot(quadratic_weights(place), column[row], axes=1))
        raise InputError(f"there is no material at ({x:g}, {y:g}, {z:g}) mm; move the probe")

    def profile(self, values: Array, x: float, y: float, samples: int = 9) -> tuple[Array, Array]:
        """Return z and `values` from the bottom face to the top; z repeats where cells meet."""
        weights = quadratic_weights(np.linspace(0, 1, samples))
        along = np.einsum("sc,kc...->ks...", weights, self.column(values, x, y))
        return (self.grid.stations[2] @ weights.T).ravel(), along.reshape(-1, *along.shape[2:])
