"""The fields that pictures offer, with their labels."""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...results.result import Result


class Quantity(NamedTuple):
    """A field's label, and where its values are."""

    label: str
    array: str
    component: int | None = None

    @property
    def unit(self) -> str:
        return "MPa" if "stress" in self.array else "mm"

    def pick(self, values: Array) -> Array:
        return values if self.component is None else values[..., self.component]

    def of(self, result: Result) -> Array:
        """Return the values (quads, rows, 9, 3) in a result."""
        return self.pick(getattr(result.field, self.array))


QUANTITIES = {
    "w": Quantity("deflection w, downwards", "w"),
    "sigma_11": Quantity("σ11, along the grain", "layer_stress", 0),
    "tau_13": Quantity("τ13, shear along the grain", "layer_stress", 4),
    "tau_23": Quantity("τ23, rolling shear", "layer_stress", 3),
    "sigma_22": Quantity("σ22, across the grain", "layer_stress", 1),
    "sigma_x": Quantity("σx", "stress", 0),
    "sigma_y": Quantity("σy", "stress", 1),
    "sigma_z": Quantity("σz", "stress", 2),
    "tau_yz": Quantity("τyz", "stress", 3),
    "tau_xz": Quantity("τxz", "stress", 4),
    "tau_xy": Quantity("τxy", "stress", 5),
    "u_x": Quantity("displacement along x", "displacement", 0),
    "u_y": Quantity("displacement along y", "displacement", 1),
}
STRESS_PEAKS = {"sigma_11": "sigma_max", "tau_13": "tau_max", "tau_23": "tau_rolling_max"}
_ROUND_OFF = 1e-6
_OTHER_SIGN = 0.2  # of the peak; a field with less of the other sign counts as one of one sign


class Scale(NamedTuple):
    """The ends of a colour scale, and the name of its Matplotlib colour map."""

    low: float
    high: float
    colours: str


def colour_scale(values: Array) -> Scale:
    """Return a sequential scale over the range of values of one sign, else one centred on zero."""
    shown = values[np.isfinite(values)]
    low, high = (float(shown.min()), float(shown.max())) if shown.size else (0.0, 0.0)
    peak = max(high, -low, _ROUND_OFF)
    if peak == _ROUND_OFF or min(high, -low) > _OTHER_SIGN * peak:
        return Scale(-peak, peak, "RdBu_r")
    low, high = (0.0 if abs(end) < 1e-4 * peak else end for end in (low, high))
    if high - low < 1e-3 * peak:  # an even field; its own range would show only noise
        low, high = min(low, 0.0), max(high, 0.0)
    return Scale(low, high, "YlOrRd" if high > -low else "YlGnBu_r")
