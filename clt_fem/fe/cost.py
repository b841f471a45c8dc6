"""Time and memory of a solve, predicted from the element counts alone."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from math import prod
from pathlib import Path
from typing import NamedTuple

from ..model.errors import InputError
from .symmetry import reduced_shape

# Measured with benchmarks/speed.py. Only the ratio of the two solvers' times matters.
_BAND_FLOPS, _BAND_BYTES_PER_SECOND = 58e9, 3e9
_PARDISO_FLOPS, _PARDISO_SECONDS_PER_UNKNOWN, _PARDISO_START = 45e9, 22e-6, 0.1
_PARDISO_BYTES_PER_UNKNOWN = 3500
_BASE_BYTES, _BYTES_PER_CELL, _FIELD_BYTES_PER_CELL = 110e6, 3000, 7500
_LARGEST_BAND = 2**31 - 1  # LAPACK's 32-bit integers


class Cost(NamedTuple):
    """A solver's name, with its predicted seconds per factorisation and peak bytes."""

    solver: str
    seconds: float
    memory: float


def _nodes(shape: Sequence[int]) -> int:
    """Count the corner and mid-edge nodes of a block of cells."""
    corners = prod(n + 1 for n in shape)
    return corners + sum(corners // (n + 1) * n for n in shape)


def _unknowns(shape: Sequence[int], is_plate: bool) -> int:
    return 5 * prod(2 * n + 1 for n in shape) if is_plate else 3 * _nodes(shape)


@cache
def _dissect(
    shape: tuple[int, ...], borders: tuple[int, ...], is_plate: bool
) -> tuple[float, float]:
    """Return the factor's entries and operations under nested dissection of a block.

    `borders` counts, per axis, the block's faces that lie on an earlier cut.
    """
    if max(shape) == 1:
        return 0.0, 0.0
    faces = [_unknowns(shape[:a] + shape[a + 1 :], is_plate) for a in range(len(shape))]
    axis = shape.index(max(shape))
    border = sum(count * face for count, face in zip(borders, faces, strict=True))
    inner = prod(
        (n + (1 - count) / 2) / (n + 0.5)
        for a, (n, count) in enumerate(zip(shape, borders, strict=True))
        if a != axis
    )
    cut = faces[axis] * inner
    entries, operations = cut * (cut / 2 + border), cut * (cut**2 / 3 + cut * border + border**2)
    half = shape[axis] // 2
    for cells, count in (
        (half, 1 + (borders[axis] > 0)),
        (shape[axis] - half, 1 + (borders[axis] > 1)),
    ):
        child = _dissect(
            (*shape[:axis], cells, *shape[axis + 1 :]),
            (*borders[:axis], count, *borders[axis + 1 :]),
            is_plate,
        )
        entries, operations = entries + child[0], operations + child[1]
    return entries, operations


def predict(
    shape: Sequence[int], mirrors: Sequence[int], is_plate: bool, solver: str, fields: int = 1
) -> list[Cost]:
    """Return the cost of each solver that may be used on a grid of `shape` cells."""
    part = tuple(sorted(reduced_shape(shape[: 2 if is_plate else 3], mirrors)))
    size = _unknowns(part, is_plate)
    one_slice = _unknowns((*part[:-1], 2), is_plate) - _unknowns((*part[:-1], 1), is_plate)
    band = one_slice + _unknowns((*part[:-2], 1), is_plate)
    cells = prod(shape)

    def peak(factor: float) -> float:
        return (
            _BASE_BYTES
            + cells * _BYTES_PER_CELL
            + max(factor, cells * _FIELD_BYTES_PER_CELL * fields)
        )

    costs = []
    if solver != "pardiso":
        seconds = size * band * (band / _BAND_FLOPS + 8 / _BAND_BYTES_PER_SECOND)
        costs.append(
            Cost(
                "banded",
                seconds,
                peak(8.0 * size * band) if size * band < _LARGEST_BAND else float("inf"),
            )
        )
    if solver != "banded" and find_spec("pypardiso"):
        entries, operations = _dissect(part, (0,) * len(part), is_plate)
        seconds = _PARDISO_START + operations / _PARDISO_FLOPS + size * _PARDISO_SECONDS_PER_UNKNOWN
        costs.append(
            Cost("pardiso", seconds, peak(8 * entries + size * _PARDISO_BYTES_PER_UNKNOWN))
        )
    if not costs:
        raise InputError(
            'analysis.solver: PARDISO is not installed; install the extra "fast" or use "auto"'
        )
    return costs


def available_memory() -> float:
    """Return the bytes that this process may still take."""
    import psutil

    limits = [psutil.virtual_memory().available]
    for limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", limit).read_text()))
    with suppress(AttributeError):
        process = psutil.Process()
        address_space = process.rlimit(psutil.RLIMIT_AS)[0]
        if address_space > 0:
            limits.append(address_space - process.memory_info().vms)
    return float(min(limits))


def cheapest(
    shape: Sequence[int], mirrors: Sequence[int], is_plate: bool, solver: str, fields: int = 1
) -> Cost:
    """Return the fastest solver that fits in memory, or name a mesh that would."""
    costs = predict(shape, mirrors, is_plate, solver, fields)
    budget = (
        0.9 * available_memory() if max(cost.memory for cost in costs) > 400e6 else float("inf")
    )
    if fitting := [cost for cost in costs if cost.memory <= budget]:
        return min(fitting, key=lambda cost: cost.seconds)

    def need(cells: Sequence[int], axes: Sequence[int]) -> float:
        return min(cost.memory for cost in predict(cells, axes, is_plate, solver, fields))

    # The advice must hold even if the panel turns out to have no symmetry.
    nx, ny, nz = shape
    while max(nx, ny) > 4 and need((nx, ny, nz), ()) > budget:
        nx, ny = max(min(nx, 4), int(0.9 * nx)), max(min(ny, 4), int(0.9 * ny))
    remedy = (
        f"divisions = [{nx}, {ny}] will fit"
        if need((nx, ny, nz), ()) <= budget
        else "lower per_layer"
    )
    needed = need(shape, mirrors)
    amount = f"about {needed / 1e9:.3g} GB" if needed < float("inf") else "a band of over 17 GB"
    raise InputError(
        f"mesh: {' x '.join(map(str, shape))} elements need {amount} of memory, "
        f"and {budget / 1e9:.3g} GB are free; {remedy}"
    )
