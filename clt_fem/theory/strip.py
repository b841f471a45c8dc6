"""A case seen as a beam of unit width."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array
from ..base.errors import NotApplicableError
from ..geometry.shapes import TOLERANCE, Box
from ..mesh.plan import merged
from ..model.advice import spans_along
from ..model.case import Case
from ..model.placed import AppliedLoad
from .fourier import load_integral


@dataclass(frozen=True, eq=False)
class Strip:
    """A beam along `axis`, cut into segments at n joints. Everything is per mm of width.

    At the joints (n,): `spring` in MPa (infinite if rigid), `clamped`, `force` in N/mm.
    On the segments (n - 1,): the `uniform` load and the amplitude of the `sine` load, in MPa.
    """

    axis: int
    joints: Array
    spring: Array
    clamped: Array
    force: Array
    uniform: Array
    sine: Array
    notes: tuple[str, ...]

    @property
    def length(self) -> float:
        return float(self.joints[-1])

    @property
    def bays(self) -> Array:
        """The ends of the spans and overhangs."""
        return merged([0.0, *self.joints[self.spring > 0], self.length])

    @property
    def bay_of_segment(self) -> Array:
        return np.searchsorted(self.bays, (self.joints[1:] + self.joints[:-1]) / 2) - 1


def span_axis(case: Case) -> int:
    """Return the axis along which the panel is a beam, or say why it is none."""
    outline = case.outline
    if not case.is_rectilinear:
        raise NotApplicableError("beam theory needs a rectangle, held and loaded along its axes")
    if outline.openings:
        raise NotApplicableError("beam theory cannot model openings")
    if not case.layup.is_cross_ply:
        raise NotApplicableError("beam theory needs layers at 0 or 90 degrees: angled ones twist")
    for axis in (0, 1):
        if not spans_along(case, 1 - axis) and all(
            Box.around(seat).sides[axis] == 0 for seat in case.seats
        ):
            guides = {
                Box.around(s.region(outline))[axis]
                for s in case.supports
                if s.direction == "xy"[axis]
            }
            if len(guides) > 1 or any(start < end for start, end in guides):
                raise NotApplicableError("beam theory has no axial force, which these guides cause")
            return axis
    raise NotApplicableError(
        "beam theory needs parallel supports, each a line or pad across the whole panel"
    )


def as_strip(case: Case, loads: Sequence[AppliedLoad]) -> Strip:
    """Reduce a case to a beam, spreading every load over the width."""
    axis, outline = span_axis(case), case.outline
    length, width = outline.sides[axis], outline.sides[1 - axis]
    supports = [(s, s.seat(outline).bounds[axis]) for s in case.supports if s.type != "guide"]
    load_ends = [end for load in loads for end in load.box[axis]]
    joints = merged([0.0, length, *(place for _, place in supports), *load_ends])
    middles = (joints[1:] + joints[:-1]) / 2
    spring, force, clamped = (
        np.zeros(len(joints)),
        np.zeros(len(joints)),
        np.zeros(len(joints), bool),
    )
    uniform, sine = np.zeros(len(middles)), np.zeros(len(middles))
    for support, place in supports:
        joint = np.argmin(abs(joints - place))
        spring[joint] += (support.stiffness or np.inf) / width
        clamped[joint] |= support.type == "clamped"
    for load in loads:
        start, end = load.box[axis]
        mean = load.intensity * load_integral(load.box[1 - axis], width, load.is_sine) / width
        if end - start <= TOLERANCE:
            force[np.argmin(abs(joints - start))] += mean * load_integral(
                (start, end), length, load.is_sine
            )
        else:
            (sine if load.is_sine else uniform)[(start < middles) & (middles < end)] += mean
    notes = []
    if any(load.box.sides[1 - axis] < width or load.is_sine for load in loads):
        notes.append(
            "Beam theory spreads each load over the width, and misses local peaks under it."
        )
    if any(support.is_pad(outline) for support, _ in supports):
        notes.append("Beam theory puts each bearing pad's reaction on its centre line.")
    return Strip(axis, joints, spring, clamped, force, uniform, sine, tuple(notes))
