"""Pagano's plates in the solid model, against the exact method."""

from ..methods.dispatch import solve
from ..model.case import Case
from .definition import DATA, Definition, read_definition
from .sheet import Chart, Facts, Series, Sheet
from .targets import look_up, score_targets

_CONVERGING = {"w": "probes.w.w", "σx": "probes.top.stress.1", "τxz": "probes.edge.stress.5"}


def _published() -> Definition:
    return read_definition(DATA / "pagano.toml")


def cases(_: Facts) -> dict[str, Case]:
    return _published().cases


def _convergence(case: Case) -> Chart:
    middle, top, counts = case.outline.whole.centre, case.layup.faces[0], [4, 8, 12, 16, 24]
    probes = {"w": [*middle, 0], "top": [*middle, top], "edge": [0, middle[1], 0]}
    case = case.changed({"probes": probes})
    exact = solve(case, "exact").to_dict()
    meshes = [{"divisions": [n, n], "per_layer": n // 4} for n in counts]
    runs = [solve(case.changed({"mesh": mesh})).to_dict() for mesh in meshes]
    series = [
        Series(name, counts, [100 * abs(look_up(r, q)[1] / look_up(exact, q)[1] - 1) for r in runs])
        for name, q in _CONVERGING.items()
    ]
    title = "Convergence to the exact solution, 0/90/0, a/h = 10"
    across = "elements along a side (a quarter as many per layer)"
    return Chart("convergence", title, across, "error [%]", series, "xy")


def run_solid(sheet: Sheet) -> None:
    against_exact = {"method": "solid", "reference": "exact", "value": None}
    targets = [
        target.model_copy(
            update=against_exact
            | {"tolerance": "deflection" if target.quantity.endswith(".w") else "stress"}
        )
        for target in _published().header.targets
    ]
    score_targets(sheet, targets)
    sheet.charts.append(_convergence(sheet.cases["0-90-0-b1-S10"]))
