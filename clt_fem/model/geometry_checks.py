"""Refusals that need no mesh: things outside the panel, loose pieces, mechanisms."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from ..base.errors import InputError
from ..geometry.outline import Outline, Region, point
from .placed import Load, Support


def check_geometry(
    outline: Outline,
    thickness: float,
    supports: Sequence[Support],
    loads: Sequence[Load],
    probes: Mapping[str, tuple[float, float, float]],
) -> None:
    """Raise InputError unless everything lies on one connected panel."""
    for number, opening in enumerate(outline.openings, start=1):
        _check_inside(f"openings[{number}]", opening, outline)
        if opening.dimension < 2:
            raise InputError(f"openings[{number}]: x and y must be ranges, [from, to]")
    _check_one_piece(outline)
    for number, support in enumerate(supports, start=1):
        key, region = f"supports[{number}]", support.region(outline)
        _check_on_material(key, region, outline)
        _check_height(key, support.z or 0.0, thickness)
        if support.type == "diaphragm" and region.dimension != 1:
            raise InputError(f"{key}: a diaphragm is a line; give one number, like x = 0")
    for number, load in enumerate(loads, start=1):
        _check_on_material(f"loads[{number}]", load.region(outline), outline)
        try:
            load.applied(outline)
        except InputError as error:
            raise InputError(f"loads[{number}].value: {error}") from None
    for name, (x, y, z) in probes.items():
        _check_on_material(f"probes.{name}", point(x, y), outline)
        _check_height(f"probes.{name}", z, thickness)


def _check_inside(key: str, region: Region, outline: Outline) -> None:
    for name, (start, end), side in zip("xy", region, outline.sides, strict=True):
        if start < 0 or end > side:
            raise InputError(
                f"{key}: {name} = {start if start < 0 else end:.10g} mm is outside the panel; "
                f"keep {name} between 0 and {side:.10g} mm"
            )


def _check_on_material(key: str, region: Region, outline: Outline) -> None:
    _check_inside(key, region, outline)
    if not outline.measure(region):
        raise InputError(f"{key}: lies wholly in an opening; move it onto the panel")


def _check_height(key: str, z: float, thickness: float) -> None:
    if abs(z) > thickness / 2 + 1e-6:
        raise InputError(
            f"{key}: z = {z:g} mm is outside the panel; z is 0 at mid-thickness, "
            f"so keep it between {-thickness / 2:g} and {thickness / 2:g} mm"
        )


def _check_one_piece(outline: Outline) -> None:
    pieces = sorted(shapely.get_parts(outline.shape), key=lambda piece: piece.area)
    if outline.shape.is_empty:
        raise InputError("openings: they leave nothing of the panel; make them smaller")
    if len(pieces) > 1:
        loose = pieces[0].representative_point()
        raise InputError(
            f"openings: they cut loose the piece at x = {loose.x:g}, y = {loose.y:g} mm; "
            "keep the panel connected, or model each piece alone"
        )


def check_stable(outline: Outline, supports: Sequence[Support]) -> None:
    """Raise InputError if the panel can fall or tip as a rigid body."""
    carrying = [support for support in supports if support.type != "guide"]
    if not carrying:
        raise InputError("supports: nothing holds the panel up, so it would fall; add [[supports]]")
    if any(support.type == "clamped" for support in carrying):
        return
    seats = [support.seat(outline).shape for support in carrying]
    # A pad's pivot may lie in an opening that the pad surrounds.
    held = shapely.get_coordinates([seat & outline.shape or seat for seat in seats])
    if np.linalg.matrix_rank((held - held[0]) / outline.sides, tol=1e-7) < 2:
        raise InputError(
            "supports: they lie on one straight line, about which the panel would tip; "
            'add a support off that line, or use type = "clamped"'
        )
