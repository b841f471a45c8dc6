"""Each layer's outer surface as triangles, packed for the report's 3D view."""

import base64
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from ...base.arrays import Array
from ...mesh.cells import Grid
from ...results.result import LAYER_COMPONENTS, Result
from ..vtu import coordinates, point_keys
from .quantities import QUANTITIES, colour_scale

_PEAK_FIELDS = dict(zip(("sigma_11", "tau_13", "tau_23"), LAYER_COMPONENTS, strict=True))
_FINE_UP_TO = 4000  # cells; beyond that the top and bottom faces drop their middle stations


def _packed(values: Array, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, dtype=kind).tobytes()).decode()


def _scale(values: Array) -> dict[str, Any]:
    """Return the colour scale of some values, in Plotly's keys."""
    low, high, name = colour_scale(values)
    stops = [[share, to_hex(colormaps[name](share))] for share in np.linspace(0, 1, 9).tolist()]
    return {"cmin": low, "cmax": high, "colorscale": stops}


def _quadrilaterals(grid: Grid, layer: int) -> Array:
    """Return the corners (n, 4, 6) of the layer's visible faces, as field indices."""
    solid = grid.solid & (grid.layer == layer)
    plan_step = 1 if grid.solid.sum() <= _FINE_UP_TO else 2
    steps = np.array([plan_step, plan_step, 1])
    found = []
    for axis in range(3):
        padded = np.pad(solid, [(int(a == axis),) * 2 for a in range(3)])
        first, second = (a for a in range(3) if a != axis)
        for side in (0, 2):
            cells = np.argwhere(solid & ~padded.take(np.arange(solid.shape[axis]) + side, axis))
            for start in np.ndindex(2 // steps[first], 2 // steps[second]):
                stations = np.full((4, 3), side)
                stations[:, [first, second]] = (
                    np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) + start
                ) * steps[[first, second]]
                found.append(np.concatenate(np.broadcast_arrays(cells[:, None], stations), axis=2))
    return np.concatenate(found)


def packed_surfaces(result: Result) -> dict[str, Any]:
    """Return, per layer, points, triangles and every field as 16-bit shares of its range."""
    grid, layers = result.field.grid, []
    scales: dict[str, list[Array]] = {name: [] for name in QUANTITIES}
    for layer, ply in enumerate(result.case.layup.plies):
        corners = _quadrilaterals(grid, layer).reshape(-1, 6)
        keys = point_keys(grid, corners[:, :3], corners[:, 3:])
        _, first, points = np.unique(keys, return_index=True, return_inverse=True)
        index = tuple(corners[first].T)
        fields = {}
        for name, quantity in QUANTITIES.items():
            values = quantity.of(result)
            shown = np.append(values[index], result.field.peak(values, layer).value)
            scales[name].append(shown)
            limit = max(float(abs(shown).max()), 1e-300)
            peak = "w_max" if name == "w" else f"layer {layer + 1} {_PEAK_FIELDS.get(name)}"
            shares = _packed(np.rint(values[index] / limit * 32767), "<i2")
            fields[name] = {
                "limit": limit,
                "shares": shares,
                "scale": _scale(shown),
                "singular": result.mesh_dependent.get(peak),
            }
        layers.append(
            {
                "name": f"layer {layer + 1} ({ply.thickness:g} mm, {ply.angle:g}°)",
                "points": _packed(coordinates(grid, index).T, "<f4"),
                "triangles": _packed(
                    points.reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3).T, "<u4"
                ),
                "fields": fields,
            }
        )
    labels = {name: f"{quantity.label} [{quantity.unit}]" for name, quantity in QUANTITIES.items()}
    return {
        "layers": layers,
        "labels": labels,
        "scales": {name: _scale(np.concatenate(shown)) for name, shown in scales.items()},
        "sides": [*result.case.outline.sides, result.case.layup.thickness],
    }
