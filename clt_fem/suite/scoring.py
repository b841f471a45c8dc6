"""Running benchmarks, and grading another program's values against the same targets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..fe.solver import progress
from ..model.case import FORMAT, Case
from ..model.errors import InputError, choose, suggestion
from ..model.files import write_table
from ..model.text import read_table
from .baseline import Drift, find_drift
from .catalogue import BENCHMARKS, benchmark_cases
from .sheet import Row, Sheet, SkippedError, definition


@dataclass(frozen=True)
class Scores:
    """The sheets of a run. `drift` is None where another program's values were graded."""

    sheets: list[Sheet]
    drift: list[Drift] | None
    not_supplied: int = 0

    @property
    def rows(self) -> list[Row]:
        """The rows that have a verdict."""
        return [row for sheet in self.sheets for row in sheet.rows if row.tolerance is not None]

    @property
    def passed(self) -> bool:
        return all(row.passed for row in self.rows)

    def to_dict(self) -> dict[str, Any]:
        """Return what `clt-fem bench --json` prints."""
        return {
            "format": FORMAT,
            "passed": self.passed,
            "rows": [row.to_dict() for row in self.rows],
            "ungated": [
                r.to_dict() for sheet in self.sheets for r in sheet.rows if r.tolerance is None
            ],
            "drift": [drift._asdict() for drift in self.drift or []],
            "skipped": {sheet.name: sheet.skipped for sheet in self.sheets if sheet.skipped},
            "not_supplied": self.not_supplied,
        }

    def write_template(self, path: Path) -> None:
        """Write a CSV whose column `value` waits for another program's results."""
        columns = ("benchmark", "quantity", "unit", "target", "tolerance")
        write_table(
            path, [{key: getattr(row, key) for key in columns} | {"value": ""} for row in self.rows]
        )

    def against(self, path: Path) -> "Scores":
        """Return the scores of the values in a filled-in template; empty cells are left out."""
        known = {(row.benchmark.casefold(), row.quantity.casefold()): row for row in self.rows}
        supplied: dict[Row, float] = {}
        for record in read_table(path, ["benchmark", "quantity", "value"]):
            name = record["benchmark"].casefold()
            if not record["value"] or (
                name in BENCHMARKS and all(s.name != name for s in self.sheets)
            ):
                continue
            row = known.get((name, record["quantity"].casefold()))
            if row is None:
                hint = suggestion(
                    f"{name}, {record['quantity']}",
                    (f"{r.benchmark}, {r.quantity}" for r in self.rows),
                )
                raise InputError(f"{record.place}: no such benchmark and quantity; {hint[:200]}")
            if row in supplied:
                raise InputError(f'{record.place}: "{row.quantity}" has a value already; keep one')
            if (
                record["unit"]
                and record["unit"].casefold().replace("2", "²") != row.unit.casefold()
            ):
                raise InputError(
                    f'{record.place}: give the value in "{row.unit}", not in "{record["unit"]}"'
                )
            supplied[row] = record.number("value")
        if not supplied:
            raise InputError(
                f"{path}: the column value holds nothing for these benchmarks; "
                "fill in your program's results"
            )
        sheets = [
            replace(
                sheet,
                rows=[replace(r, computed=supplied[r]) for r in sheet.rows if r in supplied],
                charts=[],
                shown=None,
                board=None,
            )
            for sheet in self.sheets
        ]
        return Scores(
            [sheet for sheet in sheets if sheet.rows], None, len(self.rows) - len(supplied)
        )


def run_benchmarks(
    names: Sequence[str], include_slow: bool, write_deck: Callable[[Case, Path], None]
) -> Scores:
    """Run the named benchmarks; with no names, the quick ones or all."""
    chosen = [choose(name, BENCHMARKS, "benchmark") for name in names]
    everything = [name for name in BENCHMARKS if include_slow or not definition(name).get("slow")]
    sheets = []
    for name in dict.fromkeys(chosen or everything):
        progress.info(name, extra={"heading": True})
        sheet = Sheet(name, definition(name), benchmark_cases(name), write_deck)
        try:
            BENCHMARKS[name].run(sheet)
        except SkippedError as reason:
            sheet.skipped = str(reason)
        sheets.append(sheet)
    return Scores(sheets, find_drift(sheets))
