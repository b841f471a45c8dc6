"""Time and memory of a solve, predicted from the element counts alone."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from math import prod
from pathlib import Path
from typing import NamedTuple

from ..base.errors import InputError
from .pardiso import pardiso_problem

# Measured with benchmarks/speed.py. Only the ratio of the two solvers' times matters.
_BAND_FLOPS, _BAND_BYTES_PER_SECOND = 58e9, 3e9
_PARDISO_FLOPS, _PARDISO_SECONDS_PER_UNKNOWN, _PARDISO_START = 45e9, 22e-6, 0.1
_PARDISO_BYTES_PER_UNKNOWN = 3800
_PLATE_WEIGHT = 0.25  # a plate unknown's overhead over a solid one's; fitted
_BASE_BYTES, _BYTES_PER_CELL, _FIELD_BYTES_PER_CELL = 110e6, 3500, 7500
_LARGEST_BAND = 2**31 - 1  # LAPACK's 32-bit integers


class Cost(NamedTuple):
    """A solver's name, with its predicted seconds per factorisation and peak bytes."""

    solver: str
    seconds: float
    memory: float


class Band(NamedTuple):
    """The unknowns of a system, and how far its entries reach from the diagonal."""

    size: float
    width: float


class _Block(NamedTuple):
    """Cells along each axis, and the unknowns at each node; two axes make it a plate."""

    cells: tuple[float, ...]
    per_node: int

    def unknowns(self, *cells: float) -> float:
        """Count the unknowns of a block, or a face, of the same elements."""
        if len(self.cells) == 2:
            return self.per_node * prod(2 * n + 1 for n in cells)
        corners = prod(n + 1 for n in cells)
        return self.per_node * (corners + sum(corners / (n + 1) * n for n in cells))


def _replaced(values: tuple[float, ...], axis: int, value: float) -> tuple[float, ...]:
    return (*values[:axis], value, *values[axis + 1 :])


@cache
def _dissect(block: _Block, borders: tuple[float, ...]) -> tuple[float, float]:
    """Return the factor's entries and operations under nested dissection of a block.

    `borders` counts, per axis, the block's faces that lie on an earlier cut.
    """
    cells = block.cells
    if max(cells) < 2:
        return 0.0, 0.0
    axis, axes = cells.index(max(cells)), range(len(cells))
    faces = [block.unknowns(*cells[:a], *cells[a + 1 :]) for a in axes]
    border = sum(borders[a] * faces[a] for a in axes)
    cut = faces[axis] * prod(1 - borders[a] / (2 * cells[a] + 1) for a in axes if a != axis)
    entries, operations = cut * (cut / 2 + border), cut * (cut**2 / 3 + cut * border + border**2)
    half = cells[axis] // 2
    for side, count in enumerate((half, cells[axis] - half)):
        child = block._replace(cells=_replaced(cells, axis, count))
        more = _dissect(child, _replaced(borders, axis, 1 + (borders[axis] > side)))
        entries, operations = entries + more[0], operations + more[1]
    return entries, operations


def predict(
    shape: Sequence[int],
    mirrors: Sequence[int],
    is_plate: bool,
    solver: str,
    fields: int = 1,
    band: Band | None = None,
) -> list[Cost]:
    """Return the cost of each solver that may be used on a grid of `shape` cells.

    Open joints double nodes, so the real `band` is better than a guess, once the mesh exists.
    """
    # A mirror halves the cells, and the unknowns on its own plane as well.
    cells = [n / 2 - 0.25 if axis in mirrors else n for axis, n in enumerate(shape)]
    per_node = 5 if is_plate and 2 not in mirrors else 3
    block = _Block(tuple(sorted(cells[: 2 if is_plate else 3])), per_node)
    *across, _ = block.cells
    slab = block.unknowns(*across, 2) - block.unknowns(*across, 1) + block.unknowns(*across[:-1], 1)
    size, width = band or Band(block.unknowns(*block.cells), slab)

    def peak(factor: float) -> float:
        results = prod(shape) * _FIELD_BYTES_PER_CELL * fields
        return _BASE_BYTES + prod(shape) * _BYTES_PER_CELL + max(factor, results)

    costs = []
    if solver != "pardiso":
        seconds = size * width * (width / _BAND_FLOPS + 8 / _BAND_BYTES_PER_SECOND)
        memory = peak(8 * size * width) if size * width < _LARGEST_BAND else float("inf")
        costs.append(Cost("banded", seconds, memory))
    if solver != "banded" and find_spec("pypardiso"):
        entries, operations = _dissect(block, (0,) * len(block.cells))
        weight = size * (_PLATE_WEIGHT if is_plate else 1)
        seconds = (
            _PARDISO_START + operations / _PARDISO_FLOPS + weight * _PARDISO_SECONDS_PER_UNKNOWN
        )
        costs.append(
            Cost("pardiso", seconds, peak(8 * entries + weight * _PARDISO_BYTES_PER_UNKNOWN))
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
    shape: Sequence[int],
    mirrors: Sequence[int],
    is_plate: bool,
    solver: str,
    fields: int = 1,
    band: Band | None = None,
) -> Cost:
    """Return the fastest solver that fits in memory, or name a mesh that would."""
    if solver == "pardiso" and (problem := pardiso_problem()):
        raise InputError(f'analysis.solver: {problem}, or use "auto"')
    costs = predict(shape, mirrors, is_plate, solver, fields, band)
    budget = (
        0.9 * available_memory() if max(cost.memory for cost in costs) > 400e6 else float("inf")
    )
    if fitting := [cost for cost in costs if cost.memory <= budget]:
        best = min(fitting, key=lambda cost: cost.seconds)
        # Loading MKL takes time, so it is tried only once it is wanted.
        if best.solver == "pardiso" and pardiso_problem():
            return cheapest(shape, mirrors, is_plate, "banded", fields, band)
        return best

    def guess(cells: Sequence[int], axes: Sequence[int]) -> float:
        return min(cost.memory for cost in predict(cells, axes, is_plate, solver, fields))

    needed = min(cost.memory for cost in costs)
    excess = max(1.0, needed / guess(shape, mirrors)) if needed < float("inf") else 1.0

    def need(cells: Sequence[int], axes: Sequence[int]) -> float:
        return excess * guess(cells, axes)

    # The advice must hold even if the panel turns out to have no symmetry.
    nx, ny, nz = shape
    while max(nx, ny) > 4 and need((nx, ny, nz), ()) > budget:
        nx, ny = max(min(nx, 4), int(0.9 * nx)), max(min(ny, 4), int(0.9 * ny))
    remedy = (
        f"divisions = [{nx}, {ny}] will fit"
        if need((nx, ny, nz), ()) <= budget
        else "lower per_layer"
    )
    amount = f"about {needed / 1e9:.3g} GB" if needed < float("inf") else "a band of over 17 GB"
    raise InputError(
        f"mesh: {' x '.join(map(str, shape))} elements need {amount} of memory, "
        f"and {budget / 1e9:.3g} GB are free; {remedy}"
    )
