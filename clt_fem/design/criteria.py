"""What a check reports of each rule: a ratio, and the way to follow it by hand."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol, TypeVar

from ..results.field import Point

UNCHECKED = "not checked against a published example"


class _Named(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def value(self) -> float: ...


Named = TypeVar("Named", bound=_Named)


def worst_by_name(items: Iterable[Named]) -> list[Named]:
    """Return the largest item of each name; among equal ones the first."""
    worst: dict[str, Named] = {}
    for item in items:
        if item.value > worst.setdefault(item.name, item).value * (1 + 1e-9):
            worst[item.name] = item
    return list(worst.values())


class Source(NamedTuple):
    """A rule or a set of defaults, its source, and how far it is verified."""

    subject: str
    source: str
    status: str


class Step(NamedTuple):
    """One line of a calculation: a formula, the same with its values and result, and its source."""

    subject: str
    formula: str
    values: str
    source: str


class Criterion(NamedTuple):
    """A ratio that belongs to the floor as a whole, and what it sets against what."""

    name: str
    value: float
    comparison: str
    combination: str = ""
    mesh_dependent: str | None = None


class Utilisation(NamedTuple):
    """One utilisation where it is largest. Layers count from 1 at the top; 0 is the section.

    `k_mod` is the code's factor for the load duration. `basis` says how the value was taken,
    unless at a point, and `peak` is the largest at any single point.
    """

    name: str
    value: float
    layer: int
    at: Point
    combination: str
    k_mod: float
    mesh_dependent: str | None
    peak: float
    basis: str | None
    formula: str
    values: str
    source: str

    @property
    def step(self) -> Step:
        return Step(self.name, self.formula, f"{self.values} = {self.value:.3f}", self.source)
