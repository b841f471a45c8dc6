"""A straight cut through the panel: its pieces on material, its axes, and its two sides."""

from typing import NamedTuple, Self

import numpy as np
import shapely
from shapely.affinity import translate

from ..base.arrays import Array
from .outline import Outline
from .shapes import ON_CURVE, Shape, forwards, parts, unit

_KERF = ON_CURVE / 2
_BESIDE = _KERF / 5  # how far on either side of a cut there must be material


def pieces_of(line: Shape, outline: Outline) -> list[Shape]:
    """Return the stretches of a line that have material on both sides."""
    vertices = shapely.get_coordinates(line)
    aside = _BESIDE * unit(vertices[-1] - vertices[0])[::-1] * (1, -1)
    first, second = (translate(outline.shape, *shift) for shift in (aside, -aside))
    inside = shapely.line_merge(shapely.MultiLineString(parts(line & first & second, 1)))
    return [piece for piece in parts(inside, 1) if piece.length > 2 * ON_CURVE]


class Section(NamedTuple):
    """A cut's `pieces`, with their `centre`, `normal` and `tangent` (2,).

    Both directions point towards larger x or y, as a joint's do.
    """

    pieces: list[Shape]
    centre: Array
    normal: Array
    tangent: Array

    @classmethod
    def of(cls, line: Shape, outline: Outline) -> Self:
        pieces, vertices = pieces_of(line, outline), shapely.get_coordinates(line)
        along = unit(vertices[-1] - vertices[0])
        normal, tangent = forwards(np.array([along[::-1] * (1, -1), along]))
        centre = np.array(shapely.MultiLineString(pieces).centroid.coords[0])
        return cls(pieces, centre, normal, tangent)

    @property
    def length(self) -> float:
        return float(sum(piece.length for piece in self.pieces))

    def sides(self, piece: Shape, around: Shape) -> tuple[Shape, Shape] | None:
        """Return the parts of an area behind and ahead of a piece; None unless it parts them.

        Both reach a little over the panel's edge, so that they hold what lies on that.
        """
        halves = parts(around - piece.buffer(_KERF), 2)
        middle = np.array(piece.centroid.coords[0])
        probes = shapely.points(middle + np.outer([-2, 2], _KERF * self.normal))
        behind, ahead = (int(shapely.distance(halves, probe).argmin()) for probe in probes)
        if behind == ahead:
            return None
        return (
            halves[behind].buffer(_KERF, join_style="mitre"),
            halves[ahead].buffer(_KERF, join_style="mitre"),
        )
