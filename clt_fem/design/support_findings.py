"""What the model of a support makes of the joints and loads within its real width."""

from collections.abc import Sequence

from ..base.findings import Finding, warning
from ..geometry.outline import SNAP
from ..geometry.shapes import Shape, dimension
from ..model.case import Case
from ..model.placed import Support
from .reactions import DesignJointForces

_NOTICEABLE = 0.01  # N/mm


def _real_area(case: Case, support: Support) -> Shape:
    region = support.region(case.outline)
    width = (support.bearing_width or 0.0) if dimension(region) < 2 else 0.0
    return region.buffer(width / 2 + SNAP)


def _sharing_joints(case: Case, joints: Sequence[DesignJointForces]) -> list[Finding]:
    """A joint that rests on a support evens out the reactions of its two panels."""
    sharing = []
    for forces, line in zip(joints, case.joint_lines, strict=True):
        for name, support in zip(case.support_names, case.supports, strict=True):
            on_it = case.outline.clip(line) & _real_area(case, support)
            is_column = dimension(support.seat(case.outline)) == 0
            is_along = on_it.length > (0 if is_column else case.outline.clip(line).length / 2)
            if support.type != "guide" and is_along and forces.shear > _NOTICEABLE:
                sharing.append((forces.shear, forces.name, name, on_it.centroid.coords[0]))
    if not sharing:
        return []
    shear, joint, name, at = max(sharing)
    text = (
        f"Joint {joint} lies on {name} and passes up to {shear:.3g} kN/m from panel to panel. The "
        'bearing pressure and the hold-down rely on that; without fasteners for it, make it "open".'
    )
    return [warning("joint-shares-support", text, at)]


def _loads_over_lines(case: Case) -> list[Finding]:
    """A line may stand for a wall's centre or for its face, so a whole width is searched."""
    places = [case.outline.clip(load.region) for load in case.transverse_loads]
    for name, support in zip(case.support_names, case.supports, strict=True):
        line = support.region(case.outline).buffer(SNAP)
        wall = line.buffer(support.bearing_width or 0.0)
        if beside := [place for place in places if wall.covers(place) and not line.covers(place)]:
            text = (
                f"A load stands over {name}, but beside its line, so it counts as shear in the "
                'span. Give the support its area, with type = "bearing".'
            )
            return [warning("load-beside-line", text, beside[0].centroid.coords[0])]
    return []


def support_findings(case: Case, joints: Sequence[DesignJointForces]) -> list[Finding]:
    return [*_sharing_joints(case, joints), *_loads_over_lines(case)]
