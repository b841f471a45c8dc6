"""Strength classes of EN 338 and lamination grades of PRG 320."""

from functools import cache
from pathlib import Path

from .errors import choose
from .text import Record, read_table

DATA = Path(__file__).parent / "data"

# Neither table has these; they are the AxisVM design guide's Table 5, in MPa.
_GUIDE_STRENGTHS = {"fm90": 0.5, "ft90": 0.5, "fc90": 2.5, "fr": 1.0}


def _moduli(along: float, across: float, shear: float) -> dict[str, float]:
    return {"E1": along, "E2": across, "E3": across, "G12": shear, "G13": shear, "G23": shear / 10}


def _en338(row: Record) -> dict[str, float]:
    columns = {"fm0": "fmk", "density": "rhomean"}
    columns |= {key: key + "k" for key in ("ft0", "ft90", "fc0", "fc90", "fv")}
    moduli = _moduli(row.number("E0mean"), row.number("E90mean"), row.number("Gmean"))
    return _GUIDE_STRENGTHS | moduli | {key: row.number(name) for key, name in columns.items()}


def _prg320(row: Record, suffix: str) -> dict[str, float]:
    columns = {"fm0": "fb", "ft0": "ft", "fc0": "fc", "fv": "fv", "fr": "fs"}
    along = row.number("E" + suffix)
    strengths = {key: row.number(name + suffix) for key, name in columns.items()}
    return _GUIDE_STRENGTHS | _moduli(along, along / 30, along / 16) | strengths


@cache
def _grades() -> dict[str, dict[str, float]]:
    grades = {row["class"]: _en338(row) for row in read_table(DATA / "en338.csv", ["class"])}
    for row in read_table(DATA / "prg320.csv", ["grade"]):
        grades[row["grade"]] = _prg320(row, "_0")
        grades[row["grade"] + " minor"] = _prg320(row, "_90")
    return grades


def grade_names() -> list[str]:
    """Return every built-in material name."""
    return list(_grades())


def grade_properties(name: str) -> dict[str, float]:
    """Return a grade's material keys."""
    return dict(_grades()[choose(name, _grades(), "strength class")])


def is_prg320(name: str | None) -> bool:
    """Tell whether a built-in material name belongs to PRG 320."""
    return name is not None and not name.strip().upper().startswith("C")
