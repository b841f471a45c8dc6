"""Section properties and design values against worked examples and published tables."""

from ..design.check import check
from ..fe.methods import solve
from ..model.case import Case, Panel
from ..model.layup import Layup
from ..model.material import Material
from ..model.text import read_table
from ..theory.beam_section import BeamSection
from ..theory.section import Section
from .sheet import DATA, Sheet, definition


def _layup(text: str, material: Material, edge_glued: bool) -> Layup:
    panel = Panel(length=1000, width=1000, layup=text, material="timber", edge_glued=edge_glued)
    return Case(panel=panel, materials={"timber": material}).layup


def run_popovski(sheet: Sheet) -> None:
    case, published = sheet.cases["case"], sheet.data["published"]
    section, width = BeamSection(case.layup, 0), case.panel.width
    sheet.add("EI", section.EI * width, published["EI"], "N mm²", "four-digits")
    sheet.add("GA", section.GA * width, published["GA"], "N", "four-digits")
    for ratio, share in published["shear_share"].items():
        span = int(ratio) * case.layup.thickness
        total = solve(
            case.changed({"panel.length": span, "supports.2.x": span}), "shear-formula"
        ).w_max
        bending = 5 * case.applied_loads[0].intensity * span**4 / (384 * section.EI)
        sheet.add(
            f"share of shear at L/h = {ratio}",
            100 * (1 - bending / total),
            share,
            "%",
            "whole-percent",
        )


def run_guide_1(sheet: Sheet) -> None:
    case, published = sheet.cases["case"], sheet.data["published"]
    stiffness, load, span = (
        BeamSection(case.layup, 0).EI,
        case.applied_loads[0].intensity,
        case.panel.length,
    )
    plate, verdict = solve(case, "plate"), check(case, "plate")
    shear, creep = plate.layers[1].tau_rolling_max, 1 + verdict.factors.k_def
    computed = {
        "EI": (stiffness * 1e-4, "kN cm²/cm"),
        "S": (shear * stiffness / (load * span / 2) * 1e-3, "kN cm/cm"),
        "sigma": (plate.layers[0].sigma_max / 10, "kN/cm²"),
        "tau": (shear / 10, "kN/cm²"),
        "w": (creep * 5 * load * span**4 / (384 * stiffness) / 10, "cm"),
    } | {item.name: (item.value, "") for item in verdict.utilisations if item.name in published}
    for name, (value, unit) in computed.items():
        sheet.add(name, value, published[name], unit, "four-digits")
    final = next(item for item in verdict.deflections if item.name == "final")
    sheet.add("w of the Mindlin plate", final.w / 10, published["w"], "cm")


def run_thesis_strength(sheet: Sheet) -> None:
    layups = [construction["layup"] for construction in definition("four-point")["constructions"]]
    for grade, (strength, *loads) in sheet.data["published"].items():
        for number, (layup, load) in enumerate(zip(layups, loads, strict=True), start=1):
            case = sheet.cases["case"].changed({"panel.layup": layup, "panel.material": grade})
            found = check(case, "timoshenko").resistances
            if number == 1:
                sheet.add(f"{grade}: f_d", found["f_d"], strength, "MPa", "four-digits")
            sheet.add(
                f"{grade}: F_max, construction {number}",
                found["F_max"] / 1e3,
                load,
                "kN",
                "four-digits",
            )


def run_prg320(sheet: Sheet) -> None:
    for row in read_table(DATA / "prg320-stiffness.csv", ["grade", "layers"]):
        layup = _layup(
            "-".join(["35"] * int(row["layers"])), Material(base=row["grade"]), edge_glued=True
        )
        for axis, suffix in enumerate(("_0", "_90")):
            section, label = BeamSection(layup, axis), f"{row['grade']}, {row['layers']} layers"
            bending = section.EI_without_outer_cross_layers / 1e6
            sheet.add(
                f"{label}: EI{suffix}",
                bending,
                row.number("EI" + suffix),
                "1e9 N mm²/m",
                "three-digits",
            )
            sheet.add(
                f"{label}: GA{suffix}",
                section.GA / 1e3,
                row.number("GA" + suffix),
                "1e6 N/m",
                "three-digits",
            )


def run_stora_enso(sheet: Sheet) -> None:
    for row in read_table(DATA / "stora-enso-stiffness.csv", ["name", "layers_mm"]):
        layup = _layup(row["layers_mm"], Material(**sheet.data["material"]), edge_glued=False)
        section = Section(layup, k33=sheet.data["k33"])
        matrix, kappa = section.matrix(), section.to_dict()["kappa"]
        computed = {
            f"D{n + 1}{n + 1}": (matrix[n, n], "kNm" if n < 3 else "kN/m") for n in range(5)
        }
        for name, (value, unit) in (
            computed | {"kappa0": (kappa["x"], ""), "kappa90": (kappa["y"], "")}
        ).items():
            is_loose = name in ("D44", "kappa0") and len(layup.plies) == 3
            sheet.add(
                f"{row['name']}: {name}",
                value,
                row.number(name),
                unit,
                "three-layer-shear" if is_loose else "three-digits",
            )
