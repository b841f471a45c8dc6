"""A case's inputs and assumptions as tables."""

from ..model.case import Case
from ..model.placed import Placed
from ..model.schema import Table as Keys
from .tables import Table

_CONSTANTS = ("E1", "E2", "E3", "G12", "G13", "G23", "nu12", "nu13", "nu23", "density")


def _place(item: Placed) -> list[str]:
    return [
        "all" if p is None else f"{p[0]:g} to {p[1]:g}" if isinstance(p, tuple) else f"{p:g}"
        for p in (item.x, item.y)
    ]


def _keys(table: Keys, without: set[str] | None = None) -> str:
    keys = table.model_dump(exclude_none=True, exclude=without, warnings=False)
    return ", ".join(
        f"{key} = {f'{value:g}' if isinstance(value, float) else value}"
        for key, value in keys.items()
        if value not in ({}, ())
    )


def input_tables(case: Case) -> list[Table]:
    """Return every input, defaults included."""
    layup = case.layup
    rows = [
        ["size", f"{case.panel.length:g} × {case.panel.width:g} × {layup.thickness:g} mm"],
        [
            "layers, from the top",
            "; ".join(
                f"{p.thickness:g} mm at {p.angle:g}°, {p.material_name}" for p in layup.plies
            ),
        ],
        ["boards", layup.gluing],
        *(
            [f"boards of layer {n} [mm]", _keys(p.boards)]
            for n, p in enumerate(layup.plies, start=1)
            if p.boards
        ),
        *([f"probe {name}", f"{at} mm"] for name, at in case.probes.items()),
        ["mesh", _keys(case.mesh)],
        ["analysis (mass in kg/m²)", _keys(case.analysis)],
        ["plate", _keys(case.plate)],
    ]
    tables = [Table("Panel", ["input", "value"], rows, align="ll")]
    materials = {ply.material_name: ply.material for ply in layup.plies}
    for ply in layup.plies:
        materials |= dict(
            zip(ply.boards.materials if ply.boards else (), ply.board_materials, strict=True)
        )
    rows = [
        [name, *("–" if (v := getattr(m, key)) is None else f"{v:g}" for key in _CONSTANTS)]
        for name, m in materials.items()
    ]
    tables.append(Table("Materials [MPa, kg/m³]", ["name", *_CONSTANTS], rows))
    items: list[tuple[str, Placed]] = [
        (f"{prefix}{n}", item)
        for prefix, group in (("S", case.supports), ("L", case.loads), ("opening ", case.openings))
        for n, item in enumerate(group, start=1)
    ]
    rows = [[name, *_place(item), _keys(item, {"x", "y"})] for name, item in items]
    return [
        *tables,
        Table(
            "Supports, loads and openings",
            ["item", "x [mm]", "y [mm]", "keys (stiffness in N/mm)"],
            rows,
            align="llll",
        ),
    ]


def assumptions(case: Case) -> list[str]:
    """Return what the models take for granted."""
    found = [
        "Linear elasticity and small displacements; the layers are rigidly bonded.",
        (
            "x and y run from a corner, z is up from mid-thickness; loads "
            "and w are positive downwards."
        ),
        (
            "Supports hold both up and down. In-plane motions that they leave "
            "free are removed without force."
        ),
        "The results are for all loads together, unfactored; only the design check combines them.",
        "The panel's own weight is "
        + ("included." if case.analysis.self_weight else "not included."),
    ]
    if not case.layup.edge_glued.all():
        found.append(
            "Smeared layers without edge glue have E2 = 1 MPa and ν12 = ν23 "
            "= 0 (E2 = 0 in beam theory)."
        )
    return found
