"""The simply supported plate benchmark, with its support and mesh studies."""

from collections.abc import Sequence

from ..fe.methods import solve
from ..model.case import Case
from ..model.result import Result
from .sheet import Definition, Sheet

_QUANTITIES = (
    ("w", "mm", "w_max"),
    ("sigma", "MPa", "layer 5 sigma_max"),
    ("tau", "MPa", "layer 3 tau_max"),
    ("tau rolling", "MPa", "layer 2 tau_rolling_max"),
)


def cases(data: Definition) -> dict[str, Case]:
    published = Case(**data["case"])
    rigid = published.changed({"supports.1.stiffness": None, "supports.2.stiffness": None})
    return {
        "published": published,
        # Without Poisson's ratios nothing varies across the width, so two elements suffice there.
        "six-per-layer": published.changed({"mesh.divisions": [40, 2], "mesh.per_layer": 6}),
        "rigid-section": rigid,
        "knife-edge": rigid.changed({"supports.1.type": "bearing", "supports.2.type": "bearing"}),
    }


def _score(
    sheet: Sheet, label: str, result: Result, tolerances: Sequence[str | None] = (None,) * 4
) -> None:
    maxima = {key: value for key, (value, _) in result.headline().items()}
    values = (
        maxima["w_max"],
        maxima["sigma_max"],
        result.layers[2].tau_max,
        maxima["tau_rolling_max"],
    )
    table = "Table 3" if result.method == "solid" else "Table 2"
    targets = sheet.data["published"][result.method]
    for (name, unit, peak), value, target, tolerance in zip(
        _QUANTITIES, values, targets, tolerances, strict=True
    ):
        cause = result.mesh_dependent.get(peak)
        sheet.add(f"{label}: {name}", value, target, unit, tolerance, table, cause)


def run(sheet: Sheet) -> None:
    published, bending = sheet.cases["published"], ("four-digits", "four-digits")
    rigid, shear = sheet.cases["rigid-section"], ("rounding", "rounding")
    _score(sheet, "gamma", solve(rigid, "gamma"), (*bending, *shear))
    _score(
        sheet,
        "shear analogy",
        solve(rigid, "shear-analogy"),
        ("four-digits", "coupled-stress", *shear),
    )
    sheet.shown = solve(published)
    _score(sheet, "solid, nodal", sheet.shown.nodal(), (*bending, "nodal", "nodal"))
    _score(
        sheet,
        "six per layer",
        solve(sheet.cases["six-per-layer"]).nodal(),
        (*bending, "refined", "refined"),
    )
    _score(sheet, "solid", sheet.shown, (*bending, "refined", "refined"))
    _score(sheet, "rigid section", solve(rigid).nodal())
    knife = solve(sheet.cases["knife-edge"]).nodal()
    _score(sheet, "knife edge", knife)
    bottom = knife.layers[-1].tau_max, sheet.data["published"]["solid"][2]
    sheet.add(
        "knife edge: tau in layer 5",
        *bottom,
        "MPa",
        None,
        "Table 3",
        knife.mesh_dependent.get("layer 5 tau_max"),
    )
