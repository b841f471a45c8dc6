"""Quadrature over any point, line or area of a mesh, whether or not its edges follow it."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse

from ..base.arrays import Array
from ..geometry.shapes import TOLERANCE, Extent, Shape, corners, dimension, parts
from .cells import SIMPSON, Stack
from .element import LINE, QUAD
from .nodes import Mesh
from .plan import Plan, merged

Rule = tuple[Array, Array]
_PLACES, _WEIGHTS = LINE.rule(3)
GAUSS = _PLACES[:, 0], _WEIGHTS
AT_STATIONS = np.array([0, 0.5, 1]), SIMPSON
DENSE = np.add.outer(np.arange(4), GAUSS[0]).ravel() / 4, np.tile(GAUSS[1], 4) / 4
_RIM = 0.01  # of a cell; an edge that passes within it counts as the cell's own


class Samples(NamedTuple):
    """Quadrature points (n, 3), their weights (n,), shape functions (n, nodes) and quads (n,)."""

    points: Array
    weights: Array
    shapes: sparse.csr_array
    quads: Array


class _Spots(NamedTuple):
    """Cells, places in them and weights. One point on a border has one `label` in all its cells."""

    cell: Array
    local: Array
    weight: Array
    label: Array


def square_rule(rule: Rule) -> Rule:
    """Return a rule's places (n, 2) and weights (n,) on the unit square."""
    places, weights = rule
    pairs = np.stack(np.meshgrid(places, places, indexing="ij"), axis=-1)
    return pairs.reshape(-1, 2), np.outer(weights, weights).ravel()


def _at_points(plan: Plan, points: Array, weights: Array) -> _Spots:
    point, quad, local = plan.locate(points)
    return _Spots(quad, local, weights[point], point)


def _along_lines(plan: Plan, region: Shape, rule: Rule) -> _Spots:
    points, weights = [np.empty((0, 2))], [np.empty(0)]
    for line in parts(region, 1):
        kinks = shapely.line_locate_point(line, shapely.points(corners(line)))
        ends = merged([0.0, *plan.crossings(line), *kinks, line.length])
        along = ends[:-1, None] + np.outer(np.diff(ends), rule[0])
        points.append(shapely.get_coordinates(shapely.line_interpolate_point(line, along.ravel())))
        weights.append(np.outer(np.diff(ends), rule[1]).ravel())
    return _at_points(plan, np.vstack(points), np.concatenate(weights))


def _in_cut_cells(plan: Plan, quads: Array, region: Shape) -> tuple[Array, Array, Array]:
    """Return quads, places and weights on the parts of cells that an area covers."""
    covered = shapely.constrained_delaunay_triangles(plan.polygons[quads] & region)
    triangles, owner = shapely.get_parts(covered, return_index=True)
    first, second, third = (
        shapely.get_coordinates(triangles).reshape(-1, 4, 1, 2).swapaxes(0, 1)[:3]
    )
    # Gauss's rule on a square, one side of which shrinks to the triangle's first corner.
    places, weights = QUAD.rule(3)
    out, across = places.T[..., None]
    points = first + out * (second - first + across * (third - second))
    quads = quads[owner].repeat(len(weights))
    weights = np.outer(2 * shapely.area(triangles), weights * places[:, 0]).ravel()
    return quads, plan.local_places(quads, points.reshape(-1, 2)), weights


def _over_area(plan: Plan, region: Shape, rule: Rule) -> _Spots:
    shapely.prepare(region)
    near = np.sort(plan.near(region))
    cores = shapely.polygons(plan.rims(_RIM, 1 if plan.lattice else 4)[near])
    is_whole = shapely.covers(region, cores)
    is_cut = ~is_whole
    is_cut[is_cut] = shapely.intersects(region, cores[is_cut])
    places, weights = square_rule(rule)
    whole = near[is_whole]
    found = [
        (
            whole.repeat(len(weights)),
            np.tile(places, (len(whole), 1)),
            (plan.mapping(places).area[whole] * weights).ravel(),
        )
    ]
    if is_cut.any() or not whole.size:
        found.append(_in_cut_cells(plan, near[is_cut] if is_cut.any() else near, region))
    quad, local, weight = map(np.concatenate, zip(*found, strict=True))
    return _Spots(quad, local, weight, np.arange(len(quad)))


def _in_plan(plan: Plan, region: Shape, rule: Rule) -> _Spots:
    if dimension(region) == 0:
        return _at_points(plan, shapely.get_coordinates(region), np.ones(1))
    return (_along_lines if dimension(region) == 1 else _over_area)(plan, region, rule)


def plan_samples(plan: Plan, region: Shape) -> tuple[Array, Array, Array]:
    """Return the quads, places and weights of a rule over a region in plan."""
    quad, local, weight, label = _in_plan(plan, region, GAUSS)
    return quad, local, weight / np.bincount(label)[label]


def _in_depth(stack: Stack, heights: Extent, rule: Rule) -> _Spots:
    if heights[1] - heights[0] <= TOLERANCE:
        rows, local = stack.touching(heights[0])
        local = np.where(abs(local - local.round()) < 1e-6, local.round(), local)
        return _Spots(rows, local, np.ones(len(rows)), np.zeros(len(rows), dtype=int))
    middles = stack.stations[:, 1]
    rows = np.flatnonzero((heights[0] < middles) & (middles < heights[1]))
    weights = np.outer(stack.depths[rows], rule[1]).ravel()
    return _Spots(rows.repeat(3), np.tile(rule[0], len(rows)), weights, np.arange(len(weights)))


def shape_functions(mesh: Mesh, elements: Array, local: Array) -> sparse.csr_array:
    """Return the shape functions (n, nodes) at one place (n, 3) in each of `elements`."""
    values = mesh.element.values(local)
    values[abs(values) < 1e-12] = 0
    starts = np.arange(0, values.size + 1, values.shape[1])
    entries = values.ravel(), mesh.nodes[elements].ravel(), starts
    shapes = sparse.csr_array(entries, shape=(len(elements), mesh.node_count))
    shapes.eliminate_zeros()
    return shapes


def sample(mesh: Mesh, region: Shape, heights: Extent, rule: Rule = GAUSS) -> Samples:
    """Return a rule that integrates over the material in `region` between two heights.

    A sample on the border between elements is shared equally among those that exist.
    """
    plan, stack = mesh.cells.plan, mesh.cells.stack
    flat, deep = _in_plan(plan, region, rule), _in_depth(stack, heights, rule)
    i, k = np.nonzero(mesh.element_at[flat.cell[:, None], deep.cell] >= 0)
    label = flat.label[i] * len(deep.cell) + deep.label[k]
    weights = flat.weight[i] * deep.weight[k] / np.bincount(label)[label]
    elements = mesh.element_at[flat.cell[i], deep.cell[k]]
    shapes = shape_functions(mesh, elements, np.column_stack([flat.local[i], deep.local[k]]))
    z = stack.z[deep.cell] + deep.local * stack.depths[deep.cell]
    points = np.column_stack([plan.positions(flat.cell, flat.local)[i], z[k]])
    return Samples(points, weights, shapes, flat.cell[i])
