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
        start, end = strip.cuts[segment : segment + 2]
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

    def _ends(self, segment: int, cut: int) -> tuple[Array, Array]:
        """Return motions (w, rotation of B, slope) and their forces (V, M_B, M_A) at a cut."""
        w, rotation = self._rates(segment, self.strip.cuts[cut : cut + 1])
        beam_a, beam_b = -self.B_A * w[2:], -self.B_B[segment] * rotation[1:]
        rows = np.zeros((6, len(self.B_B) * self._terms + 1))
        local = np.vstack([w[0], rotation[0], w[1], beam_a[1] + beam_b[1], beam_b[0], beam_a[0]])
        rows[:, segment * self._terms : (segment + 1) * self._terms] = local[:, :-1]
        rows[:, -1] = local[:, -1]
        return rows[:3], rows[3:]

    def _conditions(self, cut: int) -> tuple[list[Array], Array]:
        """Return the equations at a cut, and the row that gives its upward reaction."""
        strip = self.strip
        sides = [(s, sign) for s, sign in ((cut - 1, -1), (cut, 1)) if 0 <= s < len(self.B_B)]
        ends = [self._ends(segment, cut) for segment, _ in sides]
        motions = np.array([motion for motion, _ in ends])
        # What each side leaves unbalanced; the two share the load and the springs at the cut.
        excess = np.array([sign * end[1] for (_, sign), end in zip(sides, ends, strict=True)])
        excess[:, 0, -1] += strip.force[cut] / len(sides)
        reaction, is_rigid = excess[:, 0].sum(axis=0), np.isinf(strip.spring[cut])
        if not is_rigid:
            excess[:, 0] -= strip.spring[cut] * motions[:, 0] / len(sides)
        # Beams B and A share a joint's resistance to a kink by their own stiffness.
        (step, kink), own = strip.links[cut], self.B_B[sides[0][0]]
        links = (
            step,
            -kink * own / (own + self.B_A),
            -kink * max(self.B_A / (own + self.B_A), 1e-300),
        )
        equations = []
        for pair in range(self._terms // 2):
            jump = motions[-1, pair] - motions[0, pair]
            if strip.clamped[cut] if pair else is_rigid:
                equations += list(motions[:, pair])
            elif np.isinf(links[pair]):
                equations += [excess[:, pair].sum(axis=0), jump][: len(sides)]
            else:
                equations += list(excess[:, pair] + np.outer([1, -1], links[pair] * jump))
        return equations, reaction

    @cached_property
    def _solution(self) -> tuple[Array, Array]:
        equations, reactions = zip(*map(self._conditions, range(len(self.B_B) + 1)), strict=True)
        system = np.vstack(equations)
        system /= abs(system[:, :-1]).max(axis=1, keepdims=True)
        coefficients = np.append(np.linalg.solve(system[:, :-1], -system[:, -1]), 1.0)
        return coefficients[:-1].reshape(len(self.B_B), -1), np.array(reactions) @ coefficients

    @property
    def reactions(self) -> Array:
        """The upward force (supports,) in N per mm of width; shared by stiffness at one cut."""
        springs = self.strip.springs
        shares = np.where(np.isinf(self.strip.spring), np.isinf(springs), springs)
        return shares / shares.sum(axis=0).clip(1e-300) @ self._solution[1]

    def evaluate(self, segment: int, x: Array) -> tuple[Array, Array]:
        """Return w (4, ...) and B's rotation (3, ...), each followed by its derivatives."""
        coefficients = np.append(self._solution[0][segment], 1.0)
        w, rotation = self._rates(segment, x.ravel())
        return (w @ coefficients).reshape(4, *x.shape), (rotation @ coefficients).reshape(
            3, *x.shape
        )
