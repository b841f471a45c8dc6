"""The functions that mirror the commands. Each imports its heavy parts when it is called."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from .fe import methods
from .model import result
from .model.case import Case
from .model.errors import InputError
from .model.files import write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .suite.scoring import Scores


class Result(result.Result):
    """A solved case, in N, mm, MPa and Hz, that can show and save itself."""

    def plot(self, kind: str = "plan") -> "Figure":
        """Return a Matplotlib figure: "plan", "profiles", "modes" or "panel"."""
        from matplotlib import pyplot

        from .model.errors import choose
        from .output import drawing, figures

        makers = {
            "plan": figures.plan_figure,
            "profiles": figures.profile_figure,
            "modes": figures.modes_figure,
        }
        kind = choose(kind, [*makers, "panel"], "plot")
        if kind == "modes" and not self.modes:
            raise InputError("this result has no modes; set analysis.modes")
        # Starting pyplot's backend is what makes a notebook show a returned figure.
        pyplot.close(pyplot.figure())
        return drawing.case_figure(self.case) if kind == "panel" else makers[kind](self)

    def save(self, folder: str | Path) -> list[str]:
        """Write the JSON, the VTU and the pictures; return notes on what could not be made."""
        from .output.folder import save_result

        return save_result(self, Path(folder))

    def _repr_html_(self) -> str:
        from .output.report import tables_html
        from .output.tables import result_tables

        return tables_html(result_tables(self), self.warnings)


def solve(case: Case, method: str = "solid", *, symmetry: bool = True) -> Result:
    """Solve a case: solid, plate, exact, shear-analogy, timoshenko, gamma or shear-formula."""
    solved = methods.solve(case, method, symmetry)
    return Result(**{field.name: getattr(solved, field.name) for field in fields(solved)})


def export(case: Case | str, path: str | Path) -> None:
    """Write a case, or the benchmark "NAME[:LABEL]", as a deck (.inp) or a mesh (.vtu, .msh).

    NAME is a built-in benchmark, or the path of a benchmark file.
    """
    from .output.export import export as write
    from .suite.catalogue import benchmark_case

    write(case if isinstance(case, Case) else benchmark_case(str(case)), Path(path))


def bench(
    names: str | Path | Sequence[str | Path] = (),
    *,
    include_slow: bool = False,
    against: str | Path | None = None,
    jobs: int | None = None,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
) -> "Scores":
    """Run benchmarks by name or file, or all quick ones, on `jobs` cores; by default on all.

    `against` grades a CSV of your values.
    """
    from .output.deck import write_deck
    from .suite.scoring import choose_benchmarks, run_benchmarks

    chosen = choose_benchmarks([names] if isinstance(names, str | Path) else names, include_slow)
    scores = run_benchmarks(chosen, write_deck, jobs, on_progress)
    return scores.against(Path(against)) if against else scores


def report(subject: "Case | Scores", out: str | Path, *, converge: bool = False) -> None:
    """Write the HTML report of a case, or of the scores that `bench` returned."""
    from .output.report import case_report, suite_report

    write_text(
        Path(out),
        case_report(subject, converge) if isinstance(subject, Case) else suite_report(subject),
    )


def view(subject: Case | result.Result | str | Path) -> None:
    """Open a window on a case, a result or a result's VTU file."""
    from .output import viewer

    viewer.require_display()
    shown = solve(subject) if isinstance(subject, Case) else subject
    viewer.view(Path(shown) if isinstance(shown, str) else shown)
