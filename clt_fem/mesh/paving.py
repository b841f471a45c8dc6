"""Quadrilaterals between given curves, by Gmsh."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.errors import InputError, MissingMesherError
from ..geometry.shapes import Shape, paths
from .linework import Linework

# Gmsh lists a nine-node quadrilateral's corners, then its sides, then its centre.
_STATION_ORDER = [0, 7, 3, 4, 8, 6, 1, 5, 2]
_NINE_NODES = 10
_FLATTEST = 0.35  # Gmsh's quality of a quadrilateral with a corner of about 150 degrees
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "Mesh.RecombineAll": 1,
    "Mesh.RecombinationAlgorithm": 0,  # Blossom distorts quadrilaterals to avoid a triangle
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.Smoothing": 5,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MinimumCurveNodes": 2,
    "Mesh.LcIntegrationPrecision": 1e-4,
    "Geometry.AutoCoherence": 0,
}
_one_at_a_time = threading.Lock()


class Sizes(NamedTuple):
    """Element sizes in mm: the largest, and those at points (n, 2), which grow by mm per mm."""

    largest: float
    points: Array
    at_points: Array
    growth: float


@contextmanager
def _gmsh(options: dict[str, float]) -> Iterator[Any]:
    """Yield Gmsh with an empty model, leaving a caller's own use of it as it was."""
    try:
        import gmsh

        was_running = gmsh.isInitialized()
    except (ImportError, OSError, AttributeError) as error:
        raise MissingMesherError(
            f"a panel of this shape needs the mesher Gmsh, which cannot be loaded ({error}). "
            "On Debian or Ubuntu: apt-get install libglu1-mesa libgl1 libgomp1 libxcursor1 "
            "libxft2 libxinerama1. On Linux for ARM, install python3-gmsh"
        ) from None
    with _one_at_a_time:
        if not was_running:
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        before = {name: gmsh.option.getNumber(name) for name in options}
        current = gmsh.model.getCurrent()
        for name, value in options.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("clt_fem")
        try:
            yield gmsh
        finally:
            gmsh.model.remove()
            if was_running:
                gmsh.model.setCurrent(current)
                for name, value in before.items():
                    gmsh.option.setNumber(name, value)
            else:
                gmsh.finalize()


def _loop(ring: Array, curves: Sequence[Array], tags: Sequence[int]) -> list[int]:
    """Return the tags of the curves around a ring, in order, negative where one runs backwards."""
    line = shapely.LinearRing(ring)
    probes = shapely.points([[(c[0] * 2 + c[1]) / 3, (c[0] + c[1] * 2) / 3] for c in curves])
    members = np.flatnonzero(shapely.dwithin(line, probes, 1e-3).all(axis=1))
    first, second = shapely.line_locate_point(line, probes[members]).T
    signed = np.where(first < second, 1, -1) * np.array(tags)[members]
    return [int(tag) for tag in signed[np.argsort(first)]]


def _draw(gmsh: Any, material: Shape, linework: Linework) -> None:
    geo = gmsh.model.geo
    known: dict[tuple[float, ...], int] = {}

    def point(xy: Array) -> int:
        key = tuple(xy.tolist())
        return known.get(key) or known.setdefault(key, geo.addPoint(*key, 0))

    def add(curve: Array) -> int:
        ends, chords = list(map(point, curve)), np.linalg.norm(np.diff(curve, axis=0), axis=1)
        if len(curve) == 2:
            return int(geo.addLine(*ends))
        # Nodes on the chords of an arc would give its elements an uneven curvature.
        is_arc = len(curve) > 4 and np.ptp(chords) < 0.01 * chords.min()
        return int(geo.addSpline(ends) if is_arc else geo.addPolyline(ends))

    tags = list(map(add, linework.curves))
    loops = [_loop(ring, linework.curves, tags) for ring in paths(material)]
    surface = geo.addPlaneSurface([geo.addCurveLoop(loop) for loop in loops])
    lone = list(map(point, linework.points))
    geo.synchronize()
    on_edge = {abs(tag) for loop in loops for tag in loop}
    gmsh.model.mesh.embed(1, [tag for tag in tags if tag not in on_edge], 2, surface)
    gmsh.model.mesh.embed(0, lone, 2, surface)


def _set_sizes(gmsh: Any, sizes: Sizes) -> None:
    """Gmsh is asked for twice the sizes, since it halves every element at the end."""
    field, cones = gmsh.model.mesh.field, []
    classes = 1.2 ** np.round(np.log(sizes.at_points) / np.log(1.2))
    for size in np.unique(classes[classes < sizes.largest]):
        points = [gmsh.model.geo.addPoint(x, y, 0) for x, y in sizes.points[classes == size]]
        distance, cone = field.add("Distance"), field.add("Threshold")
        field.setNumbers(distance, "PointsList", points)
        reach = (sizes.largest - size) / sizes.growth
        keys = {"InField": distance, "SizeMin": 2 * size, "SizeMax": 2 * sizes.largest}
        for key, value in (keys | {"DistMin": 0, "DistMax": reach}).items():
            field.setNumber(cone, key, value)
        cones.append(cone)
    gmsh.model.geo.synchronize()
    if cones:
        field.setNumbers(smallest := field.add("Min"), "FieldsList", cones)
        field.setAsBackgroundMesh(smallest)


def pave(material: Shape, linework: Linework, sizes: Sizes, algorithm: int) -> Array:
    """Return the stations (quads, 9, 2) of quadrilaterals, all turning the same way."""
    options = _OPTIONS | {"Mesh.Algorithm": algorithm, "Mesh.MeshSizeMax": 2 * sizes.largest}
    with _gmsh(options) as gmsh:
        try:
            _draw(gmsh, material, linework)
            _set_sizes(gmsh, sizes)
            gmsh.model.mesh.generate(2)
            # A flat corner is better off in two triangles, since halving all sides leaves none.
            gmsh.model.mesh.splitQuadrangles(_FLATTEST)
            gmsh.option.setNumber("Mesh.SubdivisionAlgorithm", 1)
            gmsh.model.mesh.refine()
            gmsh.model.mesh.optimize("Laplace2D", niter=5)
            gmsh.model.mesh.setOrder(2)
        except Exception as error:  # Gmsh raises no narrower class
            raise InputError(f"mesh: Gmsh could not mesh the plan ({error})") from None
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        kinds = gmsh.model.mesh.getElementTypes(2)
        nodes = gmsh.model.mesh.getElementsByType(_NINE_NODES)[1]
    if list(kinds) != [_NINE_NODES]:
        raise InputError("mesh: Gmsh could not fill the plan with quadrilaterals")
    points = np.zeros((int(tags.max()) + 1, 2))
    points[tags] = coordinates.reshape(-1, 3)[:, :2]
    return points[nodes.reshape(-1, 9)[:, _STATION_ORDER]]
