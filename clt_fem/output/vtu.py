"""A result as a VTU file whose stresses jump between layers."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.files import staged_file
from ..mesh.cells import TOLERANCE, Grid
from ..model.case import FORMAT
from ..results.result import Result

_CORNERS = 2 * np.array(
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]
)
_EDGES = np.array(
    [[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]]
)
# The stations of a 20-node brick in the node order of VTK and Abaqus.
HEXAHEDRON20 = np.vstack([_CORNERS, _CORNERS[_EDGES].sum(axis=1) // 2])
_VTK_ORDER = [0, 1, 2, 5, 3, 4]
_COMPONENTS = {
    "stress": "xx yy zz yz xz xy",
    "nodal_stress": "xx yy zz yz xz xy",
    "layer_stress": "11 22 33 23 13 12",
    "stress_tensor": "xx yy zz xy yz xz",
}


def point_keys(grid: Grid, cells: Array, stations: Array) -> Array:
    """Return one number for cells (..., 3) and stations (..., 3), equal where values are shared.

    Points are apart across glue lines and wherever else the stresses may jump.
    """
    i, j, k = np.moveaxis(cells, -1, 0)
    before = [np.pad(np.cumsum(breaks, axis=0), ((1, 0), (0, 0))) for breaks in grid.breaks]
    shifts = np.stack([before[0][i, k], before[1][j, k], grid.layer[0] - grid.layer[k]], axis=-1)
    places = np.moveaxis(2 * cells + shifts + stations, -1, 0)
    return np.asarray(np.ravel_multi_index(tuple(places), tuple(3 * n + 1 for n in grid.shape)))


def coordinates(grid: Grid, index: tuple[Array, ...]) -> Array:
    """Return the points (n, 3) at a field index (i, j, k, a, b, c)."""
    return np.column_stack([grid.stations[axis][index[axis], index[3 + axis]] for axis in range(3)])


def as_mesh(result: Result) -> Any:
    """Return a result as a meshio mesh, in mm and MPa; docs/usage.md lists its arrays."""
    import meshio

    field, grid = result.field, result.field.grid
    cells = np.argwhere(grid.solid)
    keys = point_keys(grid, cells[:, None], HEXAHEDRON20)
    _, first, nodes = np.unique(keys.ravel(), return_index=True, return_inverse=True)
    index = (*cells[first // 20].T, *HEXAHEDRON20[first % 20].T)
    arrays = {
        name: getattr(field, name)[index]
        for name in ("displacement", "w", "stress", "layer_stress")
    }
    points, case = coordinates(grid, index), result.case
    held = [s.region(case.outline).shape for s in case.supports if s.type != "guide"]
    near = shapely.union_all(held).buffer(2 * TOLERANCE)
    arrays["support"] = shapely.intersects_xy(near, points[:, :2]).astype(np.int8)
    arrays["stress_tensor"] = arrays["stress"][:, _VTK_ORDER]
    if result.method == "solid":
        arrays["nodal_stress"] = result.nodal().field.stress[index]
    arrays |= {
        f"mode_{number}": mode.shape[index] for number, mode in enumerate(result.modes, start=1)
    }
    layers = grid.layer[cells[:, 2]]
    per_cell = {
        "layer": layers + 1,
        "angle": field.angles[layers],
        "format": np.full(len(layers), FORMAT),
    }
    per_cell |= {
        f"frequency_{n}": np.full(len(layers), hertz)
        for n, hertz in enumerate(result.frequencies, start=1)
    }
    flagged = " ".join(result.mesh_dependent)
    is_singular = [f"layer {n + 1} " in flagged for n in range(len(field.angles))]
    per_cell["mesh_dependent"] = np.array(is_singular, dtype=np.int8)[layers]
    blocks = [("hexahedron20", nodes.reshape(-1, 20))]
    return meshio.Mesh(points, blocks, arrays, {k: [v] for k, v in per_cell.items()})


def _with_component_names(xml: bytes) -> bytes:
    """Add what meshio cannot write. Unnamed, six components are shown in VTK's own order."""
    for array, components in _COMPONENTS.items():
        names = "".join(f' ComponentName{n}="{name}"' for n, name in enumerate(components.split()))
        xml = xml.replace(f' Name="{array}"'.encode(), f' Name="{array}"{names}'.encode(), 1)
    return xml.replace(b"<PointData>", b'<PointData Tensors="stress_tensor">', 1)


def write_vtu(result: Result, path: Path) -> None:
    """Write a result as a VTU file."""
    with staged_file(path) as scratch:
        as_mesh(result).write(scratch, "vtu")
        scratch.write_bytes(_with_component_names(scratch.read_bytes()))
