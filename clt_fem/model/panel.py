"""The panel: its shape in plan and its layers."""

from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, StrictBool, model_validator

from ..base.errors import InputError, naming
from ..base.schema import Length, Number, Size, Table, listed
from ..base.units import to_length
from ..geometry.contour import Vertex, circle, polygon
from ..geometry.shapes import Box, Shape
from .boards import Boards
from .catalogue import resolve_layup
from .placed import Vertices, read_vertices


class Drawing(Table):
    """What was read from a DXF file, in mm. A case keeps it, and so needs the file no more."""

    file: str
    contour: Vertices
    holes: tuple[Vertices, ...] = ()


def _vertices_or_drawing(value: object) -> object:
    if isinstance(value, dict):
        return Drawing(**value)
    return value if isinstance(value, Drawing) else read_vertices(value)


def _read_drawing(table: dict[str, Any]) -> Drawing:
    from ..geometry.dxf import read_dxf

    path, unit = Path(table["outline"]), table.get("drawing_unit")
    if path.suffix.casefold() != ".dxf":
        raise InputError('outline: give the corners, like [[0, 0], ...], or a file like "plan.dxf"')
    with naming("drawing_unit"):
        scale = to_length(f"1 {unit}") if unit else None
    layers = [str(name) for name in listed(table.get("drawing_layers", ()))]
    with naming(f"outline: {path.name}"):
        contour, *holes = read_dxf(path, scale, layers)
        return Drawing(file=path.name, contour=tuple(contour), holes=tuple(map(tuple, holes)))


class Panel(Table):
    """The panel in mm: `length` and `width`, an `outline`, or `centre` and `diameter`.

    `radius` rounds its corners, and `angle` turns the whole lay-up from x towards y.
    """

    length: Size | None = None
    width: Size | None = None
    outline: (
        Annotated[tuple[Vertex, ...] | Drawing, PlainValidator(_vertices_or_drawing)] | None
    ) = None
    drawing_unit: str | None = None
    drawing_layers: Annotated[tuple[str, ...], BeforeValidator(listed)] = ()
    centre: tuple[Length, Length] | None = None
    diameter: Size | None = None
    radius: Annotated[Length, Field(ge=0)] = 0.0
    angle: Number = 0.0
    edge_glued: StrictBool
    layup: str | None = None
    material: str | None = None
    cross_material: str | None = None
    catalogue: Path | None = Field(default=None, exclude=True)

    @classmethod
    def _complete(cls, table: dict[str, Any]) -> dict[str, Any]:
        if isinstance(table.get("layup"), str):
            catalogue = Path(str(table["catalogue"])) if table.get("catalogue") else None
            with naming("layup"):
                table["layup"] = resolve_layup(table["layup"], catalogue)
        if isinstance(table.get("outline"), str | Path):
            table["outline"] = _read_drawing(table)
        return table

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        forms = [self.length or self.width, self.outline, self.diameter or self.centre]
        if sum(form is not None for form in forms) > 1:
            raise InputError("give length and width, an outline, or a diameter; not several")
        for key in ("diameter",) if forms[2] else () if self.outline else ("length", "width"):
            if getattr(self, key) is None:
                raise InputError(f"{key}: is missing; add it, or give an outline")
        with naming("outline" if self.outline else "radius"):
            panel_shapes(self)
        return self


@lru_cache(maxsize=64)
def panel_shapes(panel: Panel) -> list[Shape]:
    """Return the panel's contour, followed by the holes of its drawing."""
    if isinstance(panel.outline, Drawing):
        return [polygon(panel.outline.contour, panel.radius), *map(polygon, panel.outline.holes)]
    if panel.diameter:
        return [polygon(circle(panel.centre or (panel.diameter / 2,) * 2, panel.diameter))]
    rectangle = Box((0.0, panel.length or 0.0), (0.0, panel.width or 0.0)).shape
    return [polygon(panel.outline or rectangle.exterior.coords[:-1], panel.radius)]


class Layer(Table):
    """One layer: thickness in mm, angle in degrees from x towards y.

    `material` and `edge_glued` override the panel's.
    """

    thickness: Size
    angle: Number
    material: str | None = None
    boards: Boards | None = None
    edge_glued: StrictBool | None = None
