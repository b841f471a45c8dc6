"""A complete static input deck, in the syntax that Abaqus and CalculiX share."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ..base.arrays import Array
from ..base.files import write_text
from ..base.rotation import turn_about
from ..base.version import VERSION
from ..fe.loading import nodal_forces
from ..fe.timber import Piece
from ..mesh.element import BRICK
from ..methods.solid import SolidModel, build_solid
from ..model.case import Case
from .vtu import HEXAHEDRON20

_ENTRIES_PER_LINE = 16
_STRESS_AXES = (
    "** Abaqus reports stress in each layer's local *ORIENTATION axes: S11 is along the grain.",
    "** CalculiX writes *EL FILE stress in global axes, and *EL PRINT stress in the local axes.",
    "** Boards with a pith have the local axes R, T, L. Displacements are in global axes.",
)
NODE_ORDER = (HEXAHEDRON20[:, None] == BRICK.stations).all(axis=2).argmax(axis=1)


def _reals(values: Iterable[float]) -> str:
    # CalculiX reads at most 20 characters of a number, and tells reals by their point.
    return ", ".join(f"{value + 0.0:.12e}" for value in values)


def _numbers(numbers: Array) -> Iterator[str]:
    """Yield zero-based numbers as one-based data lines."""
    for start in range(0, len(numbers), _ENTRIES_PER_LINE):
        yield ", ".join(map(str, (numbers[start : start + _ENTRIES_PER_LINE] + 1).tolist()))


def _material(name: str, piece: Piece) -> Iterator[str]:
    m, axes = piece.material, turn_about(2, piece.angle)
    if piece.pith is None:
        constants = m.E1, m.E2, m.E3, m.nu12, m.nu13, m.nu23, m.G12, m.G13, m.G23
        yield f"*ORIENTATION, NAME={name}, SYSTEM=RECTANGULAR"
        yield _reals([*axes[:, 0], *axes[:, 1]])
    else:  # a cylindrical system's axes are R, T, L
        nu21, nu31 = m.nu12 * m.E2 / m.E1, m.nu13 * m.E3 / m.E1
        constants = m.E2, m.E3, m.E1, m.nu23, nu21, nu31, m.G23, m.G12, m.G13
        yield f"*ORIENTATION, NAME={name}, SYSTEM=CYLINDRICAL"
        yield _reals([*piece.pith, *(piece.pith + 1000 * axes[:, 0])])
    yield from (f"*MATERIAL, NAME={name}", "*ELASTIC, TYPE=ENGINEERING CONSTANTS")
    yield from (", ".join(f"{c:.10g}" for c in constants[:8]), _reals(constants[8:]))
    if m.density:
        yield from ("*DENSITY", _reals([m.density * 1e-12]))
    yield f"*SOLID SECTION, ELSET={name}, MATERIAL={name}, ORIENTATION={name}"


def _springs(model: SolidModel) -> Iterator[str]:
    """Each tie is a spring on an extra node, which follows a weighted sum of deflections."""
    ties, mesh = model.restraints.ties, model.solid.mesh
    if not ties.shape[0]:
        return
    scale = ties.sum(axis=1).mean()
    extra = mesh.node_count + 1 + np.arange(ties.shape[0])
    rows = [
        (ties.indices[a:b] // 3, ties.data[a:b])
        for a, b in zip(ties.indptr, ties.indptr[1:], strict=False)
    ]
    yield "** Elastic supports and pads: springs on weighted means of the deflection"
    yield "*NODE, NSET=SPRING_NODES"
    yield from (
        f"{n}, {_reals(mesh.points[nodes].mean(axis=0))}"
        for n, (nodes, _) in zip(extra, rows, strict=True)
    )
    yield "*ELEMENT, TYPE=SPRING1, ELSET=SPRINGS"
    yield from (f"{len(mesh) + 1 + index}, {node}" for index, node in enumerate(extra))
    yield from (
        "*SPRING, ELSET=SPRINGS",
        "3",
        _reals([scale**2]),
        "*BOUNDARY",
        "SPRING_NODES, 1, 2",
        "*EQUATION",
    )
    for node, (nodes, weights) in zip(extra, rows, strict=True):
        terms = [
            f"{node}, 3, -1.0",
            *(f"{n + 1}, 3, {_reals([w / scale])}" for n, w in zip(nodes, weights, strict=True)),
        ]
        yield str(len(terms))
        yield from (", ".join(terms[start : start + 3]) for start in range(0, len(terms), 3))


def _boundaries(model: SolidModel) -> Iterator[str]:
    held = model.restraints.fixed.reshape(-1, 3)
    for axis in np.flatnonzero(held.any(axis=0)):
        yield f"*NSET, NSET=HELD_{'XYZ'[axis]}"
        yield from _numbers(np.flatnonzero(held[:, axis]))
        yield from ("*BOUNDARY", f"HELD_{'XYZ'[axis]}, {axis + 1}, {axis + 1}")
    if model.restraints.slants.ratio.size:
        yield from ("** Diaphragms askew to the axes", "*EQUATION")
    for follower, leader, ratio in zip(*model.restraints.slants, strict=True):
        node = follower // 3 + 1
        yield from (
            "2",
            f"{node}, {follower % 3 + 1}, 1.0, {node}, {leader % 3 + 1}, {_reals([-ratio])}",
        )
    pins = model.restraints.pins(model.restraints.free_motions(model.solid))
    if pins.size:
        yield from ("** Pins against in-plane rigid-body motion; they carry no force", "*BOUNDARY")
        yield from (f"{pin // 3 + 1}, {pin % 3 + 1}, {pin % 3 + 1}" for pin in pins)


def _lines(case: Case) -> Iterator[str]:
    model = build_solid(case)
    mesh = model.solid.mesh
    title = " ".join(case.title.encode("ascii", "replace").decode().split())[:60]
    yield from ("*HEADING", f"clt_fem {VERSION}: {title}", "** Units: N, mm, MPa, tonne. z is up.")
    yield from _STRESS_AXES
    yield "*NODE, NSET=PANEL"
    yield from (
        f"{number}, {_reals(point)}" for number, point in enumerate(mesh.points.tolist(), start=1)
    )
    yield f"*ELEMENT, TYPE={'C3D20R' if model.solid.gauss_points == 2 else 'C3D20'}, ELSET=PANEL"
    for number, nodes in enumerate(mesh.nodes[:, NODE_ORDER]):
        yield ",\n".join(_numbers(np.append(number, nodes)))
    for index, piece in enumerate(model.timber.pieces):
        elements, name = (
            np.flatnonzero(model.timber.piece_of == index),
            piece.name.upper().replace(" ", "_"),
        )
        if elements.size:
            yield from (f"*ELSET, ELSET={name}", *_numbers(elements), *_material(name, piece))
    yield from _springs(model)
    yield from _boundaries(model)
    yield from ("*STEP", "*STATIC")
    forces = nodal_forces(model.solid, case.outline, case.applied_loads)
    if forces.any():
        yield from ("** All loads and the self-weight, as consistent nodal forces", "*CLOAD")
        yield from (f"{dof // 3 + 1}, 3, {_reals([forces[dof]])}" for dof in np.flatnonzero(forces))
    yield from ("*NODE PRINT, NSET=PANEL", "U", "*NODE FILE", "U", "*EL FILE", "S", "*END STEP")


def write_deck(case: Case, path: Path) -> None:
    """Write the solid model of a case as an .inp file."""
    write_text(path, "\n".join(_lines(case)) + "\n")
