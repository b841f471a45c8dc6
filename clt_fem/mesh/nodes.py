"""Nodes and elements on a grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..base.arrays import Array
from ..base.errors import InputError
from .cells import TOLERANCE, Grid
from .element import Element


@dataclass(frozen=True, eq=False)
class Mesh:
    """Box elements in the grid's solid cells.

    cells (elements, 3): grid indices. nodes (elements, nodes per element): node numbers.
    """

    grid: Grid
    element: Element
    cells: Array
    nodes: Array

    @cached_property
    def element_at(self) -> Array:
        """Each cell's element (nx, ny, nz), or -1."""
        return _element_numbers(self.grid.solid)

    @cached_property
    def node_count(self) -> int:
        return int(self.nodes.max()) + 1

    def per_node(self, values: Array) -> Array:
        """Turn values (elements, nodes per element, 3) into one row for each node."""
        rows = np.empty((self.node_count, 3), dtype=values.dtype)
        rows[self.nodes] = values
        return rows

    @cached_property
    def lattice(self) -> Array:
        """Each node's place (nodes, 3), counted in half cells."""
        return self.per_node(2 * self.cells[:, None] + self.element.stations)

    @cached_property
    def steps(self) -> list[Array]:
        """Per axis, the cell sizes in mm, rid of round-off so that equal cells are identical."""
        steps = []
        for lines in self.grid.lines:
            sizes = np.diff(lines)
            if np.allclose(sizes, sizes[::-1], rtol=0, atol=TOLERANCE):
                sizes = (sizes + sizes[::-1]) / 2
            steps.append(sizes.round(9))
        return steps

    @cached_property
    def sizes(self) -> Array:
        """Each element's sides (elements, 3) in mm."""
        return np.column_stack([self.steps[axis][self.cells[:, axis]] for axis in range(3)])

    @cached_property
    def points(self) -> Array:
        """Node coordinates (nodes, 3) in mm."""
        halves = [np.append(0, np.cumsum(np.repeat(step / 2, 2))) for step in self.steps]
        return np.column_stack(
            [self.grid.lines[a][0] + halves[a][self.lattice[:, a]] for a in range(3)]
        )

    def on_grid(self, values: Array) -> Array:
        """Spread values (elements, ...) over the cells (nx, ny, nz, ...), with zeros in holes."""
        spread = np.zeros((*self.grid.shape, *values.shape[1:]))
        spread[self.grid.solid] = values
        return spread


def _element_numbers(solid: Array) -> Array:
    return np.where(solid, np.cumsum(solid).reshape(solid.shape) - 1, -1)


def build_mesh(
    grid: Grid, element: Element, open_joints: tuple[Array, Array] | None = None
) -> Mesh:
    """Number the nodes. Elements share nodes only through faces, and not across open joints."""
    cells = np.argwhere(grid.solid)
    if grid.solid.all() and not (open_joints and any(joints.any() for joints in open_joints)):
        lattice = (2 * cells[:, None] + element.stations).reshape(-1, 3)
        place = np.ravel_multi_index(tuple(lattice.T), tuple(2 * n + 1 for n in grid.shape))
        nodes = (np.cumsum(np.bincount(place) > 0) - 1)[place]
    else:
        nodes = _join_faces(grid, element, open_joints)
    return Mesh(grid, element, cells, nodes.reshape(len(cells), -1))


def _join_faces(grid: Grid, element: Element, open_joints: tuple[Array, Array] | None) -> Array:
    from scipy.sparse.csgraph import connected_components

    def components(count: int, pairs: Array) -> tuple[int, Array]:
        graph = sparse.coo_array(
            (np.ones(pairs.shape[1], bool), tuple(pairs)), shape=(count, count)
        )
        found, labels = connected_components(graph, directed=False)
        return found, labels

    numbers, per_element = _element_numbers(grid.solid), len(element.stations)
    neighbours, shared = [], []
    for axis in range(element.dimension):
        along = np.moveaxis(numbers, axis, 0)
        bonded = (along[:-1] >= 0) & (along[1:] >= 0)
        if open_joints and axis < 2:
            bonded &= ~open_joints[axis][:, None]
        pairs = np.array([along[:-1][bonded], along[1:][bonded]])
        face = np.flatnonzero(element.stations[:, axis] == 2)
        local = np.array([face, element.mirrored_nodes(axis)[face]])
        neighbours.append(pairs)
        shared.append((pairs[..., None] * per_element + local[:, None]).reshape(2, -1))
    count = int(grid.solid.sum())
    if components(count, np.hstack(neighbours))[0] > 1:
        raise InputError("boards: some are bonded to nothing; glue the joints or add a cross layer")
    return components(count * per_element, np.hstack(shared))[1].astype(np.intp)
