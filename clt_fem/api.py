"""The public functions that write or show something. Each imports its heavy parts late."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .base.files import write_text
from .methods.dispatch import solve
from .model.case import Case
from .results.result import Result

if TYPE_CHECKING:
    from .output.scikit_fem import SkfemModel
    from .suite.scoring import Scores


def export(case: Case | str, path: str | Path) -> None:
    """Write a case, or the benchmark "NAME[:LABEL]", as a deck (.inp) or a mesh (.vtu, .msh).

    NAME is a built-in benchmark, or the path of a benchmark file.
    """
    from .output.export import export as write
    from .suite.catalogue import benchmark_case

    write(case if isinstance(case, Case) else benchmark_case(str(case)), Path(path))


def to_skfem(case: Case) -> "SkfemModel":
    """Return the solid as scikit-fem's `basis`, `stiffness`, `forces`, `fixed` and `pins`."""
    from .output import scikit_fem

    return scikit_fem.to_skfem(case)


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


def view(subject: Case | Result | str | Path) -> None:
    """Open a window on a case, a result or a result's VTU file."""
    from .output.pictures import viewer

    viewer.require_display()
    shown = solve(subject) if isinstance(subject, Case) else subject
    viewer.view(Path(shown) if isinstance(shown, str) else shown)
