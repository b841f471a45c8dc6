"""Where to read a field so that a figure shows its peak."""

import numpy as np

from ...base.arrays import Array
from ...results.result import LAYER_COMPONENTS, Result

INSIDE = 1e-4  # of a cell's side


def inside_peak_cell(result: Result, key: str) -> Array:
    """Return the place (2,) of a peak like "tau_max", moved just inside the cell that has it.

    Stresses jump at joints and corners, and on the edge itself a field gives the mean.
    """
    (layer, name), field = result.governing(key), result.field
    plan, rows = field.cells.plan, field.cells.stack.layer == layer
    _, quads, local = plan.locate(np.array([result.peaks[name].at[:2]]))
    places = plan.positions(quads, local.clip(INSIDE, 1 - INSIDE))
    columns = field.columns(field.layer_stress[..., LAYER_COMPONENTS[key]], places)[:, rows]
    return places[np.nan_to_num(abs(columns)).max(axis=(1, 2)).argmax()]
