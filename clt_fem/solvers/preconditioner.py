"""An approximate inverse of a layered solid's stiffness, from problems in plan alone.

The bending of the plate within the solid is solved exactly, which also takes up the stiff ties
of the pads. Its membrane action, and every other function of z, are solved each by itself.
"""

from collections.abc import Callable
from functools import cached_property, partial
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..base.arrays import Array
from ..base.errors import SolveError
from ..fe.structure import VERTICAL
from .columns import Columns, Projection
from .layered import Family, LayeredSolid
from .thickness_basis import thickness_basis

Solve = Callable[[Array], Array]
_UNKNOWNS_AT_ONCE = 40_000  # scalar problems share a factorisation up to this size
_SHIFT = 1e-11  # of the diagonal; lets the membrane be factorised though it may slide


def _factorised(matrix: Any) -> Solve:
    options = {"SymmetricMode": True}
    try:
        factors = splu(sparse.csc_array(matrix), "NATURAL", diag_pivot_thresh=0, options=options)
    except RuntimeError as error:
        raise SolveError(f"a block of the preconditioner is singular ({error})") from None
    return partial(factors.solve, trans="T")  # the same for a symmetric matrix, and faster


class PlanMatrices:
    """The nine integrals of products of d/dx, d/dy and the value of a family's shape functions."""

    def __init__(self, family: Family) -> None:
        self.size, (quads, count) = len(family.nodes), family.local.shape
        pairs = family.local[:, :, None] * self.size + family.local[:, None]
        places, entry = np.unique(pairs.ravel(), return_inverse=True)
        self._rows, self._columns = np.divmod(places, self.size)
        self._starts = np.searchsorted(self._rows, np.arange(self.size + 1))
        flat = family.entries.reshape(quads, -1, 3 * count)
        local = (flat.swapaxes(1, 2) @ flat).reshape(quads, 3, count, 3, count)
        self._data = np.array(
            [np.bincount(entry, local[:, a, :, b].ravel()) for a, b in np.ndindex(3, 3)]
        )

    def coupled(self, energy: Array) -> sparse.csr_array:
        """Return the matrix of m fields, node by node, from their energy (3, m, 3, m)."""
        count = energy.shape[1]
        blocks = self._data.T @ energy.transpose(0, 2, 1, 3).reshape(9, -1)
        return sparse.csr_array(
            sparse.bsr_array((blocks.reshape(-1, count, count), self._columns, self._starts))
        )

    def separate(self, energies: Array, is_free: Array) -> sparse.csr_array:
        """Return the matrices of m lone fields, one after another, from their energies (m, 3, 3).

        Where a node is not free, they have a one on the diagonal.
        """
        data = energies.reshape(-1, 9) @ self._data
        is_held = ~(is_free[self._rows] & is_free[self._columns])
        data[:, is_held] = (self._rows == self._columns)[is_held]
        steps = np.arange(len(data))[:, None]
        starts = np.append(self._starts[:-1] + len(self._rows) * steps, data.size)
        return sparse.csr_array((data.ravel(), (self._columns + self.size * steps).ravel(), starts))


class _Scalars(NamedTuple):
    """Some functions of z (functions, m) of one component, on one family's nodes."""

    component: int
    functions: Array
    is_bubble: bool
    is_free: Array


def _batches(functions: Array, nodes: int) -> list[Array]:
    """Split functions of z (functions, m) into groups that share a factorisation."""
    count = functions.shape[1]
    groups = min(count, ceil(count * nodes / _UNKNOWNS_AT_ONCE))
    return np.array_split(functions, groups, axis=1) if groups else []


class Preconditioner:
    """Call it with forces to get an estimate of the displacements."""

    def __init__(self, solid: LayeredSolid, columns: Columns, ties: sparse.csr_array) -> None:
        self._solid, self._ties, self.project = solid, ties, Projection(columns)
        self._energy, self._levels = solid.energy(), solid.stack.rows + 1
        self._plans = PlanMatrices(solid.linear), PlanMatrices(solid.bubbles)
        self._to_corners = sparse.csr_array(solid.corners_to_nodes.T)
        bases = [thickness_basis(self._energy, solid.stack.z, component) for component in range(3)]
        self._bending = np.column_stack([basis.plate[: self._levels, -1] for basis in bases])
        if columns.is_askew:  # a restraint that mixes u and v needs one function for both
            self._bending[:, :VERTICAL] = self._bending[:, :VERTICAL].mean(axis=1, keepdims=True)
        self._bending_unknowns = columns.plate_expansion(np.s_[:])
        self._membrane_unknowns = columns.plate_expansion(np.s_[:VERTICAL])
        self._bending_ties = ties @ self._as_vectors(self._bending)
        self._bending_forces = solid.weighing(self._bending)
        self._scalars = [
            _Scalars(component, some, is_bubble, columns.leading(family.nodes)[:, component])
            for is_bubble, family in ((False, solid.linear), (True, solid.bubbles))
            for component, basis in enumerate(bases)
            for some in _batches(basis.bubbles if is_bubble else basis.linear, len(family.nodes))
        ]
        matrices = [self.bending_matrix, self._membrane_matrix]
        matrices += [partial(self._scalar_matrix, scalars) for scalars in self._scalars]
        solves = solid.spread(lambda matrix: _factorised(matrix()), matrices)
        self.solve_bending, self._solve_membrane, *self._solve_scalars = solves

    def _as_vectors(self, functions: Array) -> sparse.csr_array:
        """Return the map from fields (nodes * 3) to vectors, for one function (levels, 3) each."""
        column = sparse.csr_array((functions[:, :, None] * np.eye(3)).reshape(-1, 3))
        matrix = sparse.csr_array(
            sparse.kron(sparse.eye_array(self._plans[0].size), column, format="csr")
        )
        matrix.resize((self._solid.size, matrix.shape[1]))
        return matrix

    def _plate_matrix(self, functions: Array) -> sparse.csr_array:
        """Return the stiffness of m fields, with one function (levels, m) for each component."""
        levels, count = functions.shape
        energy = self._energy[:, :levels, :count, :, :levels, :count]
        return self._plans[0].coupled(np.einsum("fi,afibgj,gj->aibj", functions, energy, functions))

    def bending_matrix(self) -> sparse.csr_array:
        whole = self._plate_matrix(self._bending) + self._bending_ties.T @ self._bending_ties
        return self._bending_unknowns.T @ whole @ self._bending_unknowns

    def _membrane_matrix(self) -> sparse.csr_array:
        unknowns = self._membrane_unknowns
        whole = self._plate_matrix(np.ones((self._levels, 2)))
        if self._springs.shape[0]:  # joints tie the panels' membranes together
            in_plane = np.arange(3 * self._plans[0].size) % 3 != VERTICAL
            ties = (self._springs @ self._as_vectors(np.ones((self._levels, 3))))[:, in_plane]
            whole = whole + ties.T @ ties
        matrix = unknowns.T @ whole @ unknowns
        return matrix + sparse.diags_array(_SHIFT * matrix.diagonal())

    def _scalar_matrix(self, scalars: _Scalars) -> sparse.csr_array:
        component, functions, is_bubble, is_free = scalars
        own = self._energy[:, :, component, :, :, component]
        energies = np.einsum("fm,afbm->mab", functions, own @ functions)
        matrix = self._plans[is_bubble].separate(energies, is_free)
        if not self._springs.shape[0]:
            return matrix
        rows = [self._springs @ self._spread_over(scalars, f) for f in functions.T]
        return matrix + sparse.block_diag([row.T @ row for row in rows])

    @cached_property
    def _springs(self) -> sparse.csr_array:
        """The ties that act above the bottom face, which the bending alone cannot satisfy."""
        is_above = np.ones(self._solid.size)
        self._solid.families(is_above)[0][:, 0] = 0
        return self._ties[np.flatnonzero(abs(self._ties) @ is_above)]

    def _spread_over(self, scalars: _Scalars, function: Array) -> sparse.csr_array:
        """Return the map from one scalar field to vectors."""
        column = sparse.csr_array(np.outer(function, np.eye(3)[scalars.component]).reshape(-1, 1))
        own = sparse.diags_array(scalars.is_free.astype(float))
        if scalars.is_bubble:
            fields = self._solid.corners_to_nodes @ own, own
        else:
            fields = own, sparse.csr_array((self._plans[1].size, self._plans[0].size))
        halves = column[: 3 * self._levels], column[3 * self._levels :]
        return sparse.csr_array(
            sparse.vstack([sparse.kron(f, h) for f, h in zip(fields, halves, strict=True)])
        )

    def _stretched(self, pull: Array) -> Array:
        """Return the membrane's displacements (nodes, 2) under forces of that shape."""
        unknowns = self._membrane_unknowns
        return (unknowns @ self._solve_membrane(unknowns.T @ pull.ravel())).reshape(pull.shape)

    def _separately(self, forces: Array) -> Array:
        """Return the response of the membrane and of every higher function, each by itself."""
        linear, bubbles = self._solid.families(forces)
        at_corners = (self._to_corners @ linear.reshape(len(linear), -1)).reshape(
            len(bubbles), -1, 3
        )
        # Per family: (component, function of z, node).
        given = [np.ascontiguousarray(f.T) for f in (linear, np.hstack([at_corners, bubbles]))]

        def respond(job: int) -> Array:
            if job < 0:
                return self._stretched(given[0][:VERTICAL].sum(axis=1).T).T[:, None]
            component, functions, is_bubble, is_free = self._scalars[job]
            load = given[is_bubble][component]
            amounts = self._solve_scalars[job]((functions[: len(load)].T @ load * is_free).ravel())
            return functions[: len(load)] @ amounts.reshape(-1, len(is_free))

        membrane, *responses = self._solid.spread(respond, range(-1, len(self._scalars)))
        found = [np.zeros_like(family) for family in given]
        found[0][:VERTICAL] = membrane
        for scalars, response in zip(self._scalars, responses, strict=True):
            found[scalars.is_bubble][scalars.component] += response
        motion = np.empty_like(forces)
        linear, bubbles = self._solid.families(motion)
        bubbles[:] = found[1].T[:, self._levels :]
        between = self._solid.corners_to_nodes @ found[1].T[:, : self._levels].reshape(
            len(bubbles), -1
        )
        linear[:] = found[0].T + between.reshape(linear.shape)
        return self.project.motion(motion)

    def bent(self, unknowns: Array) -> Array:
        """Return the vector of the bending block's unknowns."""
        vector = np.zeros(self._solid.size)
        fields = (self._bending_unknowns @ unknowns).reshape(-1, 1, 3)
        np.multiply(fields, self._bending, out=self._solid.families(vector)[0])
        return vector

    def on_bending(self, forces: Array) -> Array:
        """Return the forces on the bending block's unknowns."""
        fields = np.einsum("nfc,fc->nc", self._solid.families(forces)[0], self._bending)
        return self._bending_unknowns.T @ fields.ravel()

    def as_plate(self, forces: Array) -> Array:
        """Return the response in bending and as a membrane alone."""
        motion = self.bent(self.solve_bending(self.on_bending(forces)))
        pull = self._solid.families(forces)[0][..., :VERTICAL].sum(axis=1)
        self._solid.families(motion)[0][..., :VERTICAL] += self._stretched(pull)[:, None]
        return motion

    def __call__(self, forces: Array) -> Array:
        motion = self._separately(forces)
        caused = self._bending_forces(motion).ravel() + self._bending_ties.T @ (self._ties @ motion)
        left = self.on_bending(forces) - self._bending_unknowns.T @ caused
        return motion + self.bent(self.solve_bending(left))
