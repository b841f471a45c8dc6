"""What remains of a panel in a fire, as a case of its own."""

from typing import NamedTuple

import numpy as np

from ...base.arrays import Array
from ...model.case import Case
from ...model.layup_text import parse_layup
from ...model.material import Material
from ...model.panel import Layer
from ...theory.beam_section import BeamSection
from ..actions import with_permanent_mass
from ..code import Code
from ..layout.description import layout_of
from ..strengths import board_width, stiffness_ratio
from .charring import Charring, fire_of


class Burnt(NamedTuple):
    """The charring of each exposed face, and each layer's remaining thickness (layers,) in mm.

    `middle` is the z of the middle of what remains.
    """

    faces: dict[str, Charring]
    remaining: Array
    middle: float = 0.0

    def lost(self, side: str) -> float:
        return self.faces[side].effective_depth if side in self.faces else 0.0


def _laminations(case: Case) -> Array:
    """Return the thicknesses between glue lines, from the top."""
    if not case.panel.layup:
        return case.layup.thicknesses
    typed = parse_layup(case.panel.layup)
    return np.concatenate([layer.laminations or [layer.thickness] for layer in typed])


def burn(code: Code, minutes: float) -> Burnt:
    """Return the section after a fire. A sliver that is left of a layer does not count."""
    case, fire, laminations = code.case, fire_of(code.case), _laminations(code.case)
    orders = {"top": laminations, "bottom": laminations[::-1]}
    faces = {
        s: code.charring(minutes, own) for s, own in orders.items() if fire.side in (s, "both")
    }
    burnt, z = Burnt(faces, np.empty(0)), case.layup.faces
    top, bottom = z[0] - burnt.lost("top"), z[-1] + burnt.lost("bottom")
    left = (np.minimum(z[:-1], top) - np.maximum(z[1:], bottom)).round(6)
    counts = left >= np.minimum(fire.thinnest_layer, case.layup.thicknesses)
    remaining = np.where(counts, left, 0.0)
    return Burnt(faces, remaining, float(min(top, z[counts.argmax()]) - remaining.sum() / 2))


def _off_centre(case: Case, burnt: Burnt) -> dict[str, object]:
    """Return the loads and supports, which stay where they were while the section's middle moves.

    A guide at one height may have lost its wood, and is left out.
    """
    centres = [BeamSection(case.layup, axis).neutral_axis for axis in (0, 1)]

    def height(given: float | None, axis: int) -> float:
        return (centres[axis] if given is None else given) - burnt.middle

    loads = [
        x.model_copy(update={"eccentricity": height(x.eccentricity, "xy".index(x.direction))})
        if x.direction
        else x
        for x in case.loads
    ]
    supports = [
        s.model_copy(update={"z": height(s.z, layout_of(case).axis)})
        if s.type == "pinned" and case.has_in_plane_loads
        else s
        for s in case.supports
        if s.z is None or s.type == "pinned"
    ]
    return {"loads": loads, "supports": supports}


def remaining_case(code: Code, burnt: Burnt) -> Case:
    """Return the case with its remaining layers, which keep their strengths.

    It still carries its whole weight. Wood cracks across the grain, so edge glue no longer counts.
    """
    case, layers, materials = code.case, [], {}
    own_layers = case.layers or [None] * len(burnt.remaining)
    for index in np.flatnonzero(burnt.remaining).tolist():
        ply, own, name = case.layup.plies[index], own_layers[index], f"layer {index + 1}"
        keys = ply.material.model_dump(exclude_none=True, exclude={"base"})
        materials[name] = Material(**keys | {k: float(f[index]) for k, f in code.strengths.items()})
        layers.append(
            Layer(
                thickness=float(burnt.remaining[index]),
                angle=ply.angle - case.panel.angle,
                material=name,
                edge_glued=bool(own and own.edge_glued and not ply.material.is_wood),
            )
        )
    if case.analysis.self_weight:
        case = with_permanent_mass(case, "self-weight", case.layup.areal_mass)
    tables: dict[str, object] = {
        "layers": layers,
        "materials": materials,
        "boards": None,
        "probes": None,
    }
    tables |= {"design.member": "wall" if case.is_wall else "floor"}
    tables |= {"design.fifth_percentile": stiffness_ratio(code.case)}
    tables |= {"plate.board_width": board_width(code.case)}
    tables |= {"panel.layup": None, "panel.material": None, "panel.cross_material": None}
    return case.changed(tables | _off_centre(case, burnt) | {"analysis.self_weight": False})
