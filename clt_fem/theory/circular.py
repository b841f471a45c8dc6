"""Isotropic circular plates in closed form."""

from dataclasses import dataclass

import numpy as np
from scipy import integrate, optimize, special

from ..base.arrays import Array


@dataclass(frozen=True)
class CircularPlate:
    """A Mindlin plate, simply supported at `radius`, with a free `hole` of that radius; N and mm.

    Under a uniform pressure q, statics gives Q = q (r² - hole²) / 2r. The bending slope follows
    from d/dr (1/r d(r slope)/dr) = Q/D, and Q over the shear stiffness adds to it.
    """

    radius: float
    hole: float
    thickness: float
    modulus: float
    poisson: float

    @property
    def rigidity(self) -> float:
        return self.modulus * self.thickness**3 / (12 * (1 - self.poisson**2))

    def _terms(self, r: float) -> tuple[Array, Array]:
        """Return D/q times the slope's terms (the load's, r and 1/r), and their derivatives."""
        cut, log = self.hole**2 / 4, np.log(r)
        return (
            np.array([r**3 / 16 - cut * r * log, r, 1 / r]),
            np.array([3 * r**2 / 16 - cut * (log + 1), 1, -1 / r**2]),
        )

    def inner_edge(self, pressure: float) -> tuple[float, float]:
        """Return the deflection, and the hoop stress of the bottom face, at the hole or centre."""
        inner, nu = self.hole or 1e-9 * self.radius, self.poisson
        edges = [(r, *self._terms(r)) for r in (self.radius, inner)]
        radial = np.array([rates + nu * terms / r for r, terms, rates in edges])
        # Both edges are free of radial moment; without a hole, 1/r has no part.
        free = 2 if self.hole else 1
        factors = np.array([1.0, 0.0, 0.0])
        factors[1 : free + 1] = np.linalg.solve(radial[:free, 1 : free + 1], -radial[:free, 0])
        shear_stiffness = 5 / 6 * self.thickness * self.modulus / (2 + 2 * nu)

        def rise(r: float) -> float:
            shear = (r**2 - self.hole**2) / (2 * r)
            return float(shear / shear_stiffness - factors @ self._terms(r)[0] / self.rigidity)

        _, terms, rates = edges[1]
        hoop = float(-factors @ (terms / inner + nu * rates))
        deflection = integrate.quad(rise, inner, self.radius)[0]
        return pressure * deflection, pressure * hoop * 6 / self.thickness**2

    def frequency(self, density: float) -> float:
        """Return the lowest frequency in Hz of a thin plate without a hole; density in kg/m³."""

        def moment_at_edge(k: float) -> float:
            ratios = special.j1(k) / special.j0(k) + special.i1(k) / special.i0(k)
            return float(ratios - 2 * k / (1 - self.poisson))

        k = optimize.brentq(moment_at_edge, 1.0, 2.4)
        mass = 1e-12 * density * self.thickness
        return float((k / self.radius) ** 2 * np.sqrt(self.rigidity / mass) / (2 * np.pi))
