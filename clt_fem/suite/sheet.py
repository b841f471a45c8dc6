"""The score sheet of one benchmark: its definition, rows and figures."""

import tomllib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..model.case import Case
from ..model.field import Field
from ..model.result import Result

DATA = Path(__file__).parent / "data"
Definition = dict[str, Any]


def definition(name: str) -> Definition:
    """Return a benchmark's data file, on top of the one it extends."""
    data = tomllib.loads((DATA / f"{name}.toml").read_text(encoding="utf-8"))
    return definition(data["extends"]) | data if "extends" in data else data


@dataclass(frozen=True)
class Row:
    """A computed value beside its target. `tolerance` is absolute; None means no verdict."""

    benchmark: str
    quantity: str
    computed: float
    target: float
    tolerance: float | None
    unit: str
    source: str
    mesh_dependent: str | None = None

    @property
    def passed(self) -> bool | None:
        return (
            None if self.tolerance is None else abs(self.computed - self.target) <= self.tolerance
        )

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"passed": self.passed}


class Series(NamedTuple):
    """One curve; `marks` draws points instead of a line, as for published values."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    marks: bool = False
    colour: int | None = None


class Chart(NamedTuple):
    """A figure as data. `log` names the logarithmic axes."""

    name: str
    title: str
    x_label: str
    y_label: str
    series: list[Series]
    log: str = ""


class SkippedError(Exception):
    """The benchmark needs something that this machine lacks."""


@dataclass
class Sheet:
    """What a benchmark has found so far. `write_deck` exports a case for another program."""

    name: str
    data: Definition
    cases: dict[str, Case]
    write_deck: Callable[[Case, Path], None]
    rows: list[Row] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    shown: Result | None = None
    board: Field | None = None
    skipped: str | None = None

    def add(
        self,
        quantity: str,
        computed: float,
        target: float,
        unit: str = "",
        tolerance: str | float | None = None,
        table: str = "",
        mesh_dependent: str | None = None,
    ) -> None:
        """Add a row, judged by a tolerance that the data file names, or by an absolute one."""
        if isinstance(tolerance, str):
            rule = self.data["tolerances"][tolerance]
            tolerance = float(rule.get("absolute") or rule["relative"] * abs(target))
        source = self.data["source"] + (f", {table}" if table else "")
        self.rows.append(
            Row(
                self.name,
                quantity,
                float(computed),
                float(target),
                tolerance,
                unit,
                source,
                mesh_dependent,
            )
        )


def single_case(data: Definition) -> dict[str, Case]:
    """Return the one case of a data file."""
    return {"case": Case(**data["case"])}


def on_diaphragms(case: Case, changes: dict[str, Any] | None = None) -> Case:
    """Return the changed case with Navier's supports on all four edges."""
    case = case.changed(changes or {})
    edges = [
        {name: place}
        for name, side in zip("xy", case.outline.sides, strict=True)
        for place in (0, side)
    ]
    return case.changed({"supports": [edge | {"type": "diaphragm"} for edge in edges]})


def diaphragm_case(data: Definition) -> dict[str, Case]:
    """Return the one case of a data file, on four diaphragms."""
    return {"case": on_diaphragms(Case(**data["case"]))}
