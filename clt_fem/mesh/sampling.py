"""Quadrature over a point, a line or a rectangle of a mesh."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..base.arrays import Array
from ..geometry.outline import Extent, Region
from .cells import TOLERANCE
from .nodes import Mesh

_PLACES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
GAUSS = (_PLACES + 1) / 2, _WEIGHTS / 2
SIMPSON = np.array([0, 0.5, 1]), np.array([1, 4, 1]) / 6


class Samples(NamedTuple):
    """Quadrature points (n, 3), their weights (n,), and their shape functions (n, nodes)."""

    points: Array
    weights: Array
    shapes: sparse.csr_array


def _along(mesh: Mesh, axis: int, extent: Extent, rule: tuple[Array, Array]) -> tuple[Array, ...]:
    """Return cells, places within them, weights, and a label that coincident samples share."""
    if extent[1] - extent[0] <= TOLERANCE:
        cells, local = mesh.grid.touching(axis, extent[0])
        local = np.where(abs(local - local.round()) < 1e-6, local.round(), local)
        return cells, local, np.ones(len(cells)), np.zeros(len(cells), dtype=int)
    start, _, end = mesh.grid.stations[axis].T
    low, high = start.clip(*extent), end.clip(*extent)
    cells = np.flatnonzero(high - low > 2 * TOLERANCE)
    # The edge of a bay may cut through a cell.
    first, last = (
        np.where(abs(cut - edge) > 2 * TOLERANCE, (cut - start) / (end - start), whole)[cells, None]
        for cut, edge, whole in ((low, start, 0.0), (high, end, 1.0))
    )
    weights = (mesh.steps[axis][cells, None] * (last - first) * rule[1]).ravel()
    local = (first + (last - first) * rule[0]).ravel()
    return cells.repeat(3), local, weights, np.arange(len(weights))


def sample(
    mesh: Mesh, region: Region, heights: Extent, rule: tuple[Array, Array] = GAUSS
) -> Samples:
    """Return a rule that integrates over the material in `region` between two heights.

    A sample on the border between elements is shared equally among those that exist.
    """
    axes = [_along(mesh, axis, extent, rule) for axis, extent in enumerate((*region, heights))]
    picks = np.indices([len(axis[0]) for axis in axes]).reshape(3, -1)
    cells, local, weights, labels = (
        np.array([axis[part][pick] for axis, pick in zip(axes, picks, strict=True)])
        for part in range(4)
    )
    element = mesh.element_at[tuple(cells)]
    kept = element >= 0
    cells, local, element = cells[:, kept], local[:, kept], element[kept]
    label = np.ravel_multi_index(tuple(labels[:, kept]), tuple(labels.max(axis=1, initial=0) + 1))
    weights = weights[:, kept].prod(axis=0) / np.bincount(label)[label]
    starts = np.array([mesh.grid.lines[axis][cells[axis]] for axis in range(3)])
    values = mesh.element.values(local.T)
    values[abs(values) < 1e-12] = 0
    rows = np.arange(0, values.size + 1, values.shape[1])
    shapes = sparse.csr_array(
        (values.ravel(), mesh.nodes[element].ravel(), rows), shape=(len(element), mesh.node_count)
    )
    shapes.eliminate_zeros()
    return Samples(starts.T + local.T * mesh.sizes[element], weights, shapes)
