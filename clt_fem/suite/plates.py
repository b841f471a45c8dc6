"""Two-way plates against exact elasticity, Navier's series and published frequencies."""

import numpy as np

from ..fe.methods import solve
from ..model.case import Case
from ..model.text import read_table
from ..theory.navier import navier
from .sheet import DATA, Chart, Definition, Series, Sheet, on_diaphragms


def clt_cases(data: Definition) -> dict[str, Case]:
    floor = Case(**data["case"])
    patch = [{"value": "10 kN", "x": [2200, 2600], "y": [1600, 2000]}]
    return {
        "uniform": on_diaphragms(floor),
        "patch": on_diaphragms(floor, {"loads": patch}),
        "thick": on_diaphragms(
            floor, {"panel.length": 1600, "panel.width": 1600, "loads.1.shape": "sine"}
        ),
    }


def run_clt(sheet: Sheet) -> None:
    for label, case in sheet.cases.items():
        solid, exact = solve(case), solve(case, "exact")
        sheet.add(f"{label}: w", solid.w_max, exact.w_max, "mm", "deflection")
        sheet.add(
            f"{label}: sigma in layer 5",
            solid.layers[4].sigma_max,
            exact.layers[4].sigma_max,
            "MPa",
            "stress",
        )
        for layer, key in ((1, "tau_max"), (3, "tau_max"), (4, "tau_rolling_max")):
            is_gated = label == "thick" or layer > 1
            values = (getattr(result.layers[layer - 1], key) for result in (solid, exact))
            sheet.add(
                f"{label}: {key[:-4]} in layer {layer}",
                next(values),
                next(values),
                "MPa",
                "shear" if is_gated else None,
            )
        if label != "thick":
            continue
        length, width = case.outline.sides
        for name, component, place in (
            ("tau_xz", 4, (0.0, width / 2)),
            ("tau_yz", 3, (length / 2, 0.0)),
        ):
            (z, recovered), (_, nodal), (z_exact, truth) = (
                r.field.profile(r.field.stress[..., component], *place)
                for r in (solid, solid.nodal(), exact)
            )
            error = abs(recovered - np.interp(z, z_exact, truth)).max() / abs(truth).max()
            sheet.add(
                f"thick: largest error of {name} through the thickness",
                100 * error,
                0,
                "%",
                "profile",
            )
            curves = (
                ("exact", truth, z_exact),
                ("solid, nodal", nodal, z),
                ("solid, equilibrium", recovered, z),
            )
            series = [
                Series(text, v.tolist(), h.tolist(), marks=text.endswith("um"))
                for text, v, h in curves
            ]
            sheet.charts.append(
                Chart(
                    name,
                    "Shear at the middle of an edge, a/h = 10",
                    f"{name} [MPa]",
                    "z [mm]",
                    series,
                )
            )


def run_guide_2(sheet: Sheet) -> None:
    case = sheet.cases["case"]
    exact = solve(case, "exact")
    for method, deflection, stress in (
        ("plate", "plate-theory", "plate-theory"),
        ("solid", "deflection", "stress"),
    ):
        result = solve(case, method)
        sheet.add(f"{method}: w", result.w_max, exact.w_max, "mm", deflection)
        sheet.add(
            f"{method}: sigma in layer 7",
            result.layers[6].sigma_max,
            exact.layers[6].sigma_max,
            "MPa",
            stress,
        )
        sheet.add(
            f"{method}: tau rolling in layer 4",
            result.layers[3].tau_rolling_max,
            exact.layers[3].tau_rolling_max,
            "MPa",
        )


def run_srinivas(sheet: Sheet) -> None:
    case = sheet.cases["case"]
    wood = case.layup.plies[0].material
    scale = 2 * np.pi * case.layup.thickness * np.sqrt(case.layup.densities()[0] * 1e-12 / wood.G12)
    bending = [scale * mode.frequency for mode in solve(case).modes if mode.vertical_share > 0.5]
    # On a square, (m, n) and (n, m) share a frequency, and the order is that of m^2 + n^2.
    order = sorted(((m, n) for m in range(1, 5) for n in range(1, 5)), key=lambda mn: np.hypot(*mn))
    for row in read_table(DATA / "srinivas.csv", ["m", "n"]):
        mode = int(row["m"]), int(row["n"])
        sheet.add(
            f"mode {mode}",
            bending[order.index(mode)],
            row.number("omega_bar"),
            tolerance="frequency",
        )


def navier_cases(data: Definition) -> dict[str, Case]:
    plate = Case(**data["case"])
    return {
        f"{layup}-S{ratio}": on_diaphragms(
            plate, {"panel.layup": layup, "panel.length": 100 * ratio, "panel.width": 75 * ratio}
        )
        for layup in ("40-20-40", "45-20-20-15")
        for ratio in (10, 100, 1000)
    }


def run_navier(sheet: Sheet) -> None:
    for label, case in sheet.cases.items():
        at = (*case.outline.whole.centre, case.layup.thickness / 2)
        probe, series = solve(case, "plate").probe(*at), navier(case, at)
        sheet.add(f"{label}: w", probe.w, series[0], "mm", "series")
        sheet.add(f"{label}: sigma_x", probe.stress[0], series[1], "MPa", "series")
