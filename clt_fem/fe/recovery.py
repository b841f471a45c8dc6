"""From stresses at Gauss points to stresses at the stations of every cell."""

import numpy as np

from ..base.arrays import Array
from ..base.rotation import TRANSVERSE
from ..mesh.cells import Grid

# The straight line through two Gauss points, read at a cell's start, middle and end.
_EXTRAPOLATION = 0.5 + np.outer([-1, 0, 1], [-1, 1]) * np.sqrt(3) / 2
_SLIVER = 0.05  # of the neighbouring cell


def extrapolate(values: Array, axes: tuple[int, ...]) -> Array:
    """Turn the two Gauss points along each of `axes` into three stations."""
    for axis in axes:
        before, after = values.shape[:axis], values.shape[axis + 1 :]
        values = (_EXTRAPOLATION @ values.reshape(-1, 2, int(np.prod(after)))).reshape(
            *before, 3, *after
        )
    return values


def average(values: Array, grid: Grid, axes: tuple[int, ...]) -> Array:
    """Average, in place, the stations (nx, ny, nz, 3, 3, ...) that neighbours share.

    Nothing is averaged across a glue line, a board joint or a concentrated force.
    """
    for axis in axes:
        solid = np.moveaxis(grid.solid, axis, 0)
        apart = (
            grid.breaks[axis][:, None] if axis < 2 else (np.diff(grid.layer) != 0)[:, None, None]
        )
        joined = solid[:-1] & solid[1:] & ~apart
        view = np.moveaxis(values, (3 + axis, axis), (0, 1))
        ends, starts = view[2, :-1], view[0, 1:]
        ends[joined] = starts[joined] = (ends[joined] + starts[joined]) / 2
    return values


def _bridge_slivers(values: Array, grid: Grid) -> Array:
    """Give a sliver between two close grid lines its neighbour's values, in place.

    It has too little volume for its own stresses to be determined.
    """
    for axis in (0, 1):
        sizes, solid = np.diff(grid.lines[axis]), np.moveaxis(grid.solid, axis, 0)
        view = np.moveaxis(values, (3 + axis, axis), (0, 1))
        joined = np.append(~grid.breaks[axis].any(axis=1), False)  # the last entry ends a walk
        for line in np.flatnonzero(abs(np.diff(np.log(sizes))) > -np.log(_SLIVER)):
            step = 1 if sizes[line] > sizes[line + 1] else -1
            cell = source = line + (step < 0)
            while joined[cell - (step < 0)] and sizes[cell + step] < _SLIVER * sizes[source]:
                cell += step
                both = solid[cell] & solid[source]
                view[:, cell, both] = view[1 + step, source, both]
    return values


def equilibrium_shear(stress: Array, grid: Grid, stiffness: Array) -> Array:
    """Return xz and yz (..., 2), continuous through the thickness and zero on free faces.

    stress (nx, ny, nz, 3, 3, 3, 6): each element's own, trilinear stresses.
    stiffness (nx, ny, nz, 2): each cell's in-plane modulus along x and y.

    The element equations already give each cell the mean and the slope of the shear that
    equilibrium asks for. Its curvature follows from d(tau)/dz = -div(in-plane stress). That
    yields two values at each interface; the cell that is softer in its plane varies less
    through its depth, and counts for more. A parabola then keeps each cell's mean, and with it
    the shear force. Unlike integration from a face, this does not carry the disturbance at the
    edge of a load through the whole thickness.
    """
    dx, dy, dz = (np.diff(lines) for lines in grid.lines)
    mean = stress[..., 1, TRANSVERSE]
    rise = stress[..., 2, :] - stress[..., 0, :]
    along_x = (rise[:, :, :, 2:] - rise[:, :, :, :1])[..., [0, 5]] / dx.reshape(-1, 1, 1, 1, 1, 1)
    along_y = (rise[..., 2:, :] - rise[..., :1, :])[..., [5, 1]] / dy.reshape(-1, 1, 1, 1, 1)
    level = mean - (along_x + along_y) * dz.reshape(-1, 1, 1, 1) / 12
    half = rise[..., TRANSVERSE] / 2

    bonded = (grid.solid[..., :-1] & grid.solid[..., 1:])[..., None, None, None]
    doubt = (stiffness * dz[:, None])[:, :, :, None, None] ** 2
    from_below, from_above = (level + half)[:, :, :-1], (level - half)[:, :, 1:]
    trust_above = doubt[:, :, :-1] / (doubt[:, :, :-1] + doubt[:, :, 1:]).clip(1e-300)
    inner = (from_below + trust_above * (from_above - from_below)) * bonded
    faces = np.pad(inner, [(0, 0), (0, 0), (1, 1), (0, 0), (0, 0), (0, 0)])
    bottom, top = faces[:, :, :-1], faces[:, :, 1:]
    return np.stack([bottom, 1.5 * mean - (top + bottom) / 4, top], axis=-2)


def recover(gauss: Array, grid: Grid, stiffness: Array) -> tuple[Array, Array]:
    """Return the stresses (nx, ny, nz, 3, 3, 3, 6) with shear from equilibrium, and plain nodal."""
    nodal = extrapolate(gauss, (5, 4, 3))
    shear = _bridge_slivers(equilibrium_shear(nodal, grid, stiffness), grid)
    _bridge_slivers(nodal, grid)
    # Averaging only where no layer breaks keeps the shear continuous across glue lines.
    breaks = [
        np.broadcast_to(lines.any(axis=1, keepdims=True), lines.shape) for lines in grid.breaks
    ]
    average(shear, Grid(grid.lines, grid.layer, grid.solid, (breaks[0], breaks[1])), (0, 1))
    stress = average(nodal, grid, (0, 1, 2)).copy()
    stress[..., TRANSVERSE] = shear
    return stress, nodal
