"""The real floor as a plate: its bending modes, and its softest place."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ...base.arrays import Array
from ...base.errors import NotApplicableError
from ...fe.loading import nodal_forces
from ...fe.structure import VERTICAL
from ...geometry.shapes import cut_up
from ...methods.dispatch import lifted_at_rest
from ...methods.plate import PlateModel
from ...model.case import Case
from ...model.placed import AppliedLoad
from ...solvers.problem import Problem
from ...solvers.solve import solve_structure
from ..actions import is_permanent
from ..footprints import on_real_supports, with_footprints

_FIRST_MODES, _MOST_MODES = 10, 160
_PLACES_TRIED = 8


class Modes(NamedTuple):
    """Frequencies (n,) in Hz, and w (n, nodes) for a modal mass of 1 kg."""

    hertz: Array
    shapes: Array


def _as_masses(case: Case) -> Case:
    """Return the case with the loads that the check takes as permanent, and no others."""
    loads = [x.model_copy(update={"action": "permanent"}) for x in case.loads if is_permanent(x)]
    changes = {"loads": loads, "analysis.modes": 1, "analysis.self_weight": True, "probes": None}
    vibration = case.design.vibration
    if case.analysis.has_added_mass and vibration and vibration.screed:
        changes["analysis.added_mass"] = case.analysis.added_mass + vibration.screed.areal_mass
    return with_footprints(on_real_supports(case.changed(changes)))


class Floor:
    """A floor under its permanent loads, with a screed of bending stiffness `topping` in N mm."""

    def __init__(self, case: Case, topping: float) -> None:
        self.case = case = _as_masses(case)
        self._model = PlateModel(case, topping=topping)
        self._restraints = self._model.attachments.restraints(lifted_at_rest(case, "plate"))
        self.mesh = self._model.structure.mesh
        self.lowest = self._modes(_FIRST_MODES)

    def _modes(self, count: int) -> Modes:
        plate = self._model.structure
        problem = Problem(plate, self._restraints, np.zeros((1, plate.size)), count)
        hertz, shapes = [], []
        for frequency, vector in solve_structure(problem).modes:
            masses, vertical = 1e3 * vector * plate.mass.forces(vector), np.s_[VERTICAL::5]
            if masses[vertical].sum() > 0.5 * masses.sum():
                hertz.append(frequency)
                shapes.append(vector[vertical] / np.sqrt(masses.sum()))
        if not hertz:
            raise NotApplicableError("design.vibration: none of the lowest modes bends the floor")
        return Modes(np.array(hertz), np.array(shapes))

    @property
    def f1(self) -> float:
        return float(self.lowest.hertz[0])

    def modes_up_to(self, hertz: float) -> Modes:
        modes, count = self.lowest, _FIRST_MODES
        while modes.hertz[-1] < hertz and count < _MOST_MODES:
            modes = self._modes(count := 2 * count)
        return Modes(*(part[modes.hertz <= hertz] for part in modes))

    def _soft_nodes(self) -> list[int]:
        """Return nodes that lie apart, in the order of their flexibility in the lowest modes."""
        hertz, shapes = self.lowest
        flexibility, points = hertz**-2.0 @ shapes**2, self.mesh.points[:, :2]
        found: list[int] = []
        apart = np.sqrt(self.case.outline.shape.area) / _PLACES_TRIED
        while len(found) < _PLACES_TRIED and flexibility.max() > 0:
            found.append(int(flexibility.argmax()))
            flexibility[np.linalg.norm(points - points[found[-1]], axis=1) < apart] = 0
        return found

    def _patch(self, node: int) -> AppliedLoad:
        """Return 1 N around a node, on that node's side of any joint."""
        case, mesh = self.case, self.mesh
        inside = mesh.cells.plan.points[mesh.quad[np.argmax((mesh.nodes == node).any(axis=1))], 4]
        disc = shapely.Point(mesh.points[node, :2]).buffer(case.layup.thickness / 2, quad_segs=3)
        pieces = cut_up(disc & case.outline.shape, case.joint_lines, 1e-3)
        area = min(pieces, key=shapely.Point(inside).distance)
        return AppliedLoad(area, 1 / area.area)

    @cached_property
    def softest(self) -> tuple[float, tuple[float, float]]:
        """The largest deflection in mm under 1 kN, and its place.

        The load is spread over a circle as wide as the panel is thick, and the deflection is the
        mean there, which leaves out the dent under a point.
        """
        plate, nodes = self._model.structure, self._soft_nodes()
        forces = np.array([nodal_forces(plate, self.case, [self._patch(n)]) for n in nodes])
        motions = solve_structure(Problem(plate, self._restraints, forces)).motions
        compliance = 1e3 * (forces * motions).sum(axis=1)
        worst = int(np.argmax(compliance >= compliance.max() * (1 - 1e-6)))
        x, y = self.mesh.points[nodes[worst], :2].tolist()
        return float(compliance[worst]), (x, y)
