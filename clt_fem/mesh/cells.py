"""The box grid on which every method reports its fields."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Array
from ..model.layup import Layup

TOLERANCE = 2e-6  # mm; input lengths are rounded to 1e-6


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells between ascending grid lines, in mm.

    layer (nz,): each row's layer, 0 at the top. solid (nx, ny, nz): cells with material.
    breaks: per plan axis, (n - 1, nz) flags on inner grid lines where stresses may jump.
    """

    lines: tuple[Array, Array, Array]
    layer: Array
    solid: Array
    breaks: tuple[Array, Array]

    @classmethod
    def plain(cls, x: Array, y: Array, z: Array, layer: Array) -> "Grid":
        """Return a grid without holes or breaks."""
        nx, ny, nz = len(x) - 1, len(y) - 1, len(z) - 1
        breaks = np.zeros((nx - 1, nz), dtype=bool), np.zeros((ny - 1, nz), dtype=bool)
        return cls((x, y, z), layer, np.ones((nx, ny, nz), dtype=bool), breaks)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.solid.shape)

    @cached_property
    def stations(self) -> tuple[Array, ...]:
        """Per axis, the start, middle and end of each cell (n, 3)."""
        return tuple(cell_stations(lines) for lines in self.lines)

    def crossings(self, origin: Array, direction: Array) -> Array:
        """Return the distances from `origin` at which a line along an axis meets cell edges."""
        axis = int(np.argmax(abs(direction)))
        return np.asarray(self.lines[axis] - origin[axis])

    def touching(self, axis: int, coordinate: float) -> tuple[Array, Array]:
        """Return the one or two cells at a coordinate, and its place in each from 0 to 1."""
        start, _, end = self.stations[axis].T
        cells = np.flatnonzero((start - TOLERANCE <= coordinate) & (coordinate <= end + TOLERANCE))
        return cells, np.clip((coordinate - start[cells]) / (end - start)[cells], 0, 1)


def cell_stations(lines: Array) -> Array:
    """Return the start, middle and end (n, 3) of the cells between grid lines."""
    return np.column_stack([lines[:-1], (lines[:-1] + lines[1:]) / 2, lines[1:]])


def merged(coordinates: Array | list[float]) -> Array:
    """Return the coordinates sorted, with those that coincide kept once."""
    ordered = np.sort(coordinates)
    return np.asarray(ordered[np.diff(ordered, prepend=-np.inf) > TOLERANCE])


def thickness_lines(
    layup: Layup, per_layer: int, extra: tuple[float, ...] = ()
) -> tuple[Array, Array]:
    """Return ascending z lines that divide each layer evenly, and each row's layer."""
    faces = layup.faces
    even = faces[1:, None] + layup.thicknesses[:, None] * np.linspace(0, 1, per_layer + 1)
    z = merged(np.concatenate([even.ravel(), extra]))
    return z, np.searchsorted(-faces, -(z[1:] + z[:-1]) / 2) - 1
