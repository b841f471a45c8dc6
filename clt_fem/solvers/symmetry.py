"""Mirror symmetry, which splits one large system into several small ones.

Every displacement is a sum of parts that are even or odd in each mirror. The stiffness does
not couple these parts, so each is solved on a half, a quarter or an eighth of the mesh.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..base.arrays import Array
from ..fe.restraints import Restraints
from ..fe.structure import Structure


class Mirror(NamedTuple):
    """A mirror across the middle of an axis, and each node's image (nodes,)."""

    axis: int
    image: Array


def _mesh_mirror(structure: Structure, axis: int) -> Mirror | None:
    mesh = structure.mesh
    solid, steps = mesh.grid.solid, mesh.steps[axis]
    if not (np.array_equal(solid, np.flip(solid, axis)) and np.array_equal(steps, steps[::-1])):
        return None
    images = mesh.nodes[np.flip(mesh.element_at, axis)[solid]][:, mesh.element.mirrored_nodes(axis)]
    image = np.empty(mesh.node_count, dtype=int)
    image[mesh.nodes] = images
    return Mirror(axis, image) if np.array_equal(image[mesh.nodes], images) else None


def find_mirrors(structure: Structure, restraints: Restraints, with_mass: bool) -> list[Mirror]:
    """Return the mirrors that leave mesh, materials, supports and (if asked) mass unchanged.

    Each operator must commute with the mirror on an irregular trial displacement, to
    round-off. That one test covers angled layers, annual rings and springs alike.
    """
    trial = np.sin(np.arange(structure.size) ** 2.0)
    operators: list[Callable[[Array], Array]] = [restraints.tie_forces, structure.internal_forces]
    operators += [structure.inertia_forces] if with_mass else []
    responses = [operator(trial) for operator in operators]
    fixed = restraints.fixed.reshape(-1, structure.freedoms)

    def is_symmetric(mirror: Mirror) -> bool:
        def reflect(vector: Array) -> Array:
            reflected = (
                vector.reshape(fixed.shape)[mirror.image] * structure.mirror_signs[mirror.axis]
            )
            return np.asarray(reflected.ravel())

        return np.array_equal(fixed, fixed[mirror.image]) and all(
            abs(operator(reflect(trial)) - reflect(response)).max() <= 1e-13 * abs(response).max()
            for operator, response in zip(operators, responses, strict=True)
        )

    candidates = (_mesh_mirror(structure, axis) for axis in range(3))
    return [mirror for mirror in candidates if mirror and is_symmetric(mirror)]


@dataclass(frozen=True, eq=False)
class Part:
    """The unknowns of one combination of even and odd, numbered for a narrow band.

    index (size,): the reduced unknown behind each full one, or -1; sign (size,): its factor.
    elements, weights: the elements that stand for their mirror images, and for how many.
    """

    index: Array
    sign: Array
    elements: Array
    weights: Array

    @property
    def size(self) -> int:
        return int(self.index.max()) + 1

    def reach(self, dofs: Array) -> tuple[Array, Array]:
        """Return the lowest and the highest unknown of each of its elements."""
        index = self.index[dofs[self.elements]]
        high = index.max(axis=1).clip(0)
        return np.where(index < 0, high[:, None], index).min(axis=1), high

    def expansion(self) -> sparse.csr_array:
        """Return T (full size, size): u = T u_reduced, and K_reduced = T^T K T."""
        kept = np.flatnonzero(self.index >= 0)
        entries = self.sign[kept], (kept, self.index[kept])
        return sparse.csr_array(entries, shape=(len(self.index), self.size))


def split(structure: Structure, fixed: Array, mirrors: Sequence[Mirror]) -> Iterator[Part]:
    """Yield the independent parts of the system; without mirrors, the whole of it."""
    mesh = structure.mesh
    weights = np.ones(len(mesh.cells))
    for axis, _ in mirrors:
        weights *= 1 + np.sign(mesh.grid.shape[axis] - 1 - 2 * mesh.cells[:, axis])
    elements = np.flatnonzero(weights)
    # The two sides of an open joint share a place, so each leans towards its own element.
    leaning = mesh.per_node(8 * mesh.cells[:, None] + 3 * mesh.element.stations + 1)
    shape = [len(np.unique(cells)) for cells in mesh.cells[elements].T]
    order = np.lexsort(mesh.lattice.T[np.argsort(shape, kind="stable")])
    nodes = np.arange(mesh.node_count)

    for parities in product((1, -1), repeat=len(mirrors)):
        source, sign = nodes, np.where(fixed, 0.0, 1.0).reshape(len(nodes), -1)
        for (axis, image), parity in zip(mirrors, parities, strict=True):
            factors = parity * structure.mirror_signs[axis]
            beyond = leaning[image[source], axis] < leaning[source, axis]
            sign[beyond] *= factors
            sign[image[source] == source] *= factors > 0
            source = np.where(beyond, image[source], source)
        is_unknown = (sign != 0) & (source == nodes)[:, None]
        number = np.empty(sign.shape, dtype=int)
        number[order] = np.cumsum(is_unknown[order]).reshape(sign.shape) - 1
        index = np.where(sign != 0, number[source], -1)
        yield Part(index.ravel(), sign.ravel(), elements, weights[elements])
