"""The plate method: a case in, results with layer stresses out."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.linalg import block_diag

from ..base.arrays import Array
from ..base.rotation import IN_PLANE, TRANSVERSE, stress_rotation, turn_about
from ..fe.attachments import Attachments
from ..fe.loading import nodal_forces, swelling_of
from ..fe.mass import riding_masses
from ..fe.plate import MindlinPlate
from ..fe.recovery import TO_STATIONS, average_in_plan, gradient, out_to_edges
from ..mesh.cells import Cells, Stack
from ..mesh.element import QUAD
from ..mesh.mesher import build_cells, draft_plan
from ..mesh.nodes import build_mesh
from ..model.case import Case
from ..model.layup import Layup
from ..model.material import OPEN_JOINT_MODULUS
from ..model.placed import AppliedLoad
from ..results.field import Field
from ..results.result import Result
from ..solvers.problem import Problem
from ..solvers.solve import solve_structure
from ..theory.laminate import Laminate
from ..theory.swelling import FreeSwelling
from ..theory.thickness import integrate_upwards
from .buckling import buckles
from .contact import Respond, Response
from .joint_factors import reductions
from .solid import as_mode, grain_frame, refuse_if_too_large


def _inertia(case: Case) -> Array:
    """Return the mass per area (5, 5) of a node's freedoms, in tonnes and mm."""
    if not case.analysis.modes:
        return np.zeros((5, 5))
    layup, powers = case.layup, np.arange(1, 4)
    moments = -np.diff(layup.faces[:, None] ** powers / powers, axis=0)
    mass, moment, rotary = layup.densities() @ moments * 1e-12
    nodal = np.diag([mass, mass, mass, rotary, rotary])
    nodal[[0, 1, 3, 4], [3, 4, 0, 1]] = moment
    return nodal


def _gradients(resultants: Array, sheet: Cells, frame: float) -> list[Array]:
    """Return d/dx and d/dy (quads, 1, 9, 6) of N and M, made to satisfy equilibrium.

    Derivatives are an order less accurate than the shear forces, so the leading terms come
    from those: dMx/dx = Qx - dMxy/dy, dNx/dx = -dNxy/dy, and likewise along y.
    """
    slopes = gradient(resultants[..., :6], sheet.plan, frame)
    gradients = [out_to_edges(average_in_plan(slope.copy(), sheet), sheet) for slope in slopes]
    for axis in (0, 1):
        gradients[axis][..., axis] = -gradients[1 - axis][..., 2]
        gradients[axis][..., 3 + axis] = resultants[..., 6 + axis] - gradients[1 - axis][..., 5]
    return gradients


def _layer_stresses(
    resultants: Array, sheet: Cells, stack: Stack, layup: Layup, frame: float
) -> Array:
    """Return stresses (quads, rows, 9, 3, 6) in equilibrium with the resultants.

    They are found in axes turned by `frame` degrees, where the leading terms are the large ones.
    """
    back = stress_rotation(turn_about(2, -frame))
    blocks = [back[np.ix_(part, part)] for part in (IN_PLANE, IN_PLANE, TRANSVERSE)]
    resultants = resultants @ block_diag(*blocks).T
    laminate = Laminate(layup.turned(-frame), OPEN_JOINT_MODULUS)
    flexibility = np.linalg.inv(laminate.abd())
    strain = flexibility[:3] + stack.stations[..., None, None] * flexibility[3:]
    per_resultant = laminate.plane_stress[stack.layer, None] @ strain  # (rows, 3, 3, 6)
    below = integrate_upwards(per_resultant.transpose(2, 3, 0, 1), stack.depths)
    stress = np.zeros((len(sheet.plan), stack.rows, 9, 3, 6))
    stress[..., IN_PLANE] = np.einsum(
        "kcsr,qar->qkacs", per_resultant, resultants[:, 0, :, :6], optimize=True
    )
    for rows, slope in zip(([0, 2], [2, 1]), _gradients(resultants, sheet, frame), strict=True):
        stress[..., TRANSVERSE] -= np.einsum(
            "srkc,qar->qkacs", below[rows], slope[:, 0], optimize=True
        )
    return (stress @ stress_rotation(turn_about(2, frame)).T) if frame else stress


def _small_hole_notes(case: Case) -> list[str]:
    radii = shapely.minimum_bounding_radius(list(case.outline.shape.interiors))
    note = "The plate overstates shear at a hole narrower than the thickness; use the solid."
    return [note] if (2 * radii < case.layup.thickness).any() else []


class PlateModel(NamedTuple):
    """A meshed and supported case, with the `stack` of its results' layers."""

    plate: MindlinPlate
    attachments: Attachments
    stack: Stack
    notes: tuple[str, ...]
    details: dict[str, Any]


def build_plate(case: Case, symmetry: bool = True, topping: float = 0.0) -> PlateModel:
    """Mesh a case. A loose `topping` adds its bending stiffness, in N mm, in every direction."""
    layup, analysis = case.layup, case.analysis
    smeared = case.without_boards()
    draft, stack = draft_plan(smeared), Stack.of(layup, 1)
    refuse_if_too_large(case, draft, stack, symmetry, is_plate=True)
    sheet = build_cells(smeared, draft, Stack(stack.z[[0, -1]], stack.layer[:1]))[0]

    laminate = Laminate(layup, OPEN_JOINT_MODULUS)
    k33, k88 = reductions(case)
    moduli = np.zeros((8, 8))
    moduli[:6, :6], moduli[6:, 6:] = laminate.abd(k33, k88), laminate.S
    moduli[3:6, 3:6] += topping * np.diag([1, 1, 0.5])
    mesh = build_mesh(sheet, QUAD)
    riding = riding_masses(mesh, case.outline, case.masses) if analysis.modes else None
    plate = MindlinPlate(mesh, moduli, _inertia(case), riding)
    notes = (*draft.notes, *_small_hole_notes(case))
    details = {"elements": sheet.plan.counts, "k33": k33, "k88": k88}
    return PlateModel(plate, Attachments(plate, case), stack, notes, details)


def prepare_plate(case: Case, groups: Sequence[Sequence[AppliedLoad]], symmetry: bool) -> Respond:
    """Mesh a case for some groups of loads, which are then solved together."""
    plate, attachments, stack, notes, details = build_plate(case, symmetry)
    layup, analysis, sheet = case.layup, case.analysis, plate.mesh.cells
    cells = Cells.plain(sheet.plan, stack, sheet.breaks)
    forces = np.array([nodal_forces(plate, case, loads) for loads in groups])
    swellings = [swelling_of(case, loads) for loads in groups]
    forces += [plate.swelling_forces(s) if s else np.zeros(plate.size) for s in swellings]
    displacements = partial(plate.displacements, z=stack.stations)
    solve = partial(
        solve_structure, symmetry=symmetry, solver=analysis.solver, field_rows=stack.rows
    )

    def field_of(motion: Array, swelling: FreeSwelling | None) -> Field:
        resultants = average_in_plan(TO_STATIONS @ plate.resultants(motion, swelling), sheet)
        stress = _layer_stresses(resultants, sheet, stack, layup, grain_frame(case))
        if swelling:
            stress += swelling.stress(stack)[:, None]
        return Field(cells, layup.angles, displacements(motion), stress)

    def respond(lifted: Array | None, *, with_modes: bool) -> Response:
        problem = Problem(
            plate, attachments.restraints(lifted), forces, analysis.modes * with_modes
        )
        problem = problem.balanced() if case.has_in_plane_loads else problem
        solution = solve(problem)
        reactions = attachments.reactions(solution.motions, solution.reactions, lifted)

        def results() -> list[Result]:
            modes = tuple(as_mode(plate, hertz, v, displacements(v)) for hertz, v in solution.modes)
            first, *others = (
                Result(
                    case=case,
                    method="plate",
                    field=field_of(motion, swelling),
                    supports=supports,
                    joints=attachments.joint_forces(motion),
                    unknowns=plate.size,
                    modes=modes,
                    notes=notes,
                    details=details | solution.details,
                )
                for motion, supports, swelling in zip(
                    solution.motions, reactions, swellings, strict=True
                )
            )
            count = analysis.buckling * with_modes
            found = buckles(problem, case, first.field, count, solve, displacements)
            return [replace(first, buckles=found), *others]

        return Response(reactions, results)

    return respond
