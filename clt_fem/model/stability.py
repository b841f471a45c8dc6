"""Whether the panels of a floor, taken as rigid, can fall, tip or fold."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import shapely

from ..base.arrays import Array
from ..base.errors import MechanismError
from ..geometry.shapes import ON_CURVE, Shape, cut_up
from .case import Case

_TOUCH = 3 * ON_CURVE


class RigidPanels:
    """The pieces that the joints leave. Each moves up by a + b x + c y; a motion lists all."""

    def __init__(self, case: Case) -> None:
        self._case, self._outline = case, case.outline
        self.pieces = cut_up(case.outline.shape, case.joint_lines, ON_CURVE)
        self._around = shapely.buffer(self.pieces, _TOUCH)
        self.slack = 1e-3 if case.joints else 1e-7 if case.outline.is_rectilinear else 1e-5

    def _rises(self, points: Array, piece: Array | int) -> Array:
        """Return the rise (n, 3 * pieces) of points (n, 2) of pieces, for each unit motion."""
        rows = np.zeros((len(points), len(self.pieces), 3))
        arms = (points - self._outline.whole.centre) / self._outline.sides
        rows[np.arange(len(points)), piece] = np.column_stack([np.ones(len(points)), arms])
        return rows.reshape(len(points), 3 * len(self.pieces))

    def rises(self, shapes: Sequence[Shape] | Array) -> tuple[Array, Array]:
        """Return the rise (n, 3 * pieces) of the vertices of shapes, and each one's shape (n,)."""
        given = np.array([*shapes], dtype=object).reshape(-1, 1)
        met = given.copy() if len(self.pieces) == 1 else shapely.intersection(given, self._around)
        # A pad's pivot may lie in an opening that the pad surrounds.
        astray = np.flatnonzero(shapely.is_empty(met).all(axis=1))
        nearest = shapely.distance(given[astray], self._around).argmin(axis=1)
        met[astray, nearest] = given[astray, 0]
        points, index = shapely.get_coordinates(met.ravel(), return_index=True)
        shape, piece = np.divmod(index, len(self.pieces))
        return self._rises(points, piece), shape

    def _links(self) -> list[Array]:
        """Return what the joints keep equal on both sides, as rows (n, 3 * pieces)."""
        case, rows = self._case, []
        for joint, line in zip(case.joints, case.joint_lines, strict=True):
            springs = joint.springs(case.layup)
            for one, other in combinations(range(len(self.pieces)), 2):
                shared = line & self._around[one] & self._around[other]
                if shared.length < 10 * _TOUCH:
                    continue
                points = shapely.get_coordinates(shared)
                steps = self._rises(points, one) - self._rises(points, other)
                rows += [steps] * bool(springs.shear)
                if springs.rotation:
                    across = np.diff(points[:2], axis=0)[0, ::-1] * (1, -1)
                    lever = points[:1] + across / np.hypot(*across) * min(self._outline.sides)
                    rows.append(self._rises(lever, one) - self._rises(lever, other) - steps[:1])
        return rows

    def free_motions(self, held: Array) -> Array:
        """Return the motions (3 * pieces, n) that keep the joints and the rows `held` at zero."""
        case, size = self._case, 3 * len(self.pieces)
        rows = [held, *self._links(), np.zeros((size, size))]
        for support in case.supports:
            if support.type == "clamped":
                touched = self.rises([support.region(self._outline)])[0][:, ::3].any(axis=0)
                rows.append(np.eye(size)[touched.repeat(3)])
        _, sizes, motions = np.linalg.svd(np.vstack(rows), full_matrices=False)
        return motions[sizes <= self.slack].T

    def tilts(self, rises: Array, couples: Array) -> Array:
        """Return the work (3 * pieces,) of couples (n, 2) at the points that `rises` describes."""
        return np.pad(rises[:, ::3].T @ (couples / self._outline.sides), ((0, 0), (1, 0))).ravel()

    def tippings(self, rises: Array) -> Array:
        """Return the turns (3 * pieces, n) of all pieces, and of each, about the hull of points."""
        by_piece, motions = rises.reshape(len(rises), -1, 3), []
        for moving in (np.ones(len(self.pieces)), *np.eye(len(self.pieces))):
            points = moving @ by_piece
            hull = shapely.multipoints(points[points[:, 0] > 0, 1:]).convex_hull.simplify(1e-6)
            corners = np.pad(shapely.get_coordinates(hull), ((0, 0), (1, 0)), constant_values=1)
            motions += [np.kron(moving, turn) for turn in np.cross(corners[:-1], corners[1:])]
        return np.reshape(motions, (-1, rises.shape[1])).T

    def held_by(self, seats: Sequence[Shape]) -> Array:
        """Return the rows that seats hold at zero."""
        return self.rises([self._outline.clip(seat) or seat for seat in seats])[0]

    def moving_piece(self, motion: Array) -> str:
        """Return a place on the piece that moves most, in words."""
        piece = self.pieces[np.linalg.norm(motion.reshape(-1, 3), axis=1).argmax()]
        place = piece.representative_point()
        return f"({place.x:.0f}, {place.y:.0f}) mm"


def check_stable(case: Case) -> None:
    """Raise MechanismError if the floor can fall, tip or fold, even with supports that can pull."""
    if not case.carrying:
        raise MechanismError(
            "supports: nothing holds the panel up, so it would fall; add [[supports]]"
        )
    panels = RigidPanels(case)
    free = panels.free_motions(panels.held_by(case.seats))
    if free.size and len(panels.pieces) > 1:
        raise MechanismError(
            "joints: they make a mechanism, in which the panel at "
            f"{panels.moving_piece(free[:, 0])} would fall or fold; support it, move a joint, or "
            "give one a rotational_stiffness"
        )
    if free.size:
        raise MechanismError(
            "supports: they lie on one straight line, about which the panel would tip; "
            'add a support off that line, or use type = "clamped"'
        )
