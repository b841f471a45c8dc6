"""Pagano's plates, by the exact method and by the solid model."""

from collections.abc import Iterator
from decimal import Decimal

from ..fe.methods import solve
from ..model.case import Case
from ..model.result import Result
from ..model.text import Record, read_table
from .sheet import DATA, Chart, Definition, Series, Sheet, definition, on_diaphragms

# Each quantity's place as shares of the sides, its stress component, and its power of S.
_STRESSES = {
    "sigma_x": (0.5, 0.5, 0, 2),
    "sigma_y": (0.5, 0.5, 1, 2),
    "tau_yz": (0.5, 0.0, 3, 1),
    "tau_xz": (0.0, 0.5, 4, 1),
    "tau_xy": (0.0, 0.0, 5, 2),
}


def _table() -> list[Record]:
    return read_table(DATA / "pagano.csv", ["layup", "S"])


def _label(row: Record) -> str:
    return f"{row['layup'].replace('/', '-')}-b{row['b_over_a']}-S{row['S']}"


def cases(_: Definition) -> dict[str, Case]:
    data, found = definition("pagano"), {}
    for label, row in {_label(row): row for row in _table()}.items():
        layers = data["layups"][row["layup"]]
        length = row.number("S") * sum(layer["thickness"] for layer in layers)
        tables = {
            "panel": {
                "length": length,
                "width": length * row.number("b_over_a"),
                "edge_glued": True,
            },
            "materials": data["materials"],
            "layers": layers,
            "loads": [{"value": "-1 MPa", "shape": "sine"}],
            "mesh": {"divisions": [20, 20], "per_layer": max(3, int(24 / row.number("S")))},
        }
        found[label] = on_diaphragms(Case(**tables))
    return found


def _normalised(result: Result, quantity: str, height: float) -> float:
    length, width = result.case.outline.sides
    depth = result.case.layup.thickness
    ratio = length / depth
    if quantity == "w":
        w = result.probe(length / 2, width / 2, height * depth).w
        return -100 * result.case.materials["ply"].E2 * w / (depth * ratio**4)
    x, y, component, power = _STRESSES[quantity.removeprefix("abs_")]
    value = float(
        result.probe(x * length, y * width, height * depth).stress[component] / ratio**power
    )
    return abs(value) if quantity.startswith("abs_") else value


def _values(sheet: Sheet, method: str) -> Iterator[tuple[str, float, Record]]:
    table = _table()
    for label, case in sheet.cases.items():
        result = solve(case, method)
        for row in (row for row in table if _label(row) == label):
            name = f"{label}: {row['quantity']} at z/h = {row['z_over_h']}"
            yield name, _normalised(result, row["quantity"], row.number("z_over_h")), row


def run_exact(sheet: Sheet) -> None:
    for name, value, row in _values(sheet, "exact"):
        last_digit = 10.0 ** int(Decimal(row["value"]).as_tuple().exponent)
        sheet.add(name, value, row.number("value"), tolerance=last_digit)


def run_solid(sheet: Sheet) -> None:
    for (name, value, row), (_, exact, _) in zip(
        _values(sheet, "solid"), _values(sheet, "exact"), strict=True
    ):
        sheet.add(
            name, value, exact, tolerance="deflection" if row["quantity"] == "w" else "stress"
        )
    case, counts = sheet.cases["0-90-0-b1-S10"], [4, 8, 12, 16, 24]
    reference = solve(case, "exact")
    results = [
        solve(case.changed({"mesh": {"divisions": [n, n], "per_layer": n // 4}})) for n in counts
    ]
    series = [
        Series(
            name,
            counts,
            [
                100 * abs(_normalised(r, name, z) / _normalised(reference, name, z) - 1)
                for r in results
            ],
        )
        for name, z in (("w", 0.0), ("sigma_x", 0.5), ("tau_xz", 0.0))
    ]
    title = "Convergence to the exact solution, 0/90/0, a/h = 10"
    sheet.charts.append(
        Chart(
            "convergence",
            title,
            "elements along a side (a quarter as many per layer)",
            "error [%]",
            series,
            "xy",
        )
    )
