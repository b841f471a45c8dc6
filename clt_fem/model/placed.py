"""What has a place on the panel: supports, loads and openings."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator, StrictBool, model_validator

from ..base.errors import InputError
from ..base.schema import Length, Number, Table, in_unit, one_of
from ..base.units import FORCE, FORCE_PER_LENGTH, STRESS, parse_quantity, to_length
from ..geometry.outline import Extent, Outline, Region

SupportType = Literal["simple", "diaphragm", "clamped", "bearing", "guide"]
Direction = Literal["x", "y"]
Shape = Literal["uniform", "sine"]
Action = Literal[
    "permanent", "imposed", "office", "assembly", "shopping", "storage", "roof", "snow", "wind"
]
Duration = Literal["permanent", "long-term", "medium-term", "short-term", "instantaneous"]
Fraction = Annotated[Number, Field(ge=0, le=1)]


def _place(value: object) -> float | Extent:
    if not isinstance(value, list | tuple):
        return to_length(value)
    if len(value) != 2:
        raise InputError("a range is two values, [from, to]")
    start, end = map(to_length, value)
    if start >= end:
        raise InputError(f"the range [{start:g}, {end:g}] must run from low to high")
    return start, end


def _load_text(value: object) -> str:
    remedy = 'write it like "5 kN/m2", "3 kN/m" or "10 kN"'
    dimension = parse_quantity(value)[1] if isinstance(value, str) else None
    if dimension is None:
        raise InputError(f"the load {value!r} has no unit; {remedy}")
    if dimension not in (FORCE, FORCE_PER_LENGTH, STRESS):
        raise InputError(f'"{value}" is not a force, per length, per area or in total; {remedy}')
    return str(value)


class Placed(Table):
    """`x` and `y` are each a number, a range [from, to], or None for the whole side."""

    x: Annotated[float | Extent, PlainValidator(_place)] | None = None
    y: Annotated[float | Extent, PlainValidator(_place)] | None = None

    def region(self, outline: Outline) -> Region:
        """Return the place as explicit ranges."""

        def extent(place: float | Extent | None, side: float) -> Extent:
            if place is None:
                return 0.0, side
            return place if isinstance(place, tuple) else (place, place)

        return Region(extent(self.x, outline.length), extent(self.y, outline.width))


class Opening(Placed):
    """A rectangular hole through all layers."""


class Support(Placed):
    """A support; `stiffness` (N/mm in total) makes its vertical restraint elastic.

    A guide holds only the in-plane `direction`, at height `z` or over the whole thickness.
    """

    type: Annotated[SupportType, one_of(SupportType, "support type")]
    stiffness: Annotated[float, in_unit("N/mm"), Field(gt=0)] | None = None
    direction: Annotated[Direction, one_of(Direction, "direction")] | None = None
    z: Length | None = None

    @model_validator(mode="after")
    def _keys_fit_type(self) -> Self:
        if self.stiffness and self.type in ("clamped", "guide"):
            raise InputError(f'a {self.type} support takes no stiffness; use type = "simple"')
        if self.type == "guide" and self.direction is None:
            raise InputError('a guide needs direction = "x" or "y"')
        if self.type != "guide" and (self.direction or self.z is not None):
            raise InputError('direction and z belong to type = "guide"; remove them')
        return self

    def pivot_axes(self, outline: Outline) -> tuple[int, ...]:
        """Return the axes along which a bearing pad spreads its reaction evenly."""
        return self.region(outline).narrow_axes(outline) if self.type == "bearing" else ()

    def seat(self, outline: Outline) -> Region:
        """Return where the support holds the deflection: a pad counts by its pivot."""
        return self.region(outline).collapsed(self.pivot_axes(outline))


class Load(Placed):
    """A downward load on the top face. The remaining keys serve the design check."""

    value: Annotated[str, BeforeValidator(_load_text)]
    shape: Annotated[Shape, one_of(Shape, "shape")] = "uniform"
    name: str | None = None
    action: Annotated[Action, one_of(Action, "action", dead="permanent", live="imposed")] | None = (
        None
    )
    duration: Annotated[Duration, one_of(Duration, "duration")] | None = None
    psi0: Fraction | None = None
    psi2: Fraction | None = None
    pattern: StrictBool = True

    @property
    def is_permanent(self) -> bool:
        """Tell whether the load is declared permanent, by its action or else its duration."""
        return (self.action or self.duration) == "permanent"

    def applied(self, outline: Outline) -> "AppliedLoad":
        """Return the load as an intensity; a total force spreads over the material it meets."""
        region = self.region(outline)
        value, dimension = parse_quantity(self.value)
        if dimension == FORCE:
            return AppliedLoad(region, value / outline.measure(region), self.shape == "sine")
        if dimension != (FORCE, FORCE_PER_LENGTH, STRESS)[region.dimension]:
            place = ("a point", "a line", "an area")[region.dimension]
            units = ("kN", "kN/m or kN", "kN/m2 or kN")[region.dimension]
            raise InputError(
                f'"{self.value}" does not fit {place}; give it in {units}, or change x and y'
            )
        return AppliedLoad(region, value, self.shape == "sine")


@dataclass(frozen=True)
class AppliedLoad:
    """A downward intensity in N, N/mm or MPa for a point, a line or a rectangle."""

    region: Region
    intensity: float
    is_sine: bool = False
    is_self_weight: bool = False

    def total(self, outline: Outline) -> float:
        """Return the force in N; of a sine load, with its mean shape over the region."""
        force = self.intensity * outline.measure(self.region)
        if not self.is_sine:
            return force
        start, end = np.transpose(self.region) / outline.sides
        return force * float(
            np.prod(np.sin(np.pi * (start + end) / 2) * np.sinc((end - start) / 2))
        )
