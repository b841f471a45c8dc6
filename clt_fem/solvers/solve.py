"""Displacements and modes of a restrained structure, checked on every solve."""

import logging
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse

from ..base.arrays import Array
from ..base.errors import SolveError
from ..fe.restraints import Restraints, pins_against
from ..fe.structure import VERTICAL, Structure
from ..mesh.plan import Plan
from .assembly import System
from .banded import BandedCholesky
from .cost import Band, cheapest
from .modes import lowest_modes
from .pardiso import PardisoCholesky
from .symmetry import Mirror, Part, find_mirrors, split

progress = logging.getLogger("clt_fem")

_REFINE_ABOVE = 1e-8
_LARGEST_RESIDUAL = 1e-5
_LARGEST_IMBALANCE = 1e-6


class Factorisation(Protocol):
    def solve(self, forces: Array) -> Array: ...


_SOLVERS: dict[str, Callable[[System], Factorisation]] = {
    "banded": BandedCholesky,
    "pardiso": PardisoCholesky,
}


class Solution(NamedTuple):
    """motions (cases, size) in mm; upward reactions (cases,) in N; modes as (Hz, shape)."""

    motions: Array
    reactions: Array
    modes: list[tuple[float, Array]]
    details: dict[str, Any]


def _interruptibly(work: Callable[[], Factorisation]) -> Factorisation:
    """Run native code in a thread, so that the main one can answer Ctrl-C."""
    outcome: Future[Factorisation] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not outcome.done():
        wait([outcome], timeout=0.2)
    return outcome.result()


class _Problem(NamedTuple):
    structure: Structure
    restraints: Restraints
    forces: Array
    free: Array

    def resistance(self, motions: Array) -> Array:
        return np.array(
            [self.structure.internal_forces(u) + self.restraints.tie_forces(u) for u in motions]
        )

    def relative(self, residuals: Array) -> float:
        scale = np.linalg.norm(self.forces, axis=1).clip(1e-300)
        return float((np.linalg.norm(residuals, axis=1) / scale).max())

    def solve_part(
        self, part: Part, solver: str, modes: int
    ) -> tuple[Array, list[tuple[float, Array]]]:
        """Return a part's share of the displacements, and its modes, from one factorisation."""
        structure, expand = self.structure, part.expansion()
        forces = self.forces @ expand
        if not part.size or (not modes and self.relative(forces) < 1e-13):
            return np.zeros_like(self.forces), []
        shapes, sizes, _ = np.linalg.svd(
            (expand.T @ self.free) / (expand**2).sum(axis=0)[:, None], full_matrices=False
        )
        free = shapes[:, sizes > 1e-6]
        # Balanced loads do no work on a free motion, so a spring against it carries no force.
        pins = pins_against(free)
        stiffness = structure.stiffness_matrices(part.elements[:1])[0, 0, 0]
        springs = sparse.csr_array(
            (np.full(len(pins), np.sqrt(stiffness)), (np.arange(len(pins)), pins)),
            shape=(len(pins), part.size),
        )
        ties = sparse.csr_array(sparse.vstack([self.restraints.ties @ expand, springs]))
        system = System(part, structure.dofs, structure.stiffness_matrices, ties)
        factor = _interruptibly(partial(_SOLVERS[solver], system))

        motions = (expand @ factor.solve(forces.T)).T
        for _ in range(3):
            residuals = forces - self.resistance(motions) @ expand
            if self.relative(residuals) < _REFINE_ABOVE:
                break
            motions += (expand @ factor.solve(residuals.T)).T
        if not modes:
            return motions, []
        riding = ties[:0] if structure.riding is None else structure.riding @ expand
        mass = System(part, structure.dofs, structure.mass_matrices, riding).upper_triangle()
        values, shapes = lowest_modes(factor.solve, mass, free, modes)
        frequencies = np.sqrt(values) / (2 * np.pi)
        return motions, list(zip(frequencies.tolist(), (expand @ shapes).T, strict=True))

    def check(self, motions: Array) -> tuple[Array, dict[str, float]]:
        """Return the reactions; raise SolveError if the whole structure is out of balance."""
        fixed, vertical = self.restraints.fixed, np.s_[:, VERTICAL :: self.structure.freedoms]
        unbalanced = self.resistance(motions) - self.forces
        from_supports = unbalanced * fixed - [self.restraints.tie_forces(u) for u in motions]
        reactions = from_supports[vertical].sum(axis=1)
        imbalance = abs(reactions + self.forces[vertical].sum(axis=1))
        errors = {
            "residual": self.relative(self.restraints.unresisted(unbalanced)),
            "imbalance": float((imbalance / abs(self.forces).sum(axis=1).clip(1e-300)).max()),
        }
        if not (
            errors["residual"] <= _LARGEST_RESIDUAL and errors["imbalance"] <= _LARGEST_IMBALANCE
        ):
            raise SolveError(
                f"the solution is not accurate (relative residual {errors['residual']:.1e}, "
                f"force imbalance {errors['imbalance']:.1e})"
            )
        return reactions, errors


def _as_grid(plan: Plan) -> list[int]:
    return plan.counts if plan.lattice else [round(len(plan) ** 0.5)] * 2


def _solve_with(
    problem: _Problem, mirrors: Sequence[Mirror], solver: str, modes: int, rows: int
) -> Solution:
    structure = problem.structure
    axes = [mirror.axis for mirror in mirrors]
    shape = (*_as_grid(structure.mesh.cells.plan), rows)
    parts = list(split(structure, problem.restraints, mirrors))
    largest = max(parts, key=lambda part: part.size)
    low, high = largest.reach(structure.dofs)
    band = Band(largest.size, float((high - low).max()))
    is_plate = structure.mesh.is_plate
    cost = cheapest(shape, axes, is_plate, solver, len(problem.forces), band)
    motions = np.zeros_like(problem.forces)
    found: list[tuple[float, Array]] = []
    for number, part in enumerate(parts, start=1):
        progress.info(
            f"Solving part {number} of {2 ** len(axes)}: {part.size:,} unknowns, {cost.solver}"
        )
        share, part_modes = problem.solve_part(part, cost.solver, modes)
        motions += share
        found = sorted(found + part_modes, key=lambda mode: mode[0])[:modes]
    # The same pins as in an exported deck, so that both show the same in-plane displacements.
    pins = problem.restraints.pins(problem.free)
    motions -= (problem.free @ np.linalg.solve(problem.free[pins], motions[:, pins].T)).T
    reactions, errors = problem.check(motions)
    details = {
        "solver": cost.solver,
        "mirrors": ["xyz"[axis] for axis in axes],
        "memory_estimate": cost.memory,
    }
    return Solution(motions, reactions, found, details | errors)


def solve_structure(
    structure: Structure,
    restraints: Restraints,
    forces: Array,
    *,
    symmetry: bool = True,
    solver: str = "auto",
    modes: int = 0,
    field_rows: int = 0,
) -> Solution:
    """Solve for load cases `forces` (cases, size) in N and the lowest `modes`.

    `field_rows` tells the memory estimate how many cells deep a plate's result will be.
    """
    problem = _Problem(structure, restraints, forces, restraints.free_motions(structure))
    mirrors = find_mirrors(structure, restraints, with_mass=modes > 0) if symmetry else []
    try:
        return _solve_with(
            problem, mirrors, solver, modes, field_rows or structure.mesh.cells.stack.rows
        )
    except SolveError as error:
        raise SolveError(
            f"{error}; look for extreme stiffness ratios, very soft springs, or supports, loads "
            "and openings a hair's breadth apart"
        ) from None
