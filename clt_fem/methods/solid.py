"""The solid method: a case in, results out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..fe.loading import nodal_forces
from ..fe.mass import riding_masses
from ..fe.recovery import recover
from ..fe.restraints import Restraints, support_restraints
from ..fe.solid import Solid
from ..fe.structure import VERTICAL, Structure
from ..fe.timber import Timber
from ..mesh.element import BRICK
from ..mesh.mesher import build_grid, mesh_notes, plan_mesh
from ..mesh.nodes import build_mesh
from ..model.case import Case
from ..model.geometry_checks import check_stable
from ..model.placed import AppliedLoad
from ..results.field import Field
from ..results.result import Mode, Result
from ..solvers.cost import cheapest
from ..solvers.solve import progress, solve_structure


class SolidModel(NamedTuple):
    """A meshed and supported case."""

    solid: Solid
    timber: Timber
    restraints: Restraints
    notes: tuple[str, ...]


def _is_one_element_wide(solid: Array) -> bool:
    for axis in range(3):
        padded = np.pad(np.moveaxis(solid, axis, 0), ((1, 1), (0, 0), (0, 0)))
        if (padded[1:-1] & ~padded[:-2] & ~padded[2:]).any():
            return True
    return False


def build_solid(case: Case, symmetry: bool = True) -> SolidModel:
    """Mesh a case, after making sure that it can stand and can fit in memory."""
    check_stable(case.outline, case.supports)
    plan = plan_mesh(case)
    cheapest(plan.shape, (0, 1, 2) if symmetry else (), False, case.analysis.solver)
    grid, open_joints = build_grid(case, plan)
    mesh = build_mesh(grid, BRICK, open_joints)
    notes = mesh_notes(case, plan)
    is_reduced = case.mesh.integration == "reduced"
    if is_reduced and _is_one_element_wide(grid.solid):
        is_reduced = False
        notes.append(
            "The mesh is one element wide or deep in places, where reduced integration has "
            "zero-energy modes; full integration is used."
        )
    timber = Timber.of(mesh, case.layup)
    materials = timber.materials(
        needs_density=bool(case.analysis.modes or case.analysis.self_weight)
    )
    riding = riding_masses(mesh, case.outline, case.masses) if case.analysis.modes else None
    solid = Solid(mesh, materials, 2 if is_reduced else 3, riding)
    return SolidModel(solid, timber, support_restraints(solid, case), tuple(notes))


def as_mode(structure: Structure, frequency: float, vector: Array, shape: Array) -> Mode:
    """Return a mode from its unknowns `vector` and its displacements `shape` on the grid."""
    energy = vector * structure.inertia_forces(vector)
    share = energy[VERTICAL :: structure.freedoms].sum() / energy.sum()
    return Mode(frequency, shape / -shape.flat[abs(shape).argmax()], float(share))


def solve_solid(
    case: Case, groups: Sequence[Sequence[AppliedLoad]], symmetry: bool
) -> list[Result]:
    """Return one result for each group of loads, all from one factorisation."""
    progress.info("Meshing")
    solid, _, restraints, notes = build_solid(case, symmetry)
    grid, analysis = solid.mesh.grid, case.analysis
    forces = np.array([nodal_forces(solid, case.outline, loads) for loads in groups])
    solution = solve_structure(
        solid, restraints, forces, symmetry=symmetry, solver=analysis.solver, modes=analysis.modes
    )
    progress.info("Recovering stresses")
    modes = tuple(
        as_mode(solid, hertz, vector, solid.displacements(vector))
        for hertz, vector in solution.modes
    )
    moduli = solid.materials.stiffness(np.full((1, 3), 0.5))[solid.materials.kind, 0]
    in_plane = solid.mesh.on_grid(moduli[:, [0, 1], [0, 1]])
    nodes = np.zeros((3, 3, 3), dtype=bool)
    nodes[tuple(BRICK.stations.T)] = True
    integration = "reduced" if solid.gauss_points == 2 else "full"
    details = {"elements": list(grid.shape), "integration": integration, **solution.details}
    results = []
    for motion, reaction in zip(solution.motions, solution.reactions, strict=True):
        gauss = solid.gauss_stresses(motion)
        stress, nodal = recover(gauss, grid, in_plane)
        field = Field(grid, case.layup.angles, solid.displacements(motion), stress, nodes)
        result = Result(
            case,
            "solid",
            field,
            float(reaction),
            solid.size,
            modes,
            notes,
            details,
            _nodal_stress=nodal,
            _gauss_stress=gauss,
        )
        results.append(result.nodal() if analysis.shear == "nodal" else result)
    return results
