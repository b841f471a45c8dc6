"""Warnings about input that is valid but probably not what was meant."""

from .case import Case


def spans_along(case: Case, axis: int) -> bool:
    """Tell whether the supports make the panel carry load along an axis."""
    return any(seat[axis] != case.outline.whole[axis] for seat in case.seats)


def spans_two_ways(case: Case) -> bool:
    return spans_along(case, 0) and spans_along(case, 1)


def twists(case: Case) -> bool:
    """Tell whether the panel twists even under a uniform load."""
    return spans_two_ways(case) or not case.layup.is_cross_ply


def warnings_for(case: Case, method: str) -> list[str]:
    """Return the warnings about a case that is solved by `method`."""
    layup, outline = case.layup, case.outline
    found = []

    def slip(what: str, unit: str) -> None:
        found.append(f"{what}: a unit slip? Bare numbers are in {unit}.")

    for name, side in zip(("length", "width"), outline.sides, strict=True):
        if side < 50 or side > 50_000:
            slip(f"panel.{name} is {side:g} mm", "mm")
    if layup.thicknesses.min() < 3 or layup.thickness > 1000:
        slip(f"The lay-up is {layup} (mm)", "mm")
    for name, material in {ply.material_name: ply.material for ply in layup.plies}.items():
        if not 2000 <= material.E1 <= 300_000:
            slip(f'E1 of "{name}" is {material.E1:g} MPa', "MPa")
        if min(material.G12, material.G13, material.G23) < 5:
            slip(f'A shear modulus of "{name}" is below 5 MPa', "MPa")
        if material.density and not 100 <= material.density <= 10_000:
            slip(f'The density of "{name}" is {material.density:g} kg/m3', "kg/m3")
    for kind, items in (
        ("supports", case.supports),
        ("loads", case.loads),
        ("openings", case.openings),
    ):
        for number, item in enumerate(items, start=1):
            for name, (_, end), side in zip("xy", item.region(outline), outline.sides, strict=True):
                if 0 < end < side / 500:
                    slip(f"{kind}[{number}].{name} is {end:g} mm on a side of {side:g} mm", "mm")
    area = outline.length * outline.width
    for number, load in enumerate(case.loads, start=1):
        applied = load.applied(outline)
        if abs(applied.intensity) * outline.measure(applied.region) > 0.5 * area:
            found.append(
                f'loads[{number}] ("{load.value}") exceeds 500 kN/m2 of panel: a unit slip?'
            )
    return found + (_twisting_warnings(case, method) if spans_two_ways(case) else [])


def _twisting_warnings(case: Case, method: str) -> list[str]:
    layup = case.layup
    if method == "solid" and all(ply.boards for ply in layup.plies):
        if not any(layup.has_open_joints(ply) for ply in layup.plies):
            return []
        return [
            "Open joints in a panel that spans two ways converge slowly, and from the stiff "
            "side; see `clt-fem converge`."
        ]
    if layup.edge_glued or (method == "plate" and case.plate.k33 != 1):
        return []
    return [
        "edge_glued = false (E2 = 1 MPa) on a panel that spans two ways: the smeared layers "
        "keep their full twisting stiffness, which open joints reduce, so deflections come "
        "out too small. Model [boards] in the solid, or set plate.k33 in the plate."
    ]
