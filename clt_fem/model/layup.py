"""The stack of layers, with every name resolved."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .arrays import Array
from .boards import Boards
from .errors import InputError
from .material import Material


@dataclass(frozen=True)
class Ply:
    """One layer: thickness in mm, angle in degrees from x towards y."""

    thickness: float
    angle: float
    material: Material
    material_name: str = ""
    boards: Boards | None = None
    board_materials: tuple[Material, ...] = ()

    @property
    def grain_axis(self) -> int | None:
        """0 if the grain runs along x, 1 if along y, None otherwise."""
        return {0.0: 0, 90.0: 1}.get(self.angle % 180)

    @property
    def across_axis(self) -> int:
        """The axis along which the boards of a layer at 0 or 90 degrees lie side by side."""
        return 1 if self.grain_axis == 0 else 0


@dataclass(frozen=True)
class Layup:
    """Layers from top to bottom."""

    plies: tuple[Ply, ...]
    edge_glued: bool

    @property
    def thicknesses(self) -> Array:
        return np.array([ply.thickness for ply in self.plies])

    @property
    def thickness(self) -> float:
        return float(self.thicknesses.sum())

    @property
    def angles(self) -> Array:
        return np.array([ply.angle for ply in self.plies])

    @property
    def faces(self) -> Array:
        """z of the top face, each glue line and the bottom face (n + 1,)."""
        return self.thickness / 2 - np.concatenate([[0], np.cumsum(self.thicknesses)])

    @property
    def centres(self) -> Array:
        return np.asarray(self.faces[:-1] - self.thicknesses / 2)

    @property
    def is_cross_ply(self) -> bool:
        return all(ply.grain_axis is not None for ply in self.plies)

    @property
    def has_boards(self) -> bool:
        return any(ply.boards for ply in self.plies)

    def has_open_joints(self, ply: Ply) -> bool:
        """Tell whether a layer's boards are unbonded; `edge_glued` is the default."""
        if ply.boards and (ply.boards.joint or ply.boards.gap):
            return ply.boards.joint != "glued"
        return not self.edge_glued

    def smeared(self, ply: Ply) -> Material:
        """Return the material that stands for a whole layer in 3D and in the plate model."""
        return ply.material if self.edge_glued else ply.material.without_edge_glue()

    def densities(self) -> Array:
        """Return each layer's density in kg/m3."""
        return np.array([density_of(ply.material, ply.material_name) for ply in self.plies])

    def turned(self, degrees: float) -> Self:
        """Return the lay-up with every layer turned from x towards y."""
        plies = tuple(replace(ply, angle=ply.angle + degrees) for ply in self.plies)
        return replace(self, plies=plies)

    def __str__(self) -> str:
        marks = {0: "L", 1: "T"}
        return " ".join(
            f"{ply.thickness:g}"
            + (f"@{ply.angle:g}°" if ply.grain_axis is None else marks[ply.grain_axis])
            for ply in self.plies
        )


def density_of(material: Material, name: str) -> float:
    """Return a material's density in kg/m3, or say how to give one."""
    if material.density is None:
        raise InputError(
            f'material "{name}" has no density, which modes and self-weight need; give it in a '
            '[materials.NAME] table (base = "GRADE" there keeps a built-in grade\'s other keys)'
        )
    return material.density
