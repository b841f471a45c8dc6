"""Every method behind one call."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.errors import SolveError, choose
from ..model.case import Case
from ..model.geometry_checks import check_stable
from ..model.placed import AppliedLoad
from ..results.result import Result

METHODS = ("solid", "plate", "exact", "shear-analogy", "timoshenko", "gamma", "shear-formula")


def solve_groups(
    case: Case, groups: Sequence[Sequence[AppliedLoad]], method: str, symmetry: bool = True
) -> list[Result]:
    """Return one result for each group of the case's loads, all on the same grid."""
    method = choose(method, METHODS, "method")
    check_stable(case.outline, case.supports)
    try:
        results = _dispatch(case, groups, method, symmetry)
    except np.linalg.LinAlgError:
        results = []
    fields = [array for r in results for array in (r.field.displacement, r.field.stress)]
    if not results or not all(np.isfinite(array.sum()) for array in fields):
        raise SolveError(f"the {method} method has no finite answer; check the values and units")
    return results


def _dispatch(
    case: Case, groups: Sequence[Sequence[AppliedLoad]], method: str, symmetry: bool
) -> list[Result]:
    # Each method is imported on demand, which keeps the start of a run short.
    if method == "solid":
        from .solid import solve_solid

        return solve_solid(case, groups, symmetry)
    if method == "plate":
        from .plate import solve_plate

        results = solve_plate(case, groups, symmetry)
    elif method == "exact":
        from ..theory.exact import solve_exact

        results = [solve_exact(case, loads) for loads in groups]
    else:
        from ..theory.beam_methods import solve_beam

        results = [solve_beam(case, loads, method) for loads in groups]
    notes = []
    if case.layup.has_boards:
        notes.append(
            f"The {method} method takes each layer's own material in place of its single boards."
        )
    if case.analysis.modes and method != "plate":
        notes.append(f"The {method} method computes no modes; use solid or plate.")
    return [replace(result, notes=(*result.notes, *notes)) for result in results]


def solve(case: Case, method: str = "solid", *, symmetry: bool = True) -> Result:
    """Solve a case: solid, plate, exact, shear-analogy, timoshenko, gamma or shear-formula."""
    return solve_groups(case, [case.applied_loads], method, symmetry)[0]
