"""Two-way plates: shear profiles against exact elasticity, and Navier's series."""

import numpy as np

from ..methods.dispatch import solve
from ..theory.navier import navier
from .sheet import Chart, Series, Sheet


def add_shear_profiles(sheet: Sheet) -> None:
    solid, exact = sheet.solve("thick", "solid"), sheet.solve("thick", "exact")
    middle_x, middle_y = solid.case.outline.whole.centre
    for name, component, place in (("tau_xz", 4, (0.0, middle_y)), ("tau_yz", 3, (middle_x, 0.0))):
        (z, recovered), (_, nodal), (z_exact, truth) = (
            result.field.profile(result.field.stress[..., component], *place)
            for result in (solid, solid.nodal(), exact)
        )
        error = abs(recovered - np.interp(z, z_exact, truth)).max() / abs(truth).max()
        label = f"thick: largest error of {name} through the thickness"
        sheet.add(label, 100 * error, 0, "%", "profile")
        series = [
            Series("exact", truth.tolist(), z_exact.tolist()),
            Series("solid, nodal", nodal.tolist(), z.tolist()),
            Series("solid, equilibrium", recovered.tolist(), z.tolist(), marks=True),
        ]
        title = "Shear at the middle of an edge, a/h = 10"
        sheet.charts.append(Chart(name, title, f"τ{name[-2:]} [MPa]", "z [mm]", series))


def run_navier(sheet: Sheet) -> None:
    for label, case in sheet.cases.items():
        at = (*case.outline.whole.centre, case.layup.thickness / 2)
        probe, series = solve(case, "plate").probe(*at), navier(case, at)
        sheet.add(f"{label}: w", probe.w, series[0], "mm", "series")
        sheet.add(f"{label}: sigma_x", probe.stress[0], series[1], "MPa", "series")
