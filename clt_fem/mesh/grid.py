"""The plan of a rectangular panel as a grid, whose lines run from edge to edge."""

import numpy as np

from ..base.arrays import Array
from ..geometry.shapes import TOLERANCE
from .cells import cell_stations, clean_steps
from .plan import STATIONS, Lattice, Plan

_ALONG_X, _ALONG_Y = np.rint(2 * STATIONS.T).astype(int)


def _mirror_images(kept: Array, steps: Array, axis: int) -> Array | None:
    if not (np.array_equal(kept, np.flip(kept, axis)) and np.array_equal(steps, steps[::-1])):
        return None
    return np.flip(np.cumsum(kept).reshape(kept.shape) - 1, axis)[kept]


def grid_plan(x: Array, y: Array, kept: Array | None = None) -> Plan:
    """Return the cells between ascending lines, y running fastest; `kept` (nx, ny) picks some."""
    kept = np.ones((len(x) - 1, len(y) - 1), dtype=bool) if kept is None else kept
    i, j = (index[:, None] for index in np.nonzero(kept))
    steps = clean_steps(x), clean_steps(y)
    places = (2 * i + _ALONG_X) * (2 * len(y) - 1) + 2 * j + _ALONG_Y
    plan = Plan(
        points=np.stack([cell_stations(x)[i, _ALONG_X], cell_stations(y)[j, _ALONG_Y]], axis=-1),
        offsets=np.stack([steps[0][i], steps[1][j]], axis=-1) * STATIONS,
        nodes=(np.cumsum(np.bincount(places.ravel()) > 0) - 1)[places],
        images=(_mirror_images(kept, steps[0], 0), _mirror_images(kept, steps[1], 1)),
        lattice=Lattice(kept),
    )
    return plan if kept.all() else plan.unpinched()


def edges_on_lines(plan: Plan, axis: int, places: Array | list[float]) -> Array:
    """Return which edges (edges,) lie on the grid lines at `places` along an axis."""
    start, _, end = plan.edge_points[..., axis].T
    return (start == end) & (abs(np.subtract.outer(start, places)) <= 2 * TOLERANCE).any(axis=1)
