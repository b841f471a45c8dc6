"""The plate method: a case in, results with layer stresses out."""

from collections.abc import Sequence

import numpy as np

from ..base.arrays import Array
from ..base.rotation import IN_PLANE, TRANSVERSE
from ..fe.loading import nodal_forces
from ..fe.mass import riding_masses
from ..fe.plate import MindlinPlate
from ..fe.recovery import average, extrapolate
from ..fe.restraints import support_restraints
from ..mesh.cells import Grid, thickness_lines
from ..mesh.element import QUAD
from ..mesh.mesher import build_grid, mesh_notes, plan_mesh
from ..mesh.nodes import build_mesh
from ..model.case import Case
from ..model.material import OPEN_JOINT_MODULUS
from ..model.placed import AppliedLoad
from ..results.field import Field
from ..results.result import Result
from ..solvers.cost import cheapest
from ..solvers.solve import solve_structure
from ..theory.laminate import Laminate
from ..theory.thickness import integrate_upwards
from .joint_factors import reductions
from .solid import as_mode


def _inertia(case: Case) -> Array:
    """Return the moments 0, 1 and 2 in z of the mass per area, in tonnes and mm."""
    if not case.analysis.modes:
        return np.zeros(3)
    layup, powers = case.layup, np.arange(1, 4)
    timber = layup.densities() @ -np.diff(layup.faces[:, None] ** powers / powers, axis=0)
    return np.asarray(timber * 1e-12)


def _gradients(resultants: Array, grid: Grid) -> list[Array]:
    """Return d/dx and d/dy (nx, ny, 1, 3, 3, 6) of N and M, made to satisfy equilibrium.

    Derivatives are an order less accurate than the shear forces, so the leading terms come
    from those: dMx/dx = Qx - dMxy/dy, dNx/dx = -dNxy/dy, and likewise along y.
    """
    gradients = []
    for axis in (0, 1):
        sizes = np.expand_dims(np.diff(grid.lines[axis]), (1 - axis, 2, 3, 4, 5))
        slope = np.gradient(resultants[..., :6], 0.5, axis=3 + axis, edge_order=2) / sizes
        gradients.append(average(slope, grid, (0, 1)))
    for axis in (0, 1):
        gradients[axis][..., axis] = -gradients[1 - axis][..., 2]
        gradients[axis][..., 3 + axis] = resultants[..., 6 + axis] - gradients[1 - axis][..., 5]
    return gradients


def _layer_stresses(resultants: Array, plan: Grid, grid: Grid, laminate: Laminate) -> Array:
    """Return stresses (nx, ny, nz, 3, 3, 3, 6) in equilibrium with the resultants."""
    z, flexibility = grid.stations[2], np.linalg.inv(laminate.abd())
    strain = flexibility[:3] + z[..., None, None] * flexibility[3:]
    per_resultant = laminate.plane_stress[grid.layer, None] @ strain  # (nz, 3, 3, 6)
    below = integrate_upwards(per_resultant.transpose(2, 3, 0, 1), np.diff(grid.lines[2]))
    stress = np.zeros((*grid.shape, 3, 3, 3, 6))
    stress[..., IN_PLANE] = np.einsum(
        "kcsr,ijabr->ijkabcs", per_resultant, resultants[:, :, 0, ..., :6], optimize=True
    )
    for rows, gradient in zip(([0, 2], [2, 1]), _gradients(resultants, plan), strict=True):
        stress[..., TRANSVERSE] -= np.einsum(
            "srkc,ijabr->ijkabcs", below[rows], gradient[:, :, 0], optimize=True
        )
    return stress


def solve_plate(
    case: Case, groups: Sequence[Sequence[AppliedLoad]], symmetry: bool
) -> list[Result]:
    """Return one result for each group of loads, all from one factorisation."""
    layup, analysis = case.layup, case.analysis
    smeared = case.without_boards()
    z, layer = thickness_lines(layup, 1)
    layered = plan_mesh(smeared)._replace(z=z, layer=layer)
    cheapest(layered.shape, (0, 1, 2) if symmetry else (), True, analysis.solver)
    grid = build_grid(smeared, layered)[0]
    plan = build_grid(smeared, layered._replace(z=z[[0, -1]], layer=layer[:1]))[0]

    laminate = Laminate(layup, OPEN_JOINT_MODULUS)
    k33, k88 = reductions(case)
    moduli = np.zeros((8, 8))
    moduli[:6, :6], moduli[6:, 6:] = laminate.abd(k33, k88), laminate.S
    mesh = build_mesh(plan, QUAD)
    riding = riding_masses(mesh, case.outline, case.masses) if analysis.modes else None
    plate = MindlinPlate(mesh, moduli, _inertia(case), riding)
    forces = np.array([nodal_forces(plate, case.outline, loads) for loads in groups])
    solution = solve_structure(
        plate,
        support_restraints(plate, case),
        forces,
        symmetry=symmetry,
        solver=analysis.solver,
        modes=analysis.modes,
        field_rows=len(layer),
    )

    heights = grid.stations[2]
    modes = tuple(
        as_mode(plate, hertz, v, plate.displacements(v, heights)) for hertz, v in solution.modes
    )
    details = {"elements": list(plan.shape[:2]), "k33": k33, "k88": k88, **solution.details}
    notes = tuple(mesh_notes(case, layered))
    results = []
    for motion, reaction in zip(solution.motions, solution.reactions, strict=True):
        resultants = average(extrapolate(plate.resultants(motion), (4, 3)), plan, (0, 1))
        stress = _layer_stresses(resultants, plan, grid, laminate)
        field = Field(grid, layup.angles, plate.displacements(motion, heights), stress)
        results.append(
            Result(case, "plate", field, float(reaction), plate.size, modes, notes, details)
        )
    return results
