"""Compression across the grain, at bearings and under loads: F/A against k_c90 f_c90,d.

No rule for CLT was at hand. A bearing counts with its own area. A load's contact is lengthened
along the top layer's grain, as EN 1995-1-1, 6.1.5 allows for any timber.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...base.arrays import Array
from ...base.rotation import turn_about
from ...geometry.shapes import ON_CURVE, Shape, dimension, swept
from ...mesh.plan import Plan
from ...model.case import Case
from ...model.placed import AppliedLoad, Support
from ...results.reactions import Course, Reaction, overlaps, ranges_along
from ...results.result import Result
from ..actions import LoadPart
from ..combinations import Family, label, shortest_duration, worst_of
from ..criteria import Utilisation
from ..footprints import in_contact
from ..reactions import stacked
from ..strengths import characteristic_strengths
from .factors import Factors


class _Contact(NamedTuple):
    """Points (n, 2) of a face, and each part's pressure (parts, n) there in MPa."""

    where: str
    is_on_top: bool
    points: Array
    pressures: Array


def _has_area(case: Case, support: Support) -> bool:
    return bool(support.bearing_width) or dimension(support.region(case.outline)) == 2


def _even_pressure(own: Sequence[Reaction], place: Shape, area: float) -> _Contact:
    """Return each part's whole reaction over an `area` in mm2."""
    totals = np.array([[reaction.reaction] for reaction in own])
    centre = shapely.get_coordinates(place.centroid)
    return _Contact(f"on {own[0].name}", False, centre, totals / area)


def _on_bearing(case: Case, own: Sequence[Reaction], region: Shape, area: float) -> _Contact:
    """Return the pressures on a column, or along a wall, of `area` mm2."""
    course = stacked([reaction.course for reaction in own])
    if course is None:
        return _even_pressure(own, region, area)
    points, per_length = course.means(case.averaging_length)
    length = case.outline.measure(course.line) or course.line.length
    return _Contact(f"on {own[0].name}", False, points, per_length / (area / length))


def _areas_along(course: Course, cells: Array) -> Array:
    """Return how much of each of m polygons lies in each stretch (n, m) of a wall."""
    common = overlaps(course.knots[:-1], course.knots[1:], *ranges_along(course.line, cells))
    return common / common.sum(axis=0).clip(1e-9) * shapely.area(cells)


def _on_parts(
    case: Case, support: Support, own: Sequence[Reaction], plan: Plan
) -> Iterator[_Contact]:
    """Yield each panel's pressures on its own part of a bearing."""
    bearing = support.region(case.outline)
    width = (support.bearing_width or 0.0) if dimension(bearing) < 2 else 0.0
    bearing = bearing.buffer(width / 2, cap_style="flat") if width else bearing
    quads = plan.near(bearing)
    quads = quads[shapely.area(plan.polygons[quads] & bearing) > 1e-3]
    cells, wall, scale = plan.polygons[quads] & bearing, own[0].course, 1.0
    if wall:
        widths = _areas_along(wall, cells) / np.diff(wall.knots)[:, None]
        # A line on the panel's edge stands for its whole width.
        scale = max(1.0, width / widths.sum(axis=1).max())
    sides = zip(*(reaction.by_panel() for reaction in own), strict=True)
    for panel, side in zip(np.unique(own[0].panels), sides, strict=True):
        is_own = plan.pieces[quads] == panel
        if not is_own.any():
            continue
        # A ledge may be shorter than the length that a wall's forces are averaged over.
        part = shapely.union_all(cells[is_own])
        yield _even_pressure(side, part, scale * part.area)
        if course := stacked([reaction.course for reaction in side]):
            own_width = scale * widths[:, is_own].sum(axis=1)
            is_touched = own_width > 0.1 * own_width.max()
            amounts = course.amounts * is_touched / own_width.clip(1e-9)
            points, pressures = course._replace(amounts=amounts).means(case.averaging_length)
            yield _Contact(f"on {own[0].name}", False, points, pressures)


def _bearings(case: Case, results: Sequence[Result]) -> Iterator[_Contact]:
    """Yield each bearing as a whole, and by parts where panels meet on it or openings narrow it."""
    outline, plan = case.outline, results[0].field.cells.plan
    for index, support in enumerate(case.supports):
        region, own = support.region(outline), [result.supports[index] for result in results]
        if support.type == "guide" or not _has_area(case, support):
            continue
        area = outline.measure(region) * (support.bearing_width or 1) ** (2 - dimension(region))
        yield _on_bearing(case, own, region, area)
        presses_evenly = support.is_pad(outline) and len(case.pad_parts(support)) == 1
        may_narrow = dimension(region) == 1 and bool(outline.openings)
        if may_narrow or (len(np.unique(own[0].panels)) > 1 and not presses_evenly):
            yield from _on_parts(case, support, own, plan)


def _relief(case: Case, load: AppliedLoad) -> float:
    """Return a load's contact area over its effective one, which avoids that of any other."""
    outline, grain = case.outline, turn_about(2, case.layup.angles[0])[:2, 0]
    spread = case.design.contact_spread
    if not spread or load.region.covers(outline.contour) or not outline.measure(load.region):
        return 1.0

    def effective(area: Shape) -> Shape:
        length = np.ptp(shapely.get_coordinates(area) @ grain)
        return swept(area, min(spread, length) * grain)

    areas = [in_contact(case, other).region for other in case.transverse_loads]
    own = in_contact(case, load).region
    near = [area for area in areas if area.dwithin(own, 2 * spread)]
    others = [effective(area) for area in near if not area.buffer(ON_CURVE).covers(own)]
    gained = effective(own) - shapely.union_all([own, *others])
    return float(1 / (1 + (gained & outline.shape).area / outline.measure(own)))


def _under_loads(case: Case, parts: Sequence[LoadPart]) -> Iterator[_Contact]:
    """Overlapping loads add up, so each cell between their borders is tried."""
    loads = [
        (
            n,
            in_contact(case, load),
            _relief(case, load if part.bay is None else part.group.loads[0]),
        )
        for n, part in enumerate(parts)
        for load in part.loads
        if not (load.is_self_weight or load.is_in_plane)
    ]
    if not loads:
        return
    borders = shapely.union_all([load.region.boundary for _, load, _ in loads])
    cells = shapely.get_parts(shapely.polygonize(shapely.get_parts(borders))) & case.outline.shape
    # Slivers between borders that are meant to coincide would count both neighbours' loads.
    is_real = shapely.area(cells) > 0.25 * shapely.length(cells)
    points = shapely.point_on_surface(cells[is_real])
    pressures = np.zeros((len(parts), len(points)))
    for part, load, relief in loads:
        pressures[part] += relief * load.intensity * shapely.intersects(load.region, points)
    if points.size:
        yield _Contact("under the loads", True, shapely.get_coordinates(points), pressures)


def check_bearing(
    case: Case,
    parts: Sequence[LoadPart],
    results: Sequence[Result],
    families: Sequence[Family],
    factors: Factors,
) -> list[Utilisation]:
    """Return the worst contact, if there is any with an area."""
    layup, found = case.layup, []
    weakest = {"fc90": characteristic_strengths(case)["fc90"].min(keepdims=True)}

    def strength(duration: str) -> float:
        return factors.k_c90 * float(factors.design_strengths(weakest, duration)["fc90"][0])

    for contact in (*_bearings(case, results), *_under_loads(case, parts)):
        scales = [1 / strength(family.duration) for family in families]
        point, combination = worst_of(contact.pressures, families, scales)
        duration = shortest_duration(parts, combination)
        pressure = max(float(combination @ contact.pressures[:, point]), 0.0)
        x, y = contact.points[point].tolist()
        found.append(
            Utilisation(
                name="C-90",
                value=pressure / strength(duration),
                layer=1 if contact.is_on_top else len(layup.plies),
                at=(x, y, float(layup.faces[0 if contact.is_on_top else -1])),
                combination=label(parts, combination),
                k_mod=factors.k_mod[duration],
                mesh_dependent=None,
                peak=pressure / strength(duration),
                basis=f"{pressure:.3g} MPa {contact.where}, against {strength(duration):.3g} MPa",
                formula="σ_c,90/(k_c90 f_c,90,d)",
                values=f"{pressure:.3f}/{strength(duration):.3f}",
                source="AxisVM guide, 3.7",
            )
        )
    return sorted((item for item in found if item.value), key=lambda item: -round(item.value, 9))[
        :1
    ]


def unchecked_bearings(case: Case) -> list[str]:
    """Return the names of the supports that have no area to check."""
    return [
        name
        for name, support in zip(case.support_names, case.supports, strict=True)
        if support.type != "guide" and not _has_area(case, support)
    ]
