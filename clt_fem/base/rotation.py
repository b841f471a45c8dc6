"""Rotation of stresses and stiffnesses in Voigt order xx, yy, zz, yz, xz, xy."""

import numpy as np

from .arrays import Array

VOIGT_PAIRS = np.array([(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)])
IN_PLANE = np.array([0, 1, 5])
TRANSVERSE = np.array([4, 3])  # xz, yz


def turn_about(axis: int, degrees: float | Array) -> Array:
    """Return rotation matrices (..., 3, 3) whose columns are the turned axes."""
    radians = np.radians(degrees)
    # Right angles must be exact, or cross-ply panels would lose their mirror symmetry.
    cos, sin = (np.where(abs(v) < 1e-15, 0.0, v) for v in (np.cos(radians), np.sin(radians)))
    first, second = (axis + 1) % 3, (axis + 2) % 3
    rotation = np.zeros((*np.shape(degrees), 3, 3))
    rotation[..., axis, axis] = 1
    rotation[..., first, first] = rotation[..., second, second] = cos
    rotation[..., second, first], rotation[..., first, second] = sin, -sin
    return rotation


def stress_rotation(rotation: Array) -> Array:
    """Return T (..., 6, 6) with sigma = T sigma*, for sigma* in the turned axes."""
    i, j = VOIGT_PAIRS.T[:, :, None]
    k, m = VOIGT_PAIRS.T[:, None, :]
    direct = rotation[..., i, k] * rotation[..., j, m]
    transposed = rotation[..., i, m] * rotation[..., j, k]
    return direct + (k != m) * transposed


def rotate_stiffness(stiffness: Array, rotation: Array) -> Array:
    """Return T C* T^T (..., 6, 6), which holds for engineering shear strains."""
    transform = stress_rotation(rotation)
    return transform @ stiffness @ transform.swapaxes(-1, -2)


def to_layer_axes(degrees: float | Array) -> Array:
    """Return the matrices (..., 6, 6) that take global stresses to a layer's axes."""
    return stress_rotation(turn_about(2, -degrees))
