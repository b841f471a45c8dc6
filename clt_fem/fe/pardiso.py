"""Intel MKL's supernodal Cholesky factorisation, from the extra `fast`."""

import os
import sys
import weakref
from pathlib import Path

import numpy as np

from ..model.arrays import Array
from ..model.errors import SolveError
from .assembly import System

_POSITIVE_DEFINITE = 2
_ANALYSE_AND_FACTORISE, _SUBSTITUTE = 12, 33


class PardisoCholesky:
    """A factorised system."""

    def __init__(self, system: System) -> None:
        # Told where MKL is, pypardiso skips a search of the whole environment.
        for library in sorted(Path(sys.prefix, "lib").glob("libmkl_rt.so*"))[:1]:
            os.environ.setdefault("PYPARDISO_MKL_RT", str(library))
        from pypardiso import PyPardisoSolver

        self._matrix = system.upper_triangle()
        self._solver = PyPardisoSolver(mtype=_POSITIVE_DEFINITE)
        weakref.finalize(self, self._solver.free_memory, everything=True).atexit = False
        # Own settings: parallel METIS, and no refinement, which the caller does more exactly.
        self._solver.set_iparm(1, 1)
        self._solver.set_iparm(2, 3)
        self._run(_ANALYSE_AND_FACTORISE, np.zeros(system.part.size))

    def _run(self, phase: int, forces: Array) -> Array:
        from pypardiso.pardiso_wrapper import PyPardisoError

        self._solver.set_phase(phase)
        try:
            # The public calls copy or hash the whole matrix on every solve.
            return np.asarray(self._solver._call_pardiso(self._matrix, np.asfortranarray(forces)))
        except PyPardisoError as error:
            raise SolveError(
                f"PARDISO could not factorise the stiffness matrix (code {error.value})"
            ) from None

    def solve(self, forces: Array) -> Array:
        """Return the displacements for forces (size,) or (size, cases)."""
        return self._run(_SUBSTITUTE, forces)
