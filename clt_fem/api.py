"""The functions that mirror the commands. Each imports its heavy parts when it is called."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

from .fe import methods
from .model import result
from .model.advice import input_warnings
from .model.case import Case
from .model.errors import InputError, NotApplicableError
from .model.files import write_text
from .model.slips import slip
from .model.units import finite

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .suite.scoring import Scores
    from .theory.section import Section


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


def section(case: Case, *, span: float | None = None) -> "Section":
    """Return the section properties, with the gamma method for `span` in mm or the case's spans."""
    from .fe.joint_factors import reductions
    from .theory.beam_section import BeamSection
    from .theory.effective_length import effective_lengths
    from .theory.section import Section
    from .theory.strip import as_strip

    if span is not None and not finite(span) > 0:
        raise InputError("the span must be above 0 mm")
    lengths: list[tuple[float, ...]] = [(span,), (span,)] if span else [(), ()]
    if span is None and case.supports:
        try:
            strip = as_strip(case, case.applied_loads)
            found = effective_lengths(
                strip, BeamSection(case.layup, strip.axis), case.analysis.effective_length
            )
            lengths[strip.axis] = tuple(found.tolist())
        except NotApplicableError:
            lengths = [(side,) for side in case.outline.sides]
    warnings = *input_warnings(case), *slip("The span", span, "side")
    return Section(case.layup, *reductions(case), (lengths[0], lengths[1]), warnings)


def export(case: Case | str, path: str | Path) -> None:
    """Write a case, or the benchmark "NAME[:LABEL]", as a deck (.inp) or a mesh (.vtu, .msh)."""
    from .output.export import export as write
    from .suite.catalogue import benchmark_case

    write(benchmark_case(case) if isinstance(case, str) else case, Path(path))


def bench(
    names: str | Sequence[str] = (),
    *,
    include_slow: bool = False,
    against: str | Path | None = None,
) -> "Scores":
    """Run the named benchmarks, or all quick ones; `against` grades a CSV of your values."""
    from .output.deck import write_deck
    from .suite.scoring import run_benchmarks

    scores = run_benchmarks([names] if isinstance(names, str) else names, include_slow, write_deck)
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
