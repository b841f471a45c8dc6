"""The lowest modes of one part, from its existing factorisation."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..base.arrays import Array


def lowest_modes(
    flexibility: Callable[[Array], Array], upper_mass: sparse.csr_array, free: Array, count: int
) -> tuple[Array, Array]:
    """Return squared circular frequencies (n,) and shapes (size, n), by shift-invert Lanczos.

    `free` (size, r) holds unrestrained rigid motions. They are projected out through the
    mass, since a pin against them would vibrate as a false support.
    """
    from scipy.sparse.linalg import LinearOperator, eigsh

    mass = sparse.csr_array(upper_mass + sparse.triu(upper_mass, k=1).T)
    mass.eliminate_zeros()
    size = mass.shape[0]
    momenta = mass @ free @ np.linalg.inv(free.T @ (mass @ free))

    def elastic_response(forces: Array) -> Array:
        motion = flexibility(forces - momenta @ (free.T @ forces))
        return np.asarray(motion - free @ (momenta.T @ motion))

    # Spare modes keep Lanczos from missing one of two equal frequencies.
    wanted = min(count + 2, (size - free.shape[1]) // 2 - 1)
    if wanted < 1:
        return np.empty(0), np.empty((size, 0))
    inverse = LinearOperator(mass.shape, matvec=elastic_response, dtype=float)
    start = np.random.default_rng(0).standard_normal(size)
    basis = min(size - free.shape[1] - 1, 2 * wanted + 8)
    values, shapes = eigsh(
        inverse, wanted, mass, sigma=0, OPinv=inverse, v0=start, ncv=basis, tol=1e-9
    )
    return values, shapes
