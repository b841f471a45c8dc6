"""Deflection limits, each point measured against its own span."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model.arrays import Array
from ..model.case import Case
from ..model.grid import merged
from ..model.result import Result
from ..model.singularities import cause_at, singularities
from ..theory.thickness import integrate
from .combinations import Combination

_SHORTEST_OVERHANG = 3  # panel thicknesses; a shorter one belongs to its span


class Deflection(NamedTuple):
    """The governing deflection and its limit in mm; the limit is `span` / `ratio`."""

    name: str
    value: float
    w: float
    limit: float
    span: float
    ratio: float
    at: tuple[float, float]
    combination: str
    mesh_dependent: str | None


def _support_lines(case: Case, axis: int) -> Array:
    """Return where along an axis the panel is supported; a wall along the axis does not count."""
    across = [seat for seat in case.seats if seat.sides[axis] <= seat.sides[1 - axis]]
    return merged([x for seat in across for x in seat[axis]])


def longest_span(case: Case, axis: int) -> float:
    """Return the longest distance between supports along an axis, or else the panel's side."""
    lines = _support_lines(case, axis)
    return float(np.diff(lines).max()) if lines.size > 1 else case.outline.sides[axis]


def _spans_along(case: Case, axis: int, places: Array) -> tuple[Array, Array]:
    """Return the span around or next to each place, and twice its overhang; zero where none."""
    lines, side = _support_lines(case, axis), case.outline.sides[axis]
    if not lines.size:
        return 0 * places, 0 * places
    overhang = np.where(places < lines[0], lines[0], 0) + np.where(
        places > lines[-1], side - lines[-1], 0
    )
    if lines.size == 1:
        return 0 * places, 2 * overhang
    bay = np.diff(lines)[(np.searchsorted(lines, places) - 1).clip(0, lines.size - 2)]
    return bay, 2 * overhang * (overhang > _SHORTEST_OVERHANG * case.layup.thickness)


def _reference_spans(case: Case, x: Array, y: Array) -> tuple[Array, Array]:
    """Return the spans (len(x), len(y)) for downward and for upward deflection."""
    if case.design.span:
        return (np.full((len(x), len(y)), case.design.span),) * 2
    along_x, along_y = _spans_along(case, 0, x), _spans_along(case, 1, y)
    bay, overhang = (
        np.array(np.meshgrid(a, b, indexing="ij")) for a, b in zip(along_x, along_y, strict=True)
    )
    between = np.where((bay > 0) & (overhang == 0), bay, np.inf).min(axis=0)
    cantilever = overhang.max(axis=0)
    # Between supports in one direction only, a real overhang in the other one governs.
    is_cantilever = np.isinf(between) | ((overhang > 0) & (bay > 0)).any(axis=0)
    down = np.where(is_cantilever, cantilever, between)
    down = np.where(down > 0, down, max(case.outline.sides))
    # An overhang that its span lifts is judged with that span.
    return down, np.where(is_cantilever, np.maximum(down, bay.max(axis=0)), down)


def check_deflections(
    case: Case, results: Sequence[Result], combinations: dict[str, list[Combination]]
) -> list[Deflection]:
    """Return the governing deflection, as a mean over the thickness, of each limit state."""
    grid = results[0].field.grid
    depths = np.diff(grid.lines[2])
    material = (grid.solid @ depths).clip(1e-300)[:, None, :, None]
    sums = [integrate(result.field.w.transpose(0, 3, 1, 4, 2, 5), depths) for result in results]
    elastic = (np.array(sums) / material).reshape(len(results), 3 * grid.shape[0], -1)
    x, y = grid.stations[0], grid.stations[1]
    down, up = (
        spans.repeat(3, 0).repeat(3, 1) for spans in _reference_spans(case, x[:, 1], y[:, 1])
    )
    places = singularities(case, results[0].method)
    found = []
    for name, candidates in combinations.items():
        ratio = getattr(case.design, f"limit_{name}")
        worst = []
        for factors, _, label in candidates:
            w = np.tensordot(factors, elastic, axes=1)
            span = np.where(w > 0, down, up)
            i, j = np.unravel_index(np.argmax((abs(w) / span).round(12)), w.shape)
            deflection, limit = float(w[i, j]), float(span[i, j] / ratio)
            at = float(x.flat[i]), float(y.flat[j])
            cause = cause_at(places, grid, "w", (*at, 0.0))
            worst.append(
                Deflection(
                    name,
                    abs(deflection) / limit,
                    deflection,
                    limit,
                    limit * ratio,
                    ratio,
                    at,
                    label,
                    cause,
                )
            )
        found.append(max(worst, key=lambda item: item.value))
    return found
