"""The exact solution of Kreuzinger's two coupled beams.

Beam A only bends; beam B bends and shears; both share the deflection w. With a potential
f, the rotation of B is f' and w = f - (B_B / S) f'', and the load q satisfies

    (B_A + B_B) f'''' - (B_A B_B / S) f'''''' = q.

B_A = 0 leaves Timoshenko's beam, and an infinite S leaves Bernoulli's.
"""

from dataclasses import dataclass
from functools import cached_property
from math import perm

import numpy as np

from ..base.arrays import Array
from .strip import Strip


@dataclass(frozen=True, eq=False)
class CoupledBeams:
    """A strip's solution. Stiffnesses are per mm of width; B_B is given per segment."""

    strip: Strip
    B_A: float
    B_B: Array
    S: float

    @property
    def _terms(self) -> int:
        return 6 if self.B_A else 4

    def _potential(self, segment: int, x: Array) -> Array:
        """Return derivatives 0 to 5 (6, len(x), terms + 1) of each term; the last is the load's."""
        strip, own = self.strip, self.B_B[segment]
        start, end = strip.joints[segment : segment + 2]
        total, wave = self.B_A + own, np.pi / strip.length
        sine = strip.sine[segment] / (total * wave**4 + self.B_A * own / self.S * wave**6)
        terms = np.zeros((6, len(x), self._terms + 1))
        for order in range(6):
            powers = [perm(n, order) * (x - start) ** max(n - order, 0) for n in range(5)]
            terms[order, :, :4] = np.transpose(powers[:4]) / strip.length ** np.arange(4)
            terms[order, :, -1] = strip.uniform[segment] / (24 * total) * powers[4]
            terms[order, :, -1] += sine * wave**order * np.sin(wave * x + order * np.pi / 2)
            if self.B_A:
                # Each exponential decays away from its own end, so neither can overflow.
                decay = np.sqrt(self.S * total / (self.B_A * own))
                terms[order, :, 4] = (-decay) ** order * np.exp(-decay * (x - start))
                terms[order, :, 5] = decay**order * np.exp(-decay * (end - x))
        return terms

    def _rates(self, segment: int, x: Array) -> tuple[Array, Array]:
        """Return w and B's rotation with their derivatives, term by term."""
        potential = self._potential(segment, x)
        return potential[:4] - self.B_B[segment] / self.S * potential[2:], potential[1:4]

    def _ends(self, segment: int, joint: int) -> tuple[Array, Array]:
        """Return motions (w, rotation of B, slope) and their forces (V, M_B, M_A) at a joint."""
        w, rotation = self._rates(segment, self.strip.joints[joint : joint + 1])
        beam_a, beam_b = -self.B_A * w[2:], -self.B_B[segment] * rotation[1:]
        rows = np.zeros((6, len(self.B_B) * self._terms + 1))
        local = np.vstack([w[0], rotation[0], w[1], beam_a[1] + beam_b[1], beam_b[0], beam_a[0]])
        rows[:, segment * self._terms : (segment + 1) * self._terms] = local[:, :-1]
        rows[:, -1] = local[:, -1]
        return rows[:3], rows[3:]

    @cached_property
    def _solution(self) -> tuple[Array, float]:
        strip, segments = self.strip, len(self.B_B)
        equations, reactions = [], []
        for joint in range(segments + 1):
            sides = [(s, sign) for s, sign in ((joint - 1, -1), (joint, 1)) if 0 <= s < segments]
            ends = [self._ends(segment, joint) for segment, _ in sides]
            motion = ends[0][0]
            jump = np.sum(
                [sign * end[1] for (_, sign), end in zip(sides, ends, strict=True)], axis=0
            )
            jump[0, -1] += strip.force[joint]
            if strip.spring[joint]:
                reactions.append(jump[0].copy())
            is_rigid = np.isinf(strip.spring[joint])
            if not is_rigid:
                jump[0] -= strip.spring[joint] * motion[0]
            for pair in range(self._terms // 2):
                is_held = strip.clamped[joint] if pair else is_rigid
                equations.append(motion[pair] if is_held else jump[pair])
                if len(ends) == 2:
                    equations.append(motion[pair] - ends[1][0][pair])
        system = np.array(equations)
        system /= abs(system[:, :-1]).max(axis=1, keepdims=True)
        coefficients = np.append(np.linalg.solve(system[:, :-1], -system[:, -1]), 1.0)
        return coefficients[:-1].reshape(segments, -1), float(
            np.sum(reactions, axis=0) @ coefficients
        )

    @property
    def reaction(self) -> float:
        """The sum of the support forces in N per mm of width, upwards."""
        return self._solution[1]

    def evaluate(self, segment: int, x: Array) -> tuple[Array, Array]:
        """Return w (4, ...) and B's rotation (3, ...), each followed by its derivatives."""
        coefficients = np.append(self._solution[0][segment], 1.0)
        w, rotation = self._rates(segment, x.ravel())
        return (w @ coefficients).reshape(4, *x.shape), (rotation @ coefficients).reshape(
            3, *x.shape
        )
