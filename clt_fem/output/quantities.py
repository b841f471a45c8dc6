"""The fields that pictures offer, with their labels."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Array
from ..model.result import Result


class Quantity(NamedTuple):
    """A field's label in Unicode and in ASCII (for VTK's fonts), and where its values are."""

    label: str
    plain: str
    array: str
    component: int | None = None

    @property
    def unit(self) -> str:
        return "mm" if self.array == "w" else "MPa"

    def pick(self, values: Array) -> Array:
        return values if self.component is None else values[..., self.component]

    def of(self, result: Result) -> Array:
        """Return the values (nx, ny, nz, 3, 3, 3) in a result."""
        return self.pick(getattr(result.field, self.array))


QUANTITIES = {
    "w": Quantity("deflection w, downwards", "deflection w", "w"),
    "sigma_11": Quantity("σ11, along the grain", "sigma_11, along the grain", "layer_stress", 0),
    "tau_13": Quantity(
        "τ13, shear along the grain", "tau_13, shear along the grain", "layer_stress", 4
    ),
    "tau_23": Quantity("τ23, rolling shear", "tau_23, rolling shear", "layer_stress", 3),
    "sigma_22": Quantity("σ22, across the grain", "sigma_22, across the grain", "layer_stress", 1),
    "sigma_x": Quantity("σx", "sigma_x", "stress", 0),
    "sigma_y": Quantity("σy", "sigma_y", "stress", 1),
    "sigma_z": Quantity("σz", "sigma_z", "stress", 2),
    "tau_yz": Quantity("τyz", "tau_yz", "stress", 3),
    "tau_xz": Quantity("τxz", "tau_xz", "stress", 4),
    "tau_xy": Quantity("τxy", "tau_xy", "stress", 5),
}
COLOUR_MAP = "RdBu_r"


def colour_limit(values: Array) -> float:
    """Return the half range of a colour scale centred on zero; round-off stays white."""
    return max(float(np.nanmax(abs(values), initial=0)), 1e-6)
