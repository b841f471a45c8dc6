"""A panel's contour and holes from a DXF drawing."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..base.errors import InputError
from ..base.text import read_bytes
from .contour import Vertex, polygon
from .shapes import Shape

_GAP = 0.1  # mm; ends that lie closer are joined
_SAG = 0.01  # mm; how far the chords of a spline or an ellipse may lie from it
_DEEPEST_BLOCK = 20
_MOST_ENTITIES = 20_000
_EDGES = ("LINE", "ARC", "CIRCLE", "LWPOLYLINE", "POLYLINE", "ELLIPSE", "SPLINE")


class _Stroke(NamedTuple):
    """Vertices with bulges, from one end to the other, and the layer they are drawn on."""

    vertices: list[Vertex]
    layer: str

    def reversed(self) -> "_Stroke":
        bulges = [-vertex[2] for vertex in self.vertices[-2::-1]]
        places = [vertex[:2] for vertex in self.vertices[::-1]]
        return self._replace(
            vertices=[(*p, b) for p, b in zip(places, [*bulges, 0.0], strict=True)]
        )


def _open(path: Path) -> Any:
    import io
    import logging

    from ezdxf import DXFError, readfile, recover

    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    raw = read_bytes(path)
    try:
        is_binary = raw.startswith(b"AutoCAD Binary DXF")
        return readfile(path) if is_binary else recover.read(io.BytesIO(raw))[0]
    except (DXFError, OSError, ValueError, StopIteration, IndexError) as error:
        raise InputError(f"is no readable DXF drawing ({error}); save it as DXF, not DWG") from None


def _millimetres(drawing: Any, unit: float | None) -> float:
    from ezdxf import units

    try:
        return unit or float(units.conversion_factor(drawing.units, units.MM))
    except (TypeError, ValueError, IndexError):
        raise InputError(
            'has no unit ($INSUNITS); set it in the drawing, or give panel.drawing_unit, like "mm"'
        ) from None


def _edges(entities: Iterable[Any], hidden: set[str], layer: str, depth: int) -> Iterator[Any]:
    """Yield the visible lines and curves with their layers, those in blocks too."""
    if depth > _DEEPEST_BLOCK:
        raise InputError(f"has blocks nested more than {_DEEPEST_BLOCK} deep, or in themselves")
    for entity in entities:
        own = layer if entity.dxf.layer == "0" else entity.dxf.layer
        if own.casefold() in hidden or entity.dxf.get("invisible"):
            continue
        if entity.dxftype() == "INSERT":
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _edges(copy.virtual_entities(), hidden, own, depth + 1)
        elif entity.dxftype() in _EDGES:
            yield entity, own


def _vertices(entity: Any, scale: float) -> list[Vertex]:
    """Return an entity's vertices in mm; a closed one ends where it starts."""
    from ezdxf.path import make_path

    kind = entity.dxftype()
    # A mirrored arc is stored as seen from below.
    sense = float(np.sign(entity.dxf.get("extrusion", (0, 0, 1))[2]))
    if kind in ("ARC", "CIRCLE"):
        start = entity.dxf.start_angle if kind == "ARC" else 0.0
        angle = ((entity.dxf.end_angle - start) % 360 if kind == "ARC" else 0.0) or 360.0
        points = list(entity.vertices(start + np.linspace(0, angle, 3)))
        bulges = [np.tan(np.radians(angle) / 8)] * 3
    elif kind == "LWPOLYLINE":
        points, bulges = list(entity.vertices_in_wcs()), [p[0] for p in entity.get_points("b")]
    elif kind == "POLYLINE" and entity.is_2d_polyline:
        points = list(entity.ocs().points_to_wcs(entity.points()))
        bulges = [vertex.dxf.bulge for vertex in entity.vertices]
    elif kind == "POLYLINE" and not entity.is_3d_polyline:
        return []
    else:
        path = make_path(entity)
        points = list(path.flattening(_SAG / scale, segments=32))
        bulges = [0.0] * len(points)
    found: list[Vertex] = [
        (round(point.x * scale, 6), round(point.y * scale, 6), float(sense * bulge))
        for point, bulge in zip(points, bulges, strict=True)
    ]
    return [*found, found[0]] if found and kind.endswith("POLYLINE") and entity.is_closed else found


def _close_loops(strokes: list[_Stroke]) -> list[_Stroke]:
    """Join strokes end to end. Raises InputError where a contour is open or branches."""
    from scipy.spatial import KDTree

    def is_closed(stroke: _Stroke) -> bool:
        return bool(np.hypot(*np.subtract(stroke.vertices[0], stroke.vertices[-1])[:2]) <= _GAP)

    loops = [stroke for stroke in strokes if is_closed(stroke)]
    loose = [stroke for stroke in strokes if not is_closed(stroke)]
    ends = np.reshape([s.vertices[end][:2] for s in loose for end in (0, -1)], (-1, 2))
    meeting = KDTree(ends).query_ball_point(ends, _GAP) if loose else []
    for end, near in enumerate(meeting):
        if len(near) != 2:
            fault = "is open" if len(near) < 2 else "branches"
            raise InputError(
                f"a contour {fault} at ({ends[end, 0]:.10g}, {ends[end, 1]:.10g}) mm, on the layer "
                f'"{loose[end // 2].layer}"; mend it, or name the panel\'s layers in '
                "panel.drawing_layers"
            )
    unused = set(range(len(loose)))
    while unused:
        end, vertices = 2 * min(unused), []
        while end // 2 in unused:
            unused.remove(end // 2)
            stroke = loose[end // 2].reversed() if end % 2 else loose[end // 2]
            vertices += stroke.vertices[:-1]
            end = sum(meeting[end ^ 1]) - (end ^ 1)  # the other of the two ends that meet there
        loops.append(stroke._replace(vertices=[*vertices, vertices[0]]))
    return loops


def _strokes(drawing: Any, scale: float, layers: Iterable[str]) -> list[_Stroke]:
    wanted = {name.casefold() for name in layers}
    hidden = {x.dxf.name.casefold() for x in drawing.layers if x.is_off() or x.is_frozen()}
    hidden = (hidden | {"defpoints"}) - wanted
    found: dict[object, _Stroke] = {}
    seen = set()
    for count, (entity, layer) in enumerate(_edges(drawing.modelspace(), hidden, "0", 0)):
        if count > _MOST_ENTITIES:
            raise InputError(f"has over {_MOST_ENTITIES:,} lines; export the panel alone")
        seen.add(layer)
        stroke = _Stroke(_vertices(entity, scale), layer)
        length = sum(np.hypot(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(stroke.vertices))
        if length > _GAP and (not wanted or layer.casefold() in wanted):
            # Lines are often drawn twice, either way round.
            forms = (np.round(s.vertices, 3) * (1, 1, 0) for s in (stroke, stroke.reversed()))
            bulge = round(sum(abs(vertex[2]) for vertex in stroke.vertices[:-1]), 6)
            found.setdefault((min(tuple(form.ravel()) for form in forms), bulge), stroke)
    if not found:
        there = f"; its layers with lines are {', '.join(sorted(seen))}" if seen else ""
        raise InputError(f"holds no contour{' on those layers' * bool(wanted)}{there}")
    return list(found.values())


def _describe(area: Shape, layer: str) -> str:
    x0, y0, x1, y1 = area.bounds
    return f'{x1 - x0:.0f} x {y1 - y0:.0f} mm from ({x0:.0f}, {y0:.0f}) on the layer "{layer}"'


def read_dxf(path: Path, unit: float | None, layers: Iterable[str]) -> list[list[Vertex]]:
    """Return the outer contour and then the holes, in mm and in the drawing's coordinates.

    `unit` in mm overrides the drawing's own. With `layers`, all others are passed over.
    """
    drawing = _open(path)
    loops = _close_loops(_strokes(drawing, _millimetres(drawing, unit), layers))
    areas = np.array([polygon(loop.vertices[:-1]) for loop in loops])
    order = np.argsort(-shapely.area(areas), kind="stable")
    outer, holes = order[0], order[1:]
    # A contour with holes of its own is a panel too, as one inside a sheet's frame is.
    has_holes = shapely.contains_properly(areas[holes, None], areas[holes]).any(axis=1)
    rivals = holes[has_holes | (shapely.area(areas[holes] & areas[outer]) < 1e-6)]
    if rivals.size:
        listed = "; ".join(_describe(areas[n], loops[n].layer) for n in (outer, *rivals[:5]))
        raise InputError(
            f"has several contours that could be the panel: {listed}. Keep one, or name its "
            "layers in panel.drawing_layers"
        )
    return [loops[n].vertices[:-1] for n in order]
